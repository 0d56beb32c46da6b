// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS12381} from "../crypto/BLS12381.sol";

/// @title What ballots need of the group G1
/// @notice A point is the four words of its EIP-2537 form.
/// @dev Assembly copies a point at once, where Solidity would loop over its words and check each index.
library G1 {
    uint256 private constant P_HIGH = 0x1a0111ea397fe69a4b1ba7b6434bacd7;
    uint256 private constant P_LOW = 0x64774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab;
    uint256 private constant G1_ADD = 0x0b;

    /// @notice The generator, g1.
    function generator() internal pure returns (uint256[4] memory) {
        return
            [
                0x17f1d3a73197d7942695638c4fa9ac0f,
                0xc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb,
                0x08b3f481e3aaa0f1a09e30ed741d8ae4,
                0xfcf5e095d5d00af600db18cb2c04b3edd03cc744a2888ae40caa232946c5e7e1
            ];
    }

    /// @notice The point at `offset`, which the caller knows to lie within `data`. It is not validated.
    function read(bytes calldata data, uint256 offset) internal pure returns (uint256[4] memory point) {
        assembly ("memory-safe") {
            calldatacopy(point, add(data.offset, offset), 128)
        }
    }

    /// @notice Point `index` of a list, which the caller knows to have it. It is not copied.
    function pointAt(bytes memory points, uint256 index) internal pure returns (uint256[4] memory point) {
        assembly ("memory-safe") {
            point := add(add(points, 32), mul(index, 128))
        }
    }

    /// @notice The number at `offset`, which the caller knows to lie within `data`.
    function word(bytes calldata data, uint256 offset) internal pure returns (uint256 value) {
        assembly ("memory-safe") {
            value := calldataload(add(data.offset, offset))
        }
    }

    /// @notice Sets term `index` of the input of `BLS12381.trySum`, which the caller has made long enough.
    function setTerm(uint256[] memory terms, uint256 index, uint256[4] memory point, uint256 scalar) internal pure {
        assembly ("memory-safe") {
            let term := add(add(terms, 32), mul(index, 160))
            mcopy(term, point, 128)
            mstore(add(term, 128), scalar)
        }
    }

    /// @notice The same for the point at `offset`, which the caller knows to lie within `data`.
    function setTerm(
        uint256[] memory terms,
        uint256 index,
        bytes calldata data,
        uint256 offset,
        uint256 scalar
    ) internal pure {
        assembly ("memory-safe") {
            let term := add(add(terms, 32), mul(index, 160))
            calldatacopy(term, add(data.offset, offset), 128)
            mstore(add(term, 128), scalar)
        }
    }

    /// @notice Whether every term is in the subgroup, and they add up to `expected`, which then is in it too.
    function sumEquals(uint256[] memory terms, uint256[4] memory expected) internal view returns (bool equal) {
        (bool ok, uint256[4] memory sum) = BLS12381.trySum(terms);
        assembly ("memory-safe") {
            equal := and(ok, eq(keccak256(sum, 128), keccak256(expected, 128)))
        }
    }

    /// @notice Adds `addend` to `point`, in place. Both are known to be in the subgroup.
    function increase(uint256[4] memory point, uint256[4] memory addend) internal view {
        assembly ("memory-safe") {
            let input := mload(0x40)
            mcopy(input, point, 128)
            mcopy(add(input, 128), addend, 128)
            // It fails only for lack of its 375 gas, and then too little is left to name an error.
            if iszero(staticcall(gas(), G1_ADD, input, 256, point, 128)) {
                revert(0, 0)
            }
        }
    }

    /// @notice `−point`, for a point that is not at infinity: y becomes p − y.
    function negate(uint256[4] memory point) internal pure returns (uint256[4] memory) {
        // The low word may wrap, and then borrows from the high one.
        unchecked {
            return [point[0], point[1], P_HIGH - point[2] - (point[3] > P_LOW ? 1 : 0), P_LOW - point[3]];
        }
    }

    /// @notice Whether one of `points` is at infinity, the only one with y = 0. The precompiles take it as valid.
    function holdsInfinity(bytes calldata points) internal pure returns (bool found) {
        assembly ("memory-safe") {
            let end := add(points.offset, points.length)
            for {
                let y := add(points.offset, 64)
            } lt(y, end) {
                y := add(y, 128)
            } {
                found := or(found, iszero(or(calldataload(y), calldataload(add(y, 32)))))
            }
        }
    }
}
