// A revocation signs: 52 (4) ‖ 3 (4) ‖ time (8) ‖ zone id (RFC 9498, section 4.2). Gas replaces the proof of work.
// On the board it is encrypted under the zone's public key, so that revoking does not reveal the zone:
//   notice = 0x01 ‖ nonce (12) ‖ ChaCha20-Poly1305(time ‖ signature)
import { chacha20poly1305 } from "@noble/ciphers/chacha.js";
import { z } from "zod";
import { concat, parseBytes, randomBytes, toHex } from "../../encoding/bytes";
import { hexField, parsedBy, versionField } from "../../encoding/fields";
import { parseJson, validate } from "../../encoding/json";
import { LoIError } from "../../errors";
import { micros } from "../records/record";
import { kdf, signedBytes, verifyWith } from "./schemes";
import { uint } from "../records/wire";
import { ZoneId, type ZoneKey } from "./zone-key";

const REVOCATION_PURPOSE = 3;
const NOTICE_VERSION = 1;

const certificateSchema = z.strictObject({
  version: versionField,
  zone: parsedBy((text) => ZoneId.parse(text)),
  revocation: hexField(72),
});

function isProof(zone: ZoneId, proof: Uint8Array): boolean {
  const signed = signedBytes(REVOCATION_PURPOSE, proof.subarray(0, 8), zone.toBytes());
  return verifyWith(zone.type, zone.point, signed, proof.subarray(8));
}

function noticeCipher(zone: ZoneId, nonce: Uint8Array): ReturnType<typeof chacha20poly1305> {
  return chacha20poly1305(kdf(zone.toBytes(), "LoI v1 revocation", "cipher", 32), nonce);
}

/** A certificate that ends a zone for good once anyone publishes it. Keep it as you would a key. */
export class Revocation {
  readonly #proof: Uint8Array;

  private constructor(
    readonly zone: ZoneId,
    proof: Uint8Array,
  ) {
    this.#proof = proof;
  }

  /** @param time In milliseconds since 1970. It is recorded, but does not limit the certificate. */
  static create(key: ZoneKey, time: number = Date.now()): Revocation {
    const when = uint(micros(time), 8);
    return new Revocation(key.id, concat(when, key.signBytes(signedBytes(REVOCATION_PURPOSE, when, key.id.toBytes()))));
  }

  /** Reads and checks what `export` wrote. */
  static parse(text: string): Revocation {
    const what = "the revocation certificate";
    const { zone, revocation } = validate(certificateSchema, parseJson(text, what), what);
    const proof = parseBytes(revocation, what);
    if (!isProof(zone, proof)) throw new LoIError("invalid_signature", `${what} is not signed by the zone it names`);
    return new Revocation(zone, proof);
  }

  /** The certificate as JSON text. */
  export(): string {
    return JSON.stringify({ version: 1, zone: this.zone, revocation: toHex(this.#proof) }, null, 2);
  }

  /** @internal */
  toNotice(): Uint8Array {
    const nonce = randomBytes(12);
    return concat(Uint8Array.of(NOTICE_VERSION), nonce, noticeCipher(this.zone, nonce).encrypt(this.#proof));
  }
}

/** Where on the board the zone's revocation would be. */
export function revocationKey(zone: ZoneId): Uint8Array {
  return kdf(zone.toBytes(), "LoI v1 revocation", "key", 32);
}

export function isNoticeFor(zone: ZoneId, notice: Uint8Array): boolean {
  try {
    const proof = noticeCipher(zone, notice.subarray(1, 13)).decrypt(notice.subarray(13));
    return notice[0] === NOTICE_VERSION && isProof(zone, proof);
  } catch {
    return false;
  }
}
