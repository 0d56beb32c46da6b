// SPDX-License-Identifier: MIT
// solhint-disable one-contract-per-file
pragma solidity ^0.8.28;

/// Answers every call with the same bytes.
contract Answering {
    bytes private _answer;

    constructor(bytes memory answer) {
        _answer = answer;
    }

    fallback(bytes calldata) external returns (bytes memory) {
        return _answer;
    }
}

/// Pays as `transfer` does, with 2,300 gas.
contract StingyPayer {
    error NotPaid();

    function pay(address to) external payable {
        (bool ok, ) = to.call{value: msg.value, gas: 0}("");
        if (!ok) revert NotPaid();
    }
}
