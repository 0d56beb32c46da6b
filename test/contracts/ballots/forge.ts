// A dishonest voter's tools, and the ballot's equations checked one by one. They use noble alone, and follow the manual.
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { concat, getBytes, keccak256, toBeHex, toBigInt } from "ethers";
import { mod, ORDER, randomScalar } from "../../../client/crypto/scalar";

export const { Point } = bls12_381.G1;
export const G = Point.BASE;
/** On the curve, with order 3. */
export const TORSION = Point.fromAffine({ x: 0n, y: 2n });
const VALUES = [0n, 1n, 1n << 32n];

export const times = (point, scalar: bigint) => point.multiplyUnsafe(mod(scalar));

export function evm(point): string {
  const { x, y } = point.toAffine();
  return concat([toBeHex(x, 64), toBeHex(y, 64)]);
}

export function pointAt(bytes: Uint8Array, offset: number) {
  const [x, y] = [offset, offset + 64].map((start) => toBigInt(bytes.subarray(start, start + 64)));
  return Point.fromAffine({ x, y });
}

const challengeOf = (context: Uint8Array, key, points) =>
  mod(toBigInt(keccak256(concat([context, ...[key, ...points].map(evm)]))));

export interface Forgery {
  /** What the ballot holds. */
  m?: bigint;
  /** The branch that is answered as if it were the true one. With none, the challenges do not add up. */
  branch?: number;
  r?: bigint;
  /** Changes A and B before the other branches are simulated. */
  ciphertext?: (points: any[]) => void;
  /** Changes the eight points before the challenge is hashed. */
  points?: (points: any[]) => void;
  /** The nonce of the true branch. */
  w?: bigint;
}

/** With no changes, an honest ballot in favour. */
export function forge(ballotKey: Uint8Array, context: Uint8Array, forgery: Forgery = {}): Uint8Array {
  const { m = 1n, branch = 1, r = randomScalar(), w = randomScalar() } = forgery;
  const key = Point.fromBytes(ballotKey);
  const points = [times(G, r), times(G, m).add(times(key, r))];
  forgery.ciphertext?.(points);
  const [a, b] = points;
  const answers = VALUES.map((value, j) => {
    const [c, z] = j === branch ? [0n, w] : [randomScalar(), randomScalar()];
    points.push(times(G, z).subtract(times(a, c)), times(key, z).subtract(times(b.subtract(times(G, value)), c)));
    return [c, z];
  });
  forgery.points?.(points);
  const c = mod(answers.reduce((rest, [each]) => rest - each, challengeOf(context, key, points)));
  if (answers[branch]) answers[branch] = [c, mod(w + c * r)];
  return getBytes(concat([...points.map(evm), ...answers.flat().map((scalar) => toBeHex(scalar, 32))]));
}

export function isValidBallot(ballotKey: Uint8Array, context: Uint8Array, ballot: Uint8Array): boolean {
  const key = Point.fromBytes(ballotKey);
  let points;
  try {
    points = Array.from({ length: 8 }, (_, i) => pointAt(ballot, 128 * i));
    for (const point of points) point.assertValidity();
  } catch {
    return false;
  }
  const scalars = Array.from({ length: 6 }, (_, i) => toBigInt(ballot.subarray(1024 + 32 * i, 1056 + 32 * i)));
  const [a, b] = points;
  const holds = (value: bigint, j: number) => {
    const [c, z] = scalars.slice(2 * j);
    const first = times(G, z).subtract(times(a, c));
    const second = times(key, z).subtract(times(b.subtract(times(G, value)), c));
    return first.equals(points[2 + 2 * j]) && second.equals(points[3 + 2 * j]);
  };
  return (
    !points.some((point) => point.is0()) &&
    scalars.every((scalar) => scalar < ORDER) &&
    mod(scalars[0] + scalars[2] + scalars[4]) === challengeOf(context, key, points) &&
    VALUES.every(holds)
  );
}
