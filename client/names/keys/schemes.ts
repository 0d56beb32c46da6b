// The two zone types of RFC 9498, section 5.1. Both use edwards25519, with base B and order L.
//   EDKEY: Ed25519 and XSalsa20-Poly1305.    PKEY: ECDSA with RFC 6979 nonces, and AES-256-CTR.
// Under a label, the key zk = a·B is blinded to h·zk, and blocks are signed with h·a.
import { ctr } from "@noble/ciphers/aes.js";
import { xsalsa20poly1305 } from "@noble/ciphers/salsa.js";
import { ed25519 } from "@noble/curves/ed25519.js";
import { bytesToNumberLE, createHmacDrbg, numberToBytesLE } from "@noble/curves/utils.js";
import { expand, extract } from "@noble/hashes/hkdf.js";
import { hmac } from "@noble/hashes/hmac.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { concat, fromBigInt, randomBytes, toBigInt, utf8 } from "../../encoding/bytes";
import { uint } from "../records/wire";

export const { Point } = ed25519;
export const { Fn } = Point;
export type Point = typeof Point.BASE;

export type ZoneType = "EDKEY" | "PKEY";

interface Cipher {
  encrypt(data: Uint8Array): Uint8Array;
  decrypt(data: Uint8Array): Uint8Array;
}

interface Scheme {
  newSecret(): Uint8Array;
  scalarOf(secret: Uint8Array): bigint;
  /** Signs with the zone's key, or with that key blinded by the 64 bytes of `blinding`. */
  sign(secret: Uint8Array, message: Uint8Array, blinding?: Uint8Array): Uint8Array;
  /** May throw on a malformed signature. */
  verify(key: Point, message: Uint8Array, signature: Uint8Array): boolean;
  cipher(zoneKey: Uint8Array, label: string, expiry: bigint): Cipher;
}

export function kdf(key: Uint8Array, salt: string, info: string, length: number): Uint8Array {
  return expand(sha256, extract(sha512, key, utf8(salt)), utf8(info), length);
}

export function reduce(bytes: Uint8Array): bigint {
  return Fn.create(toBigInt(bytes));
}

export function randomScalar(): bigint {
  return (toBigInt(randomBytes(64)) % (Fn.ORDER - 1n)) + 1n;
}

const hashToScalar = (...parts: Uint8Array[]): bigint => Fn.create(bytesToNumberLE(sha512(concat(...parts))));

const edkey: Scheme = {
  newSecret: () => randomBytes(32),
  scalarOf: (secret) => ed25519.utils.getExtendedPublicKey(secret).scalar,
  sign(secret, message, blinding) {
    if (!blinding) return ed25519.sign(message, secret);
    const { scalar, prefix } = ed25519.utils.getExtendedPublicKey(secret);
    const d = Fn.mul(scalar, reduce(blinding));
    const r = hashToScalar(sha256(concat(prefix, blinding)), message);
    const commitment = Point.BASE.multiply(r).toBytes();
    const k = hashToScalar(commitment, Point.BASE.multiply(d).toBytes(), message);
    return concat(commitment, numberToBytesLE(Fn.add(r, Fn.mul(k, d)), 32));
  },
  verify: (key, message, signature) => ed25519.verify(signature, message, key.toBytes(), { zip215: false }),
  cipher: (zoneKey, label, expiry) =>
    xsalsa20poly1305(
      kdf(zoneKey, "gns-xsalsa-ctx-key", label, 32),
      concat(kdf(zoneKey, "gns-xsalsa-ctx-iv", label, 16), uint(expiry, 8)),
    ),
};

const leftmost253 = (bytes: Uint8Array): bigint => toBigInt(bytes.subarray(0, 32)) >> 3n;

// noble's ECDSA takes Weierstrass curves only, and r here is an Edwards coordinate.
const pkey: Scheme = {
  newSecret: () => fromBigInt(randomScalar(), 32),
  scalarOf: reduce,
  sign(secret, message, blinding) {
    const d = Fn.mul(reduce(secret), blinding ? reduce(blinding) : 1n);
    const z = Fn.create(leftmost253(sha512(message)));
    const nonces = createHmacDrbg<Uint8Array>(64, 32, (key, data) => hmac(sha512, key, data));
    return nonces(concat(fromBigInt(d, 32), fromBigInt(z, 32)), (bytes) => {
      const k = leftmost253(bytes);
      if (!Fn.isValidNot0(k)) return undefined;
      const r = Fn.create(Point.BASE.multiply(k).x);
      // Inversion takes a time that depends on its input, so the nonce is masked.
      const mask = randomScalar();
      const s = Fn.mul(Fn.inv(Fn.mul(mask, k)), Fn.mul(mask, Fn.add(z, Fn.mul(r, d))));
      return r === 0n || s === 0n ? undefined : concat(fromBigInt(r, 32), fromBigInt(s, 32));
    });
  },
  verify(key, message, signature) {
    const [r, s] = [toBigInt(signature.subarray(0, 32)), toBigInt(signature.subarray(32))];
    if (signature.length !== 64 || !Fn.isValidNot0(r) || !Fn.isValidNot0(s)) return false;
    const w = Fn.inv(s);
    const z = Fn.create(leftmost253(sha512(message)));
    return Fn.create(Point.BASE.multiplyUnsafe(Fn.mul(z, w)).add(key.multiplyUnsafe(Fn.mul(r, w))).x) === r;
  },
  cipher: (zoneKey, label, expiry) =>
    ctr(
      kdf(zoneKey, "gns-aes-ctx-key", label, 32),
      concat(kdf(zoneKey, "gns-aes-ctx-iv", label, 4), uint(expiry, 8), uint(1, 4)),
    ),
};

export const SCHEMES: Record<ZoneType, Scheme> = { EDKEY: edkey, PKEY: pkey };

export function verifyWith(type: ZoneType, key: Point, message: Uint8Array, signature: Uint8Array): boolean {
  try {
    return SCHEMES[type].verify(key, message, signature);
  } catch {
    return false;
  }
}

/** What GNS signs: a length and a purpose come first, so that one kind of signature cannot pass for another. */
export function signedBytes(purpose: number, ...parts: Uint8Array[]): Uint8Array {
  const body = concat(...parts);
  return concat(uint(8 + body.length, 4), uint(purpose, 4), body);
}
