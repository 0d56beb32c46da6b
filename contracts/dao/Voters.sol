// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ILoIMembership} from "./ILoIMembership.sol";
import {ILoIRoster} from "./ILoIRoster.sol";

/// @title What voting asks of a membership, of either generation
library Voters {
    /// @notice As `ILoIRoster.voterAt`. A membership with no history knows the past of the present account alone.
    function voterAt(
        ILoIMembership membership,
        address account,
        uint32 latestNonce,
        uint48 timepoint
    ) internal view returns (bytes32, bool, bool) {
        try ILoIRoster(address(membership)).voterAt(account, latestNonce, timepoint) returns (
            bytes32 id,
            bool isLive,
            bool wasLive
        ) {
            return (id, isLive, wasLive);
        } catch {
            ILoIMembership.Member memory member = membership.memberByAccount(account);
            bool wasBound = member.nonce <= latestNonce;
            return (member.id, block.timestamp < member.expiresAt, wasBound && timepoint < member.expiresAt);
        }
    }

    /// @notice As `ILoIRoster.possibleVoters`.
    function possibleVoters(ILoIMembership membership) internal view returns (uint256) {
        try ILoIRoster(address(membership)).possibleVoters() returns (uint256 count) {
            return count;
        } catch {
            return membership.liveCount();
        }
    }
}
