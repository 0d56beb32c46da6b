import { toBigInt } from "../encoding/bytes";

/** (p − 1) / 2 for the base field's p. */
const HALF_FIELD = 0x0d0088f51cbff34d258dd3db21a5d66bb23ba5c279c2895fb39869507b587b120f55ffff58a9ffffdcff7fffffffd555n;

/** From the EIP-2537 form of a G1 point to the compressed form. It checks nothing: `readPoint` does. */
export function compressG1(point: Uint8Array): Uint8Array {
  // The top bits of x say "compressed", and which of the two roots y is.
  const flags = toBigInt(point.subarray(64, 128)) > HALF_FIELD ? 0xa0 : 0x80;
  return point.slice(16, 64).map((byte, i) => (i === 0 ? byte | flags : byte));
}
