// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice A point of G1 in three slots. Its EIP-2537 form takes four, since each coordinate is padded by 16 bytes.
struct StoredPoint {
    uint256 highHalves;
    uint256 xLow;
    uint256 yLow;
}

/// @title Keeps points of G1 in storage
library G1Storage {
    /// @param point Known to be on the curve, so that its padding is zero.
    function store(StoredPoint storage stored, uint256[4] memory point) internal {
        stored.highHalves = (point[0] << 128) | point[2];
        stored.xLow = point[1];
        stored.yLow = point[3];
    }

    /// @notice The point in the EIP-2537 form.
    function load(StoredPoint storage stored) internal view returns (uint256[4] memory) {
        uint256 highHalves = stored.highHalves;
        return [highHalves >> 128, stored.xLow, uint128(highHalves), stored.yLow];
    }
}
