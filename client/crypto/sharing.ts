// Shamir sharing with Feldman commitments (Feldman, FOCS 1987).
// For f(x) = a_0 + a_1·x + …, node i holds f(i), and the commitments a_j·g2 are public. The first is the MPK.
import { LoIError } from "../errors";
import { curve, readPoint, type G1, type G2, type Group } from "./curve";
import { inverse, mod, randomScalar } from "./scalar";

export const MAX_NODES = 64;

/** One node's part of the master secret. */
export interface Share {
  index: number;
  value: bigint;
}

export interface Dealing {
  /** Compressed points, of G2 for a master key. There are as many as the threshold. */
  commitments: Uint8Array[];
  shares: Share[];
}

/** Shares a fresh secret among nodes 1 to `count`, so that any `threshold` of them suffice. */
export function deal(threshold: number, count: number): Dealing {
  return dealIn(curve().g2, threshold, count);
}

export function dealIn<P>(group: Group<P>, threshold: number, count: number): Dealing {
  if (![threshold, count].every(Number.isInteger) || threshold < 1 || threshold > count || count > MAX_NODES) {
    throw new LoIError("invalid_threshold", `need 1 ≤ t ≤ n ≤ ${MAX_NODES}, but t is ${threshold} and n is ${count}`);
  }
  const coefficients = Array.from({ length: threshold }, randomScalar);
  const shares = Array.from({ length: count }, (_, i) => ({ index: i + 1, value: evaluate(coefficients, i + 1) }));
  return { commitments: commitIn(group, coefficients), shares };
}

export function evaluate(coefficients: readonly bigint[], index: number): bigint {
  return coefficients.reduceRight((sum, coefficient) => mod(sum * BigInt(index) + coefficient), 0n);
}

export function commit(coefficients: readonly bigint[]): Uint8Array[] {
  return commitIn(curve().g2, coefficients);
}

export function commitIn<P>(group: Group<P>, coefficients: readonly bigint[]): Uint8Array[] {
  return coefficients.map((coefficient) => group.encode(group.multiply(group.base, coefficient)));
}

/** `f(index)·g2`, from the commitments alone. */
export function publicShare(commitments: readonly Uint8Array[], index: number): G2 {
  return publicShareIn(curve().g2, commitments, index);
}

export function publicShareIn<P>(group: Group<P>, commitments: readonly Uint8Array[], index: number): P {
  return commitments
    .map((bytes) => readPoint(group, bytes, "a commitment"))
    .reduceRight((sum, point) => group.add(group.multiplyPublic(sum, BigInt(index)), point));
}

export function shareMatches(commitments: readonly Uint8Array[], share: Share): boolean {
  const { g2 } = curve();
  return g2.equals(g2.multiply(g2.base, share.value), publicShare(commitments, share.index));
}

/** The weight of `index` when `f(at)` is interpolated from `indices`. */
export function lagrange(indices: readonly number[], index: number, at: number = 0): bigint {
  if (new Set(indices).size !== indices.length) throw new LoIError("duplicate_index", "two shares have one index");
  let [numerator, denominator] = [1n, 1n];
  for (const other of indices.filter((each) => each !== index)) {
    numerator = mod(numerator * BigInt(at - other));
    denominator = mod(denominator * BigInt(index - other));
  }
  return mod(numerator * inverse(denominator));
}

/** `f(0)·Q` from enough points `f(i)·Q`. */
export function interpolate(parts: readonly { index: number; point: G1 }[]): G1 {
  const { g1 } = curve();
  const indices = parts.map(({ index }) => index);
  return parts
    .map(({ index, point }) => g1.multiplyPublic(point, lagrange(indices, index)))
    .reduce((sum, point) => g1.add(sum, point));
}
