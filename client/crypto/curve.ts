// The back end in use, and points as bytes.
// A point belongs to the back end that made it: keep bytes, not points, across an `await`.
import { fromBigInt } from "../encoding/bytes";
import { LoIError } from "../errors";
import type { Curve, Group } from "./groups";
import { noble } from "./noble";

export type { Curve, G1, G2, Group } from "./groups";

let active: Curve = noble;

/** The back end in use. */
export function curve(): Curve {
  return active;
}

export function setCurve(backEnd: Curve): void {
  active = backEnd;
}

/** Reads a point from outside: canonical, on the curve, in the subgroup and not at infinity. */
export function readPoint<P>(
  from: Group<P>,
  bytes: Uint8Array,
  what: string,
  by: "decode" | "decodeOnCurve" = "decode",
): P {
  if (bytes.length !== from.size) {
    throw new LoIError("invalid_point", `${what} must be ${from.size} bytes, but has ${bytes.length}`);
  }
  try {
    const point = from[by](bytes);
    const canonical = from.encode(point).every((byte, i) => byte === bytes[i]);
    if (canonical && !from.isZero(point)) return point;
  } catch {
    // The back end's own message could quote the bytes, which may be a token.
  }
  throw new LoIError("invalid_point", `${what} is not a valid BLS12-381 point`);
}

/** The EIP-2537 form of a point. */
export function toEvm<P>(from: Group<P>, point: P): Uint8Array {
  const coordinates = from.coordinates(point);
  const bytes = new Uint8Array(64 * coordinates.length);
  coordinates.forEach((value, i) => bytes.set(fromBigInt(value, 64), 64 * i));
  return bytes;
}
