// One or two secret scalars at rest: scrypt (RFC 7914) of the passphrase keys ChaCha20-Poly1305 (RFC 8439).
import { scryptSync } from "node:crypto";
import { chacha20poly1305 } from "@noble/ciphers/chacha.js";
import { z } from "zod";
import { readScalar } from "../../../client/crypto/scalar";
import { concat, fromBigInt, parseBytes, randomBytes, toHex, utf8 } from "../../../client/encoding/bytes";
import { hexField } from "../../../client/encoding/fields";
import { LoIError } from "../../../client/errors";

/** 64 MiB. */
const LOG_N = 16;

export const sealedSchema = z.strictObject({
  kdf: z.literal("scrypt"),
  logN: z.int().min(LOG_N).max(20),
  salt: hexField(32),
  ciphertext: z.union([hexField(48), hexField(80)]),
});
export type Sealed = z.infer<typeof sealedSchema>;

/** `context` is authenticated: it says what the secret is, and must be the same to open it. */
export function seal(secrets: readonly bigint[], passphrase: string, context: string): Sealed {
  const header = { kdf: "scrypt", logN: LOG_N, salt: toHex(randomBytes(32)) } as const;
  const plain = concat(...secrets.map((secret) => fromBigInt(secret, 32)));
  return { ...header, ciphertext: toHex(cipherFor(header, passphrase, context).encrypt(plain)) };
}

export function unseal(sealed: Sealed, passphrase: string, context: string, what: string): [bigint, bigint?] {
  const cipher = cipherFor(sealed, passphrase, context);
  try {
    const plain = cipher.decrypt(parseBytes(sealed.ciphertext, what));
    const first = readScalar(plain.subarray(0, 32), what);
    return plain.length > 32 ? [first, readScalar(plain.subarray(32), what)] : [first];
  } catch {
    throw new LoIError("wrong_passphrase", `cannot open ${what}: the passphrase is wrong, or the file was altered`);
  }
}

function cipherFor(
  { logN, salt }: Omit<Sealed, "ciphertext">,
  passphrase: string,
  context: string,
): ReturnType<typeof chacha20poly1305> {
  const cost = { N: 2 ** logN, r: 8, p: 1, maxmem: 2 ** (logN + 11) };
  const key = scryptSync(passphrase.normalize("NFC"), parseBytes(salt, "the salt"), 32, cost);
  // A zero nonce is safe: each salt gives a key that is used once.
  return chacha20poly1305(key, new Uint8Array(12), utf8(context));
}
