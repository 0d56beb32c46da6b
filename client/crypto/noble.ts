// The default back end: pure JavaScript, and ready at once.
import type { WeierstrassPoint, WeierstrassPointCons } from "@noble/curves/abstract/weierstrass.js";
import { bls12_381 as bls } from "@noble/curves/bls12-381.js";
import type { Curve, G1, G2, Group } from "./groups";
import { IDENTITY_TAG } from "./scalar";

type Point1 = typeof bls.G1.Point.BASE;
type Point2 = typeof bls.G2.Point.BASE;

function groupOf<F>(
  Point: WeierstrassPointCons<F>,
  size: number,
  limbs: (value: F) => bigint[],
): Group<WeierstrassPoint<F>> {
  const decode = (bytes: Uint8Array): WeierstrassPoint<F> => {
    const point = Point.fromBytes(bytes);
    point.assertValidity();
    return point;
  };
  return {
    base: Point.BASE,
    size,
    decode,
    decodeOnCurve: decode,
    encode: (point) => point.toBytes(true),
    coordinates(point) {
      const { x, y } = point.toAffine();
      return [...limbs(x), ...limbs(y)];
    },
    add: (a, b) => a.add(b),
    negate: (point) => point.negate(),
    multiply: (point, scalar) => point.multiply(scalar),
    ephemeral: (scalar) => Point.BASE.multiply(scalar),
    multiplyPublic: (point, scalar) => point.multiplyUnsafe(scalar),
    equals: (a, b) => a.equals(b),
    isZero: (point) => point.is0(),
  };
}

const in1 = (point: G1): Point1 => point as unknown as Point1;
const in2 = (point: G2): Point2 => point as unknown as Point2;
const { Fp12 } = bls.fields;

export const noble: Curve = {
  g1: groupOf(bls.G1.Point, 48, (value) => [value]) as unknown as Group<G1>,
  g2: groupOf(bls.G2.Point, 96, ({ c0, c1 }) => [c0, c1]) as unknown as Group<G2>,
  hashToG1: (message, tag = IDENTITY_TAG) => bls.G1.hashToCurve(message, { DST: tag }) as unknown as G1,
  pairing: (p, q) => Fp12.toBytes(bls.pairing(in1(p), in2(q))),
  pairingsEqual(p1, q1, p2, q2) {
    const pairs = [
      { g1: in1(p1), g2: in2(q1) },
      { g1: in1(p2).negate(), g2: in2(q2) },
    ];
    if (pairs.some(({ g1, g2 }) => g1.is0() || g2.is0())) return false;
    return Fp12.eql(bls.pairingBatch(pairs), Fp12.ONE);
  },
};
