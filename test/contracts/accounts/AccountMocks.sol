// SPDX-License-Identifier: MIT
/* solhint-disable one-contract-per-file, avoid-low-level-calls */
pragma solidity ^0.8.28;

import {ERC1155} from "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";

/// @notice An ERC-20 that can be given the quirks of those in use.
contract QuirkyAsset is ERC20("Quirky dollar", "QUSD") {
    enum Quirk {
        None,
        ReturnsNothing,
        ReturnsFalse,
        KeepsFee,
        ChargesOnTop,
        Reverts
    }

    Quirk private _quirk;
    address private _callee;
    bytes private _callback;

    event CalledBack(bool ok, bytes result);

    error Frozen();
    error AllowanceNotZero();

    function mint(address to, uint256 amount) external {
        _mint(to, amount);
    }

    function burn(address from, uint256 amount) external {
        _burn(from, amount);
    }

    function setQuirk(Quirk quirk) external {
        _quirk = quirk;
    }

    /// @notice The next transfer makes this call.
    function callBack(address callee, bytes calldata data) external {
        (_callee, _callback) = (callee, data);
    }

    /// @dev Like USDT, the kind that returns nothing also refuses to change one allowance into another.
    function approve(address spender, uint256 amount) public override returns (bool) {
        bool changes = amount != 0 && allowance(msg.sender, spender) != 0;
        if (_quirk == Quirk.ReturnsNothing && changes) revert AllowanceNotZero();
        return _answer(super.approve(spender, amount));
    }

    function transfer(address to, uint256 amount) public override returns (bool) {
        return _quirk != Quirk.ReturnsFalse && _answer(super.transfer(to, amount));
    }

    function transferFrom(address from, address to, uint256 amount) public override returns (bool) {
        return _quirk != Quirk.ReturnsFalse && _answer(super.transferFrom(from, to, amount));
    }

    function decimals() public pure override returns (uint8) {
        return 6;
    }

    function _update(address from, address to, uint256 amount) internal override {
        super._update(from, to, amount);
        if (from == address(0) || to == address(0)) return;
        if (_quirk == Quirk.Reverts) revert Frozen();
        uint256 fee = (amount + 9) / 10;
        if (_quirk == Quirk.KeepsFee) _burn(to, fee);
        if (_quirk == Quirk.ChargesOnTop) _burn(from, fee);
        address callee = _callee;
        if (callee == address(0)) return;
        _callee = address(0);
        (bool ok, bytes memory result) = callee.call(_callback);
        emit CalledBack(ok, result);
    }

    function _answer(bool ok) private view returns (bool) {
        if (_quirk != Quirk.ReturnsNothing) return ok;
        assembly {
            return(0, 0)
        }
    }
}

contract GiftNft is ERC721("Gift", "GIFT") {
    function mint(address to, uint256 id) external {
        _safeMint(to, id);
    }
}

contract GiftItems is ERC1155("") {
    function mint(address to, uint256 id, uint256 amount) external {
        _mint(to, id, amount, "");
    }
}
