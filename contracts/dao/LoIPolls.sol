// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {ILoIBallotBox} from "../ballots/ILoIBallotBox.sol";
import {ILoIMembership} from "./ILoIMembership.sol";
import {KeptBytes} from "./KeptBytes.sol";
import {PollVoting} from "./PollVoting.sol";
import {Rules} from "./Rules.sol";
import {Voters} from "./Voters.sol";

/// @notice What a DAO asks of a ballot box before it relies on it.
interface IBallotKey {
    /// @notice Empty while the network has no ballot key.
    function ballotKey() external view returns (bytes memory);
}

/// @title The rules and the votes of DAOs
/// @notice A governor has no room for this code, so it deploys this contract and keeps its polls here. Clones of one
/// governor share it. The functions in this file that name no DAO act on the caller's own rules and polls, and so need
/// no other check.
contract LoIPolls is PollVoting {
    /// @notice What a governor tells of a new proposal.
    /// @param onlyCancels Whether it does nothing but cancel other proposals.
    // solhint-disable-next-line gas-struct-packing
    struct Opening {
        ILoIMembership membership;
        address proposer;
        uint256 opensAt;
        uint256 closesAt;
        uint8 quorumPercent;
        uint32 minimumVotes;
        bool onlyCancels;
    }

    uint256 private constant MAX_DELAY = 365 days;
    /// @dev Keeping a byte costs 200 gas.
    uint256 private constant MAX_CONTENT_BYTES = 8192;
    /// @dev The ballot box never opens fewer.
    uint256 private constant LEAST_BALLOTS = 3;

    mapping(address dao => Rules) private _rules;
    /// @dev When a DAO last replaced rules that named a ballot box. A new DAO does not pay for this slot.
    mapping(address dao => uint256 time) private _rulesReplacedAt;

    /// @notice A DAO has new rules for its later proposals.
    event RulesChanged(address indexed dao, Rules rules);

    error NotAMember(address account);
    /// @notice The delay is over 365 days, or the ballot box is no contract.
    error InvalidRules();
    /// @notice A secret vote needs a ballot box that has its key.
    error NoBallotBox();
    /// @notice This is not the proposer's name.
    error WrongName(string name);
    /// @notice No proposal could pass.
    error TooFewVoters(uint256 possible, uint256 needed);
    /// @notice `mayRelaxSecrecy` is false for this proposal.
    error SecrecyStands(uint256 proposalId);

    constructor() EIP712("LoIPolls", "1") {}

    /// @notice Sets the rules of the caller's later proposals.
    function setRules(Rules calldata rules) external {
        address box = address(rules.ballotBox);
        if (rules.executionDelay > MAX_DELAY || (box != address(0) && box.code.length == 0)) revert InvalidRules();
        // Otherwise no proposal could be made, not even one to undo this.
        if (rules.secretOnly) _requireKey(rules.ballotBox);
        if (address(_rules[msg.sender].ballotBox) != address(0)) _rulesReplacedAt[msg.sender] = block.timestamp;
        _rules[msg.sender] = rules;
        emit RulesChanged(msg.sender, rules);
    }

    /// @notice Lets a DAO make public proposals again, once one of its secret ones has expired uncounted. Anyone may
    /// call it. Otherwise a box that no one counts would lock the treasury, as a proposal to leave it is secret too.
    function relaxSecrecy(address dao, uint256 proposalId) external {
        if (!mayRelaxSecrecy(dao, proposalId)) revert SecrecyStands(proposalId);
        _rules[dao].secretOnly = false;
        emit RulesChanged(dao, _rules[dao]);
    }

    /// @notice Starts the poll on a proposal of the caller, and returns the membership's latest nonce.
    function open(uint256 proposalId, Opening calldata opening) external returns (uint32 latestNonce) {
        ILoIMembership membership = opening.membership;
        if (!membership.isMember(opening.proposer)) revert NotAMember(opening.proposer);
        (, , latestNonce) = membership.roll();
        Rules storage rules = _rules[msg.sender];
        Poll storage poll = _poll(msg.sender, proposalId);
        (poll.membership, poll.openRoll) = (membership, rules.openRoll);
        (poll.opensAt, poll.closesAt) = (uint40(opening.opensAt), uint40(opening.closesAt));
        (poll.votingDelay, poll.latestNonce) = (uint32(opening.opensAt - block.timestamp), latestNonce);
        (poll.quorumPercent, poll.minimumVotes) = (opening.quorumPercent, opening.minimumVotes);
        (poll.base, poll.onlyCancels) = (uint32(membership.liveCount()), opening.onlyCancels);
        // If a cancellation waited as long as the proposal that it is to stop, it would always come too late.
        if (!opening.onlyCancels) poll.executionDelay = rules.executionDelay;
        poll.proposer = membership.memberByAccount(opening.proposer).id;
        if (rules.secretOnly) _makeSecret(poll, proposalId);
    }

    /// @notice Follows `open` for an encrypted proposal. It keeps the content, so that lists need no logs.
    /// @param name The proposer's, or empty.
    function keepContent(uint256 proposalId, bool secret, string calldata name, bytes calldata content) external {
        Poll storage poll = _poll(msg.sender, proposalId);
        if (bytes(name).length != 0 && keccak256(bytes(name)) != poll.proposer) revert WrongName(name);
        if (content.length <= MAX_CONTENT_BYTES) poll.content = KeptBytes.keep(content);
        if (secret && !_isSecret(poll)) _makeSecret(poll, proposalId);
    }

    /// @notice Cancels a poll of the caller. A secret one that is still open will never be tallied.
    function cancel(uint256 proposalId) external {
        Poll storage poll = _poll(msg.sender, proposalId);
        poll.canceled = true;
        if (_isSecret(poll)) poll.ballotBox.cancel(pollId(msg.sender, proposalId));
    }

    /// @notice Notes when a proposal of the caller was executed.
    function noteExecution(uint256 proposalId) external {
        Poll storage poll = _poll(msg.sender, proposalId);
        (poll.executedAt, poll.executedBlock) = (uint40(block.timestamp), uint48(_logBlock()));
        // A cancellation can be executed during its vote, which ends the vote.
        if (poll.closesAt >= block.timestamp) poll.closesAt = uint40(block.timestamp - 1);
    }

    /// @notice Reverts if too few can vote for a proposal of the caller ever to pass.
    function requireVoters(ILoIMembership membership, uint256 minimumVotes) external view {
        uint256 needed = _rules[msg.sender].secretOnly ? Math.max(minimumVotes, LEAST_BALLOTS) : minimumVotes;
        uint256 possible = Voters.possibleVoters(membership);
        if (possible < needed) revert TooFewVoters(possible, needed);
    }

    /// @notice The rules that a DAO's next proposal gets.
    function rulesOf(address dao) external view returns (Rules memory) {
        return _rules[dao];
    }

    /// @notice Whether every proposal of a DAO must be secret, and this one shows that its box is not counted: it was
    /// made under the present rules, had enough ballots, has expired, and still has no tally.
    function mayRelaxSecrecy(address dao, uint256 proposalId) public view returns (bool) {
        Poll storage poll = _poll(dao, proposalId);
        Rules storage rules = _rules[dao];
        if (!rules.secretOnly || address(poll.ballotBox) != address(rules.ballotBox) || poll.canceled) return false;
        // An old failure must not undo a later vote for secrecy.
        if (poll.opensAt - poll.votingDelay < _rulesReplacedAt[dao]) return false;
        Status memory status = statusOf(dao, proposalId);
        return status.awaitsTally && block.timestamp >= status.expiresAt;
    }

    function _makeSecret(Poll storage poll, uint256 proposalId) private {
        ILoIBallotBox box = _rules[msg.sender].ballotBox;
        _requireKey(box);
        poll.ballotBox = box;
        box.open(pollId(msg.sender, proposalId), poll.closesAt);
    }

    function _requireKey(ILoIBallotBox box) private view {
        if (address(box) == address(0) || IBallotKey(address(box)).ballotKey().length == 0) revert NoBallotBox();
    }
}
