// The few BLS12-381 operations that the protocol needs, so that the back end can be swapped.

declare const group: unique symbol;
export type G1 = { readonly [group]: 1 };
export type G2 = { readonly [group]: 2 };

export interface Group<P> {
  readonly base: P;
  /** Length of the compressed form. */
  readonly size: number;
  /** Reads the compressed form, and throws unless the point is on the curve and in the subgroup. */
  decode(bytes: Uint8Array): P;
  /** The same, but it may skip the costly check of the subgroup. Only for a caller that proves this another way. */
  decodeOnCurve(bytes: Uint8Array): P;
  encode(point: P): Uint8Array;
  /** Affine coordinates in EIP-2537 order: x then y, and c0 before c1. */
  coordinates(point: P): bigint[];
  add(a: P, b: P): P;
  negate(point: P): P;
  /** For a secret scalar, from 1 to q − 1. */
  multiply(point: P, scalar: bigint): P;
  /** `scalar·base`, for a secret that is used once. */
  ephemeral(scalar: bigint): P;
  /** For a public scalar, from 0 to q − 1. It may take time that depends on the scalar. */
  multiplyPublic(point: P, scalar: bigint): P;
  equals(a: P, b: P): boolean;
  isZero(point: P): boolean;
}

export interface Curve {
  readonly g1: Group<G1>;
  readonly g2: Group<G2>;
  /** RFC 9380, with the identity tag unless another is given. */
  hashToG1(message: Uint8Array, tag?: string): G1;
  /** `e(p, q)` as the 576 bytes of noble's `Fp12.toBytes`. */
  pairing(p: G1, q: G2): Uint8Array;
  /** `e(p1, q1) = e(p2, q2)`. False if any point is at infinity. */
  pairingsEqual(p1: G1, q1: G2, p2: G1, q2: G2): boolean;
}
