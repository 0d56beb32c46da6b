// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS12381} from "../crypto/BLS12381.sol";
import {G1} from "./G1.sol";

/// @title Checks that a ballot holds exactly one choice
/// @notice A ballot is A = r·g1, B = m·g1 + r·K, where m is one of m₀ = 0, m₁ = 1 and m₂ = 2³². Its proof is the
/// disjunctive Chaum–Pedersen proof of Cramer, Gennaro and Schoenmakers (1997). For each j:
///
///     aⱼ = zⱼ·g1 − cⱼ·A      bⱼ = zⱼ·K − cⱼ·(B − mⱼ·g1)      c₀ + c₁ + c₂ = H(context, K, A, B, every aⱼ and bⱼ)
///
/// The bytes are A ‖ B ‖ a₀ ‖ b₀ ‖ a₁ ‖ b₁ ‖ a₂ ‖ b₂ ‖ c₀ ‖ z₀ ‖ c₁ ‖ z₁ ‖ c₂ ‖ z₂.
/// @dev The proof also shows that the voter knows r. That keeps anyone from building a ballot out of another's, and so
/// from steering the sum to a point that they want the nodes to decrypt.
library BallotProof {
    /// @notice The length of a ballot.
    uint256 internal constant LENGTH = 1216;
    /// @notice What a vote against adds to the sum. A vote in favour adds 1.
    uint256 internal constant AGAINST = 1 << 32;

    uint256 private constant Q = BLS12381.ORDER;
    uint256 private constant POINTS_END = 1024;

    /// @dev The six equations, each times its weight, are added into one. These are its scalars of g1, K, −A and −B.
    struct Scalars {
        uint256 generator;
        uint256 key;
        uint256 a;
        uint256 b;
    }

    /// @param ballot `LENGTH` bytes.
    /// @param context Names the election, the voter and the counter.
    function isValid(bytes calldata ballot, bytes32 context, uint256[4] memory key) internal view returns (bool) {
        bytes32 challenge = keccak256(abi.encodePacked(context, key[0], key[1], key[2], key[3], ballot[:POINTS_END]));
        if (!_isWellFormed(ballot, uint256(challenge) % Q)) return false;

        // The weights follow from the whole proof, so errors in two equations cannot be made to cancel.
        bytes32 seed = keccak256(abi.encodePacked(challenge, ballot[POINTS_END:]));
        uint256[] memory terms = new uint256[](9 * 5);
        Scalars memory scalars;
        _addBranch(terms, scalars, ballot, seed, 0, 0);
        _addBranch(terms, scalars, ballot, seed, 1, 1);
        _addBranch(terms, scalars, ballot, seed, 2, AGAINST);
        G1.setTerm(terms, 5, G1.generator(), scalars.generator);
        G1.setTerm(terms, 6, key, scalars.key);
        G1.setTerm(terms, 7, G1.read(ballot, 0), Q - scalars.a);
        G1.setTerm(terms, 8, G1.read(ballot, 128), Q - scalars.b);
        // The weight of a₀ is 1, so it is the result and not a tenth term.
        return G1.sumEquals(terms, G1.read(ballot, 256));
    }

    /// @dev No point is at infinity, every scalar is reduced, and the challenges add up.
    function _isWellFormed(bytes calldata ballot, uint256 challenge) private pure returns (bool) {
        // No offset exceeds `LENGTH`.
        unchecked {
            for (uint256 offset = 0; offset < POINTS_END; offset += 128) {
                if (G1.isInfinity(ballot, offset)) return false;
            }
            uint256 total;
            for (uint256 offset = POINTS_END; offset < LENGTH; offset += 64) {
                uint256 c = G1.word(ballot, offset);
                if (c >= Q || G1.word(ballot, offset + 32) >= Q) return false;
                total = addmod(total, c, Q);
            }
            return total == challenge;
        }
    }

    /// @dev Adds the equations of aⱼ, with the weight u, and of bⱼ, with the weight v.
    function _addBranch(
        uint256[] memory terms,
        Scalars memory scalars,
        bytes calldata ballot,
        bytes32 seed,
        uint256 j,
        uint256 m
    ) private pure {
        // j is at most 2, and the weights have 128 bits.
        unchecked {
            uint256 v = uint256(keccak256(abi.encode(seed, j)));
            uint256 u = j == 0 ? 1 : v >> 128;
            v = uint128(v);
            if (j != 0) G1.setTerm(terms, 2 * j - 1, G1.read(ballot, 256 + 256 * j), Q - u);
            G1.setTerm(terms, 2 * j, G1.read(ballot, 384 + 256 * j), Q - v);

            uint256 c = G1.word(ballot, POINTS_END + 64 * j);
            scalars.a = addmod(scalars.a, mulmod(u, c, Q), Q);
            scalars.b = addmod(scalars.b, mulmod(v, c, Q), Q);
            scalars.generator = addmod(scalars.generator, mulmod(v * m, c, Q), Q);
            uint256 z = G1.word(ballot, POINTS_END + 64 * j + 32);
            scalars.generator = addmod(scalars.generator, mulmod(u, z, Q), Q);
            scalars.key = addmod(scalars.key, mulmod(v, z, Q), Q);
        }
    }
}
