// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BallotKeys} from "../../../contracts/ballots/BallotKeys.sol";
import {ILoIRegistry} from "../../../contracts/network/ILoIRegistry.sol";

contract BallotKeysHarness is BallotKeys {
    constructor(ILoIRegistry networkRegistry) BallotKeys(networkRegistry) {}

    function requiredKey() external view returns (uint256[4] memory) {
        return _ballotKey();
    }
}
