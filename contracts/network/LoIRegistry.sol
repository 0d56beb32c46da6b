// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Bytes} from "@openzeppelin/contracts/utils/Bytes.sol";
import {LoIVerifier} from "../crypto/LoIVerifier.sol";
import {Committee, Committees, Node} from "./Committees.sol";
import {G2Compression} from "./G2Compression.sol";
import {LoIDkg} from "./LoIDkg.sol";

/// @title A network's key and nodes
/// @notice An RPC URL and this address are all that a client needs. There is no owner: the committee changes only
/// through a round of `dkg`, and the master public key (MPK) never changes.
contract LoIRegistry {
    uint256 private constant POINT_BYTES = 96;

    /// @notice Where the operators generate and reshare the key.
    LoIDkg public immutable dkg;

    LoIVerifier private _verifier;
    Committee private _committee;

    /// @notice A committee took over.
    event EpochStarted(uint32 indexed epoch, uint8 threshold, bytes commitments, Node[] nodes);
    /// @notice An operator moved its node.
    event UrlChanged(uint16 indexed index, string url);

    /// @notice Only `dkg` starts an epoch.
    error NotDkg(address caller);
    /// @notice The caller runs no node in this epoch.
    error NotOperator(address caller);
    /// @notice There must be 96 bytes for each of `threshold` commitments.
    error InvalidCommitments(uint256 length, uint8 threshold);
    /// @notice The first commitment is not the MPK.
    error WrongMasterKey(bytes commitment);

    /// @param threshold How many shares give a token.
    /// @param nodes The nodes of a dealt key, or the founders who will generate one.
    /// @param commitments Those of a dealt key, or empty.
    /// @param evmMpk The dealt MPK in EIP-2537 form, or empty.
    constructor(uint8 threshold, Node[] memory nodes, bytes memory commitments, bytes memory evmMpk) {
        Committees.check(threshold, nodes);
        dkg = new LoIDkg();
        if (commitments.length == 0) _seat(threshold, nodes);
        else _startEpoch(threshold, nodes, commitments, evmMpk);
    }

    /// @notice Starts the next epoch with the result of a round.
    /// @param evmMpk The MPK in EIP-2537 form. It is read for the first epoch only.
    // solhint-disable-next-line gas-calldata-parameters
    function startEpoch(uint8 threshold, Node[] memory nodes, bytes memory commitments, bytes memory evmMpk) external {
        if (msg.sender != address(dkg)) revert NotDkg(msg.sender);
        _startEpoch(threshold, nodes, commitments, evmMpk);
    }

    /// @notice Changes the URL of the caller's own node.
    function setUrl(string calldata url) external {
        Committees.checkUrl(url);
        uint256 position = Committees.find(_committee.nodes, msg.sender);
        if (position == _committee.nodes.length) revert NotOperator(msg.sender);
        Node storage node = _committee.nodes[position];
        node.url = url;
        emit UrlChanged(node.index, url);
    }

    /// @notice The present epoch, its commitments and its nodes, in one consistent read.
    function committee() external view returns (Committee memory) {
        return _committee;
    }

    /// @notice The verifier of this network's signatures, or zero while there is no key.
    function verifier() public view returns (LoIVerifier) {
        return _verifier;
    }

    /// @dev For the constructor of a registry that was deployed with no key, and takes over one that exists.
    function _resume(LoIVerifier keyVerifier, uint32 epoch, Node[] memory nodes, bytes memory commitments) internal {
        uint8 threshold = _committee.threshold;
        if (commitments.length != threshold * POINT_BYTES) revert InvalidCommitments(commitments.length, threshold);
        _requireKey(commitments, G2Compression.compress(keyVerifier.mpk()));
        _verifier = keyVerifier;
        _committee.epoch = epoch;
        _committee.commitments = commitments;
        emit EpochStarted(epoch, threshold, commitments, nodes);
    }

    function _startEpoch(uint8 threshold, Node[] memory nodes, bytes memory commitments, bytes memory evmMpk) private {
        if (commitments.length != threshold * POINT_BYTES) revert InvalidCommitments(commitments.length, threshold);
        if (_committee.epoch == 0) {
            // The verifier's constructor validates the point.
            _verifier = new LoIVerifier(evmMpk);
            _requireKey(commitments, G2Compression.compress(evmMpk));
        } else {
            _requireKey(commitments, Bytes.slice(_committee.commitments, 0, POINT_BYTES));
        }

        _seat(threshold, nodes);
        _committee.commitments = commitments;
        emit EpochStarted(++_committee.epoch, threshold, commitments, nodes);
    }

    function _seat(uint8 threshold, Node[] memory nodes) private {
        _committee.threshold = threshold;
        delete _committee.nodes;
        for (uint256 i = 0; i < nodes.length; ++i) _committee.nodes.push(nodes[i]);
    }

    function _requireKey(bytes memory commitments, bytes memory mpk) private pure {
        bytes memory first = Bytes.slice(commitments, 0, POINT_BYTES);
        if (keccak256(first) != keccak256(mpk)) revert WrongMasterKey(first);
    }
}
