// Groups with the order and the algebra of BLS12-381, in which a point is its own logarithm. They hide nothing, and
// cost next to nothing. A wrong share, proof or signature still fails its check.
import { hash } from "node:crypto";
import type { Curve } from "../../../client/crypto/curve";
import { mod, scalarFrom } from "../../../client/crypto/scalar";
import { fromBigInt, toBigInt } from "../../../client/encoding/bytes";

const groupOf = (size: number) => ({
  base: 1n,
  size,
  decode: (bytes: Uint8Array) => toBigInt(bytes.subarray(-32)),
  encode: (point: bigint) => fromBigInt(point, size).with(0, 0x80),
  coordinates: (point: bigint) => [point, ...Array(size / 24 - 1).fill(0n)],
  add: (a: bigint, b: bigint) => mod(a + b),
  negate: (point: bigint) => mod(-point),
  multiply: (point: bigint, scalar: bigint) => mod(point * scalar),
  multiplyPublic: (point: bigint, scalar: bigint) => mod(point * scalar),
  equals: (a: bigint, b: bigint) => a === b,
  isZero: (point: bigint) => point === 0n,
});

export const openCurve = {
  g1: groupOf(48),
  g2: groupOf(96),
  hashToG1: (message: Uint8Array, tag = "") =>
    scalarFrom(hash("sha512", Buffer.concat([Buffer.from(tag), message]), "buffer")),
  pairingsEqual: (p1, q1, p2, q2) => mod(BigInt(p1 * q1 - p2 * q2)) === 0n,
} as unknown as Curve;
