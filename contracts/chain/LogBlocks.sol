// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice The part of Arbitrum's system contract that tells the chain's own block number.
interface IArbSys {
    /// @notice The number of the present block, as logs and RPC calls count it.
    function arbBlockNumber() external view returns (uint256);
}

/// @title The block number that logs carry
/// @notice For contracts that keep an index of their logs. On Arbitrum, `block.number` is that of Ethereum, and would
/// send readers to the wrong block.
/// @dev The kind of chain is found once, at deployment, so a call costs almost no gas elsewhere, also in a clone.
abstract contract LogBlocks {
    IArbSys private constant _ARB_SYS = IArbSys(address(0x64));

    bool private immutable _ON_ARBITRUM = _hasArbSys();

    /// @notice The block under which a log of this transaction will be found.
    function _logBlock() internal view returns (uint256) {
        return _ON_ARBITRUM ? _ARB_SYS.arbBlockNumber() : block.number;
    }

    function _hasArbSys() private view returns (bool) {
        // Other chains have precompiles at this address, which have no code and burn the gas of a call that fails.
        if (address(_ARB_SYS).code.length == 0) return false;
        (bool ok, bytes memory answer) = address(_ARB_SYS).staticcall{gas: 50_000}(
            abi.encodeCall(IArbSys.arbBlockNumber, ())
        );
        return ok && answer.length == 32;
    }
}
