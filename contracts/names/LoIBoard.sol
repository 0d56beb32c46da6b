// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {LogBlocks} from "../chain/LogBlocks.sol";

/// @title An append-only board of GNU Name System blocks (RFC 9498)
/// @notice Anyone can post anything under any key: the EVM has no Ed25519, so readers check the signatures.
/// Data lives in logs. An index per key says where each log is, so a reader never searches the chain.
abstract contract LoIBoard is LogBlocks {
    /// @notice A block, and the first half of its storage key.
    struct Post {
        bytes32 key;
        bytes data;
    }

    /// @dev Cell 0 is the count and cell `id + 1` is entry `id`. Two cells share a slot, so a first post writes one.
    struct Index {
        uint128[2 ** 40] cells;
    }

    uint256 private constant EXPIRY_OFFSET = 104;
    uint256 private constant MIN_BLOCK_BYTES = 112;
    uint256 private constant MAX_BLOCK_BYTES = 63 * 1024;
    uint256 private constant NOTICE_BYTES = 101;

    mapping(bytes32 key => Index) private _indexes;

    /// @notice Entry `id` of `key`, counted from 0, holds `data`.
    event Posted(bytes32 indexed key, uint256 id, bytes data);

    /// @notice A block or a revocation notice cannot have `size` bytes.
    error InvalidSize(uint256 size);

    /// @notice Posts all the blocks, or none.
    function publish(Post[] calldata posts) external {
        for (uint256 i = 0; i < posts.length; ++i) {
            bytes calldata data = posts[i].data;
            if (data.length < MIN_BLOCK_BYTES || data.length > MAX_BLOCK_BYTES) revert InvalidSize(data.length);
            _append(posts[i].key, uint64(bytes8(data[EXPIRY_OFFSET:MIN_BLOCK_BYTES])), data);
        }
    }

    /// @notice Posts the encrypted revocation notice of a zone. It never expires.
    function revoke(bytes32 key, bytes calldata notice) external {
        if (notice.length != NOTICE_BYTES) revert InvalidSize(notice.length);
        _append(key, type(uint64).max, notice);
    }

    /// @notice Reads up to `limit` entries of a key, from entry `start` on.
    /// @return count How many entries the key has in all.
    /// @return page For each entry, the expiry that its data claims (high 64 bits) and the number of the chain's
    /// block that holds its log (low 64 bits).
    function entries(
        bytes32 key,
        uint256 start,
        uint256 limit
    ) external view returns (uint256 count, uint128[] memory page) {
        Index storage index = _indexes[key];
        count = index.cells[0];
        uint256 left = start < count ? count - start : 0;
        page = new uint128[](left < limit ? left : limit);
        for (uint256 i = 0; i < page.length; ++i) page[i] = index.cells[start + i + 1];
    }

    function _append(bytes32 key, uint64 expiry, bytes calldata data) private {
        Index storage index = _indexes[key];
        uint128 id = index.cells[0];
        index.cells[0] = id + 1;
        index.cells[id + 1] = (uint128(expiry) << 64) | uint64(_logBlock());
        emit Posted(key, id, data);
    }
}
