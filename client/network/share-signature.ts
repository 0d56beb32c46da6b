// A BLS signature by one share: s_i·H(message), checked by e(signature, g2) = e(H(message), s_i·g2).
// Each use hashes with a tag or a prefix of its own, so that no number of them makes the token of an identity.
import { curve, readPoint, type G1 } from "../crypto/curve";
import { publicShare } from "../crypto/sharing";
import { hasCode } from "../errors";
import type { Committee } from "./committee";

const publicShares = new WeakMap<Committee["commitments"], Map<number, Uint8Array>>();

export function signWithShare(share: bigint, hashed: G1): Uint8Array {
  const { g1 } = curve();
  return g1.encode(g1.multiply(hashed, share));
}

export function isSignedByShare(
  commitments: Committee["commitments"],
  index: number,
  hashed: G1,
  signature: Uint8Array,
): boolean {
  const backEnd = curve();
  try {
    const point = readPoint(backEnd.g1, signature, "a signature");
    return backEnd.pairingsEqual(point, backEnd.g2.base, hashed, backEnd.g2.decode(publicShareOf(commitments, index)));
  } catch (error) {
    if (hasCode(error, "invalid_point")) return false;
    throw error;
  }
}

function publicShareOf(commitments: Committee["commitments"], index: number): Uint8Array {
  const known = publicShares.get(commitments) ?? new Map<number, Uint8Array>();
  const bytes = known.get(index) ?? curve().g2.encode(publicShare(commitments, index));
  publicShares.set(commitments, known.set(index, bytes));
  return bytes;
}
