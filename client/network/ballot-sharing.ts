// The ballot key K = e·g1 is shared as the master key is, but its commitments are in G1.
// Never multiply a point of G2 by e or by a share of it: with e·P, two pairings open any ballot.
import { curve, type G1 } from "../crypto/curve";
import { commitIn, dealIn, publicShareIn, type Dealing, type Share } from "../crypto/sharing";

/** A share of the ballot key, with its sharing's commitments. */
export interface BallotShare {
  share: Share;
  commitments: Uint8Array[];
}

export function dealBallotKey(threshold: number, count: number): Dealing {
  return dealIn(curve().g1, threshold, count);
}

export function commitBallotKey(coefficients: readonly bigint[]): Uint8Array[] {
  return commitIn(curve().g1, coefficients);
}

/** `e_i·g1`, from the commitments alone. */
export function ballotPublicShare(commitments: readonly Uint8Array[], index: number): G1 {
  return publicShareIn(curve().g1, commitments, index);
}

export function ballotShareMatches(commitments: readonly Uint8Array[], { index, value }: Share): boolean {
  const { g1 } = curve();
  return g1.equals(g1.multiply(g1.base, value), ballotPublicShare(commitments, index));
}
