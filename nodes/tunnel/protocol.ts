// What a tunnel's client and an exit say to each other: HTTP/2 CONNECT over TLS 1.3, one stream for each connection.
import type { KeyObject } from "node:crypto";
import type { Http2Session } from "node:http2";
import type { TLSSocket } from "node:tls";
import { base64urlnopad } from "@scure/base";
import { z } from "zod";
import type { MasterKey } from "../../client/crypto/master-key";
import type { Token } from "../../client/crypto/token";
import { concat, utf8 } from "../../client/encoding/bytes";
import { Identity } from "../../client/identity/identity";

export const HEADERS = { service: "loi-service", protocol: "loi-protocol", refusal: "loi-refusal" } as const;

/** The authority of a CONNECT that names no destination of its own. */
export const NO_DESTINATION = "service.invalid:1";

export const PROTOCOL_NUMBERS = { tcp: 6, udp: 17 } as const;
export type Protocol = keyof typeof PROTOCOL_NUMBERS;

const LABEL = "LoI v1 tunnel";

const text = z.string().max(400);

/** Why a stream is refused. `wanted` says whose token the service takes, in the form of a DAO's policy. */
export const refusalSchema = z.object({
  code: z.string().regex(/^[a-z_]{1,40}$/),
  message: text,
  wanted: z
    .object({
      provider: text,
      prefix: text,
      suffix: text,
      anonymous: z.boolean(),
      listed: z.boolean().optional(),
      minimum: z
        .string()
        .regex(/^\d{1,78}$/)
        .transform((digits) => BigInt(digits))
        .optional(),
    })
    .optional(),
});
export type Refusal = z.output<typeof refusalSchema>;

export function encodeRefusal(refusal: Refusal): string {
  const json = JSON.stringify(refusal, (_key, value: unknown) => (typeof value === "bigint" ? String(value) : value));
  return Buffer.from(json).toString("base64url");
}

export function decodeRefusal(header: unknown): Refusal {
  try {
    return refusalSchema.parse(JSON.parse(Buffer.from(String(header), "base64url").toString()));
  } catch {
    return { code: "invalid_reply", message: "it gave no reason that can be read" };
  }
}

/** The 32 bytes of an Ed25519 public key. Nothing for a key of another kind. */
export function rawKeyOf(key: KeyObject | undefined): Uint8Array | undefined {
  if (key?.asymmetricKeyType !== "ed25519") return undefined;
  return Buffer.from(key.export({ format: "jwk" }).x ?? "", "base64url");
}

/** Only the two ends of this one TLS connection know these bytes, so a proof over them is good nowhere else. */
function bindingOf(session: Http2Session, exitKey: Uint8Array): Uint8Array {
  const secret = (session.socket as TLSSocket).exportKeyingMaterial(32, `EXPORTER-${LABEL}`, Buffer.alloc(0));
  return concat(utf8(LABEL), exitKey, secret);
}

/** The value of the `authorization` header. */
export function prove(token: Token, session: Http2Session, exitKey: Uint8Array): string {
  const parts = [token.identity.toBytes(), token.sign(bindingOf(session, exitKey))];
  return `LoI ${parts.map((part) => base64urlnopad.encode(part)).join(".")}`;
}

/** Whom the header proves to be at the other end, if anyone. */
export function provenBy(
  header: string,
  mpk: MasterKey,
  session: Http2Session,
  exitKey: Uint8Array,
): Identity | undefined {
  try {
    const [, name = "", signature = ""] = /^LoI ([\w-]{1,1024})\.([\w-]{128})$/.exec(header) ?? [];
    const identity = Identity.parse(new TextDecoder().decode(base64urlnopad.decode(name)));
    return mpk.verify(identity, bindingOf(session, exitKey), base64urlnopad.decode(signature)) ? identity : undefined;
  } catch {
    return undefined;
  }
}
