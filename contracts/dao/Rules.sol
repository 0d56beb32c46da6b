// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ILoIBallotBox} from "../ballots/ILoIBallotBox.sol";

/// @notice How a DAO votes, beside its periods and its quorum. A proposal keeps the rules that it was made under.
/// @param executionDelay Seconds, up to 365 days, from the result of a vote until it can be executed.
/// @param openRoll Whether whoever is live when voting may vote. If not, whoever was live at the proposal may.
/// @param secretOnly Whether every proposal is secret.
/// @param ballotBox Holds the secret ballots. Zero if there is none.
struct Rules {
    uint32 executionDelay;
    bool openRoll;
    bool secretOnly;
    ILoIBallotBox ballotBox;
}
