// Cha–Cheon identity-based signatures (PKC 2003).
//   U = k·Q    h = H(MPK, identity, digest, U)    V = (k + h)·T    valid if e(V, g2) = e(U + h·Q, MPK)
import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { concat, parseBytes, randomBytes, toBigInt, utf8, type BytesLike } from "../encoding/bytes";
import { hasCode } from "../errors";
import { curve, readPoint, toEvm, type G1 } from "./curve";
import type { PublicKey } from "./public-key";
import { mod, scalarFrom } from "./scalar";

export const SIGNATURE_BYTES = 96;

const DOMAIN = keccak_256(utf8("LoI v1 signature"));

/** What is signed for a message, from its SHA-256. The prefix keeps it apart from every EIP-712 hash. */
export function digestOfHash(messageHash: Uint8Array): Uint8Array {
  return keccak_256(concat(utf8("\x19LoI message:\n"), messageHash));
}

export function messageDigest(message: Uint8Array): Uint8Array {
  return digestOfHash(sha256(message));
}

export function challenge(mpk: PublicKey, identity: Uint8Array, digest: Uint8Array, u: G1): bigint {
  const parts = [DOMAIN, keccak_256(mpk.toEvm()), keccak_256(identity), digest, toEvm(curve().g1, u)];
  return mod(toBigInt(keccak_256(concat(...parts))));
}

/** Signs with a nonce that stays secret and unique even if the random source fails. */
export function signDigest(mpk: PublicKey, identity: Uint8Array, token: G1, digest: Uint8Array): Uint8Array {
  const material = concat(curve().g1.encode(token), digest, randomBytes(32));
  const nonce = scalarFrom(hkdf(sha256, material, undefined, utf8("LoI v1 signature nonce"), 48));
  return signWithNonce(mpk, identity, token, digest, nonce);
}

export function signWithNonce(
  mpk: PublicKey,
  identity: Uint8Array,
  token: G1,
  digest: Uint8Array,
  nonce: bigint,
): Uint8Array {
  const backEnd = curve();
  const { g1 } = backEnd;
  const u = g1.multiply(backEnd.hashToG1(identity), nonce);
  const v = g1.multiply(token, mod(nonce + challenge(mpk, identity, digest, u)));
  return concat(g1.encode(u), g1.encode(v));
}

export function verifyDigest(mpk: PublicKey, identity: Uint8Array, digest: Uint8Array, signature: Uint8Array): boolean {
  const backEnd = curve();
  const { g1, g2 } = backEnd;
  try {
    const [u, v] = readSignature(signature);
    const h = challenge(mpk, identity, digest, u);
    return backEnd.pairingsEqual(v, g2.base, g1.add(u, g1.multiplyPublic(backEnd.hashToG1(identity), h)), mpk.point());
  } catch (error) {
    if (hasCode(error, "invalid_point")) return false;
    throw error;
  }
}

/** The 256-byte form of a signature, which contracts take. */
export function signatureToEvm(signature: BytesLike): Uint8Array {
  const points = readSignature(parseBytes(signature, "the signature", SIGNATURE_BYTES));
  return concat(...points.map((point) => toEvm(curve().g1, point)));
}

function readSignature(signature: Uint8Array): [G1, G1] {
  const { g1 } = curve();
  return [
    readPoint(g1, signature.subarray(0, 48), "the signature's first half"),
    readPoint(g1, signature.subarray(48), "the signature's second half"),
  ];
}
