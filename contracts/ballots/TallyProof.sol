// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {BLS12381} from "../crypto/BLS12381.sol";
import {G1} from "./G1.sol";

/// @title Checks that an encrypted sum (A, B) holds a claimed total
/// @notice Node i gives Dᵢ = eᵢ·A with a Chaum–Pedersen proof. With its public share Yᵢ = Σ iᵏ·Cₖ, from the commitments,
/// and the Lagrange weights λᵢ:
///
///     aᵢ = zᵢ·g1 − cᵢ·Yᵢ      bᵢ = zᵢ·A − cᵢ·Dᵢ      cᵢ = H(statement, i, Dᵢ, aᵢ, bᵢ)      B = total·g1 + Σ λᵢ·Dᵢ
///
/// The bytes of a share are i ‖ Dᵢ ‖ aᵢ ‖ bᵢ ‖ zᵢ.
/// @dev The equations, each times its weight, are added into one, whose terms are g1, A, every Cₖ, and three points for
/// each share. The last equation has the weight 1, so the result must be B.
library TallyProof {
    uint256 private constant Q = BLS12381.ORDER;
    uint256 private constant SHARE_LENGTH = 448;

    /// @notice That the sum (`a`, `b`) holds `total`.
    /// @param context Names the election.
    /// @param commitments Those of the ballot key in one epoch, 128 bytes each. There are as many as the threshold.
    struct Claim {
        bytes32 context;
        bytes commitments;
        uint256[4] a;
        uint256[4] b;
        uint256 total;
    }

    /// @dev The one equation, as it is built.
    /// @param a The scalar of −A, as `generator` is that of −g1.
    struct Equation {
        bytes32 statement;
        bytes32 seed;
        uint256 generator;
        uint256 a;
        uint256[] commitments;
        uint256[] terms;
    }

    /// @notice Whether there is a share for each commitment, with indices that rise from 1 or more to 65,535 or less.
    function isWellFormed(bytes calldata shares, Claim memory claim) internal pure returns (bool) {
        if (shares.length == 0 || shares.length != (claim.commitments.length / 128) * SHARE_LENGTH) return false;
        uint256 previous;
        for (uint256 offset = 0; offset < shares.length; offset += SHARE_LENGTH) {
            uint256 index = G1.word(shares, offset);
            if (index <= previous) return false;
            previous = index;
        }
        return previous <= type(uint16).max;
    }

    /// @param shares Known to be well formed.
    function isValid(bytes calldata shares, Claim memory claim) internal view returns (bool) {
        uint256 threshold = shares.length / SHARE_LENGTH;
        Equation memory equation;
        equation.statement = keccak256(abi.encodePacked(claim.context, claim.a, claim.commitments));
        // The weights follow from all that the sender chooses, so errors in two equations cannot be made to cancel.
        equation.seed = keccak256(abi.encodePacked(equation.statement, claim.b, claim.total, shares));
        equation.commitments = new uint256[](threshold);
        equation.terms = new uint256[]((2 + 4 * threshold) * 5);
        for (uint256 i = 0; i < threshold; ++i) {
            bytes calldata share = shares[i * SHARE_LENGTH:(i + 1) * SHARE_LENGTH];
            if (G1.holdsInfinity(share[32:416])) return false;
            _addShare(equation, share, 2 + threshold + 3 * i, _lagrange(shares, G1.word(share, 0)));
        }
        G1.setTerm(equation.terms, 0, G1.generator(), claim.total + Q - equation.generator);
        G1.setTerm(equation.terms, 1, claim.a, Q - equation.a);
        for (uint256 k = 0; k < threshold; ++k) {
            G1.setTerm(equation.terms, 2 + k, G1.pointAt(claim.commitments, k), equation.commitments[k]);
        }
        return G1.sumEquals(equation.terms, claim.b);
    }

    /// @dev Adds the equations of aᵢ, with the weight u, and of bᵢ, with the weight v. Its points start at `term`.
    function _addShare(Equation memory equation, bytes calldata share, uint256 term, uint256 lambda) private pure {
        uint256 c = uint256(keccak256(abi.encodePacked(equation.statement, share[:416]))) % Q;
        uint256 v = uint256(keccak256(abi.encode(equation.seed, term)));
        uint256 u = v >> 128;
        v = uint128(v);
        G1.setTerm(equation.terms, term, share, 32, addmod(lambda, mulmod(v, c, Q), Q));
        G1.setTerm(equation.terms, term + 1, share, 160, u);
        G1.setTerm(equation.terms, term + 2, share, 288, v);
        uint256 z = G1.word(share, 416);
        equation.generator = addmod(equation.generator, mulmod(u, z, Q), Q);
        equation.a = addmod(equation.a, mulmod(v, z, Q), Q);
        _addPublicShare(equation.commitments, G1.word(share, 0), mulmod(u, c, Q));
    }

    /// @dev Adds `factor·Y` to the equation, as `factor·indexᵏ` to the scalar of each commitment.
    function _addPublicShare(uint256[] memory scalars, uint256 index, uint256 factor) private pure {
        for (uint256 k = 0; k < scalars.length; ++k) {
            scalars[k] = addmod(scalars[k], factor, Q);
            factor = mulmod(factor, index, Q);
        }
    }

    /// @dev The weight of `index` when f(0) is interpolated: the product of j / (j − index) over the other indices.
    function _lagrange(bytes calldata shares, uint256 index) private view returns (uint256) {
        (uint256 numerator, uint256 denominator) = (1, 1);
        for (uint256 offset = 0; offset < shares.length; offset += SHARE_LENGTH) {
            uint256 other = G1.word(shares, offset);
            if (other == index) continue;
            numerator = mulmod(numerator, other, Q);
            denominator = mulmod(denominator, Q + other - index, Q);
        }
        return mulmod(numerator, Math.invModPrime(denominator, Q), Q);
    }
}
