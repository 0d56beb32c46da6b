// The PoC's two ciphertexts, with A = r·g2 and G = e(r·Q, MPK) = e(T, A):
//   L.A.B      B = message xor kdf(G)                                   anyone can alter it unnoticed
//   L.A.B.C    r = H(σ ‖ message), B = σ xor kdf(G), C = message xor kdf(σ)
import { concat, parseBytes, randomBytes, toHex, xor } from "../encoding/bytes";
import { LoIError } from "../errors";
import type { Identity } from "../identity/identity";
import { curve, readPoint } from "./curve";
import { messageBytes, type MasterKey, type Message } from "./master-key";
import { fieldsOf, hashToScalar, kdf, MAX_POC_BYTES } from "./poc-fields";
import { withoutLabel } from "./poc-output";
import { randomScalar } from "./scalar";
import type { Token } from "./token";

export interface PocOptions {
  /** When encrypting, write the form that shows a change. When decrypting, refuse the other form. */
  cca2?: boolean;
}

export function encryptPoc(mpk: MasterKey, identity: Identity, message: Message, { cca2 }: PocOptions = {}): string {
  const plain = messageBytes(message);
  const { length } = plain;
  if (length > MAX_POC_BYTES) {
    throw new LoIError("too_large", `the PoC's format holds at most ${MAX_POC_BYTES} bytes; use the age format`);
  }
  const backEnd = curve();
  const { g1, g2 } = backEnd;
  const sigma = cca2 ? randomBytes(length) : undefined;
  const r = sigma ? hashToScalar(concat(sigma, plain)) : randomScalar();
  const mask = kdf(backEnd.pairing(g1.multiply(backEnd.hashToG1(identity.toBytes()), r), mpk.point()), length);
  const body = sigma ? [xor(sigma, mask), xor(plain, kdf(sigma, length))] : [xor(plain, mask)];
  return [length, ...[g2.encode(g2.multiply(g2.base, r)), ...body].map(toHex)].join(".");
}

export function decryptPoc(token: Token, ciphertext: string, { cca2 }: PocOptions = {}): Uint8Array {
  const [digits = "", a = "", b, c, ...rest] = fieldsOf(withoutLabel(ciphertext, "ciphertext"), "the ciphertext");
  const length = /^(0|[1-9]\d{0,3})$/.test(digits) ? Number(digits) : Infinity;
  if (b === undefined || rest.length > 0 || length > MAX_POC_BYTES) {
    throw new LoIError(
      "invalid_format",
      `a ciphertext of the PoC is L.A.B or L.A.B.C, with L at most ${MAX_POC_BYTES}`,
    );
  }
  if (cca2 && c === undefined) throw new LoIError("invalid_format", "the ciphertext is not in the CCA2 form");
  const backEnd = curve();
  const { g2 } = backEnd;
  const point = readPoint(g2, parseBytes(a, "the ciphertext's point"), "the ciphertext's point");
  const first = xor(parseBytes(b, "the ciphertext's body", length), kdf(backEnd.pairing(token.point(), point), length));
  if (c === undefined) return first;
  const plain = xor(parseBytes(c, "the ciphertext's body", length), kdf(first, length));
  if (g2.equals(g2.multiply(g2.base, hashToScalar(concat(first, plain))), point)) return plain;
  throw new LoIError("decryption_failed", "the ciphertext is for another identity or month, or it was altered");
}
