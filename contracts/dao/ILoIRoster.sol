// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ILoIMembership} from "./ILoIMembership.sol";

/// @title A membership that its governor can change, and that knows who was live in the past
/// @notice Memberships of the first generation have `ILoIMembership` alone. A member's id is `keccak256(name)`.
interface ILoIRoster is ILoIMembership {
    /// @notice `Admitted` was listed or readmitted, and has not joined since. `Joined` is live or has lapsed.
    enum Standing {
        Unknown,
        Admitted,
        Joined,
        Expelled
    }

    /// @notice A name was listed or readmitted.
    event Admitted(string name);
    /// @notice A name was expelled, or taken off the list.
    event Expelled(string name);

    /// @notice The name was expelled, or is not on the list.
    error NotAdmitted(string name);
    /// @notice The name may join already.
    error AlreadyAdmitted(string name);
    error OnlyGovernor(address caller);

    /// @notice Readmits names, or adds them to the list. Each must then join. Only a passed proposal can call it.
    function admit(string[] calldata names) external;

    /// @notice Ends these memberships at once, and bars the names. Only a passed proposal can call it.
    function expel(string[] calldata names) external;

    /// @notice The governor that admits and expels. Zero if there is none, and then no one can.
    function governor() external view returns (address);

    /// @notice Whether only listed addresses may join. A member's name is then the whole address.
    function hasList() external view returns (bool);

    /// @notice Every address that was ever listed. `standingOf` tells which still are.
    function list() external view returns (string[] memory);

    /// @notice The name of the member who founded the DAO through a factory, or nothing.
    function founder() external view returns (string memory);

    /// @notice How many can be counted on to be able to vote: those on the list, or else the live members.
    function possibleVoters() external view returns (uint256);

    /// @notice The member with this id.
    function memberById(bytes32 id) external view returns (Member memory);

    /// @notice Where a name stands.
    function standingOf(bytes32 id) external view returns (Standing);

    /// @notice The member behind an account, and whether that member was live at a past moment, with any account.
    /// @param latestNonce The roll's at that moment. Unlike time, it orders joins within a second.
    /// @return id Zero unless the account is that of a member whose standing is `Joined`.
    function voterAt(
        address account,
        uint32 latestNonce,
        uint48 timepoint
    ) external view returns (bytes32 id, bool isLive, bool wasLive);
}
