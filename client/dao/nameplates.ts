// A nameplate tells a DAO's readers who is behind a pseudonym. It is an envelope of
//   0x01 ‖ signature (96 bytes) ‖ subject, padded with zeros to 320 bytes
// The associated data is   "LoI v1 nameplate" ‖ chain id (32 bytes) ‖ DAO ‖ member id ‖ account,
// and the subject's own token, of the envelope's month, signs its keccak256.
import { keccak_256 } from "@noble/hashes/sha3.js";
import { ENVELOPE_OVERHEAD } from "../crypto/envelope";
import { SIGNATURE_BYTES } from "../crypto/signature";
import type { Token } from "../crypto/token";
import { concat, fromBigInt, parseBytes, utf8 } from "../encoding/bytes";
import { LoIError } from "../errors";
import { Identity } from "../identity/identity";
import { subjectKind } from "../identity/provider";
import { MAX_SUBJECT_BYTES } from "../identity/subject";
import { domainIn, type DaoPolicy } from "./policy";

const VERSION = 1;
const SUBJECT_START = 1 + SIGNATURE_BYTES;
const CONTENT_BYTES = SUBJECT_START + MAX_SUBJECT_BYTES;

/** Every nameplate has this length, so it tells nothing of the name. */
export const NAMEPLATE_BYTES = ENVELOPE_OVERHEAD + CONTENT_BYTES;

/** Whose nameplate it is. It opens for no other member, account or DAO. */
export interface NameplateOwner {
  dao: { chainId: number; address: string; policy: DaoPolicy };
  memberId: string;
  account: string;
}

/**
 * @param token The member's own, such as that of alice@oldcrypto.com.
 * @param readers Whom the DAO's proposals are encrypted to. The envelope is for them in the token's month.
 */
export function sealNameplate(owner: NameplateOwner, token: Token, readers: Identity): Uint8Array {
  const { identity, mpk } = token;
  if (!isPersonUnder(owner.dao.policy, identity)) {
    throw new LoIError(
      "wrong_identity",
      `a nameplate needs the member's personal token from the DAO's provider, not that of ${identity.describe()}`,
    );
  }
  const binding = bindingOf(owner);
  const content = new Uint8Array(CONTENT_BYTES);
  content.set(concat(Uint8Array.of(VERSION), token.signDigest(keccak_256(binding)), utf8(identity.subject)));
  return mpk.encrypt(readers.inMonth(identity.month), content, binding);
}

/**
 * The address or phone number on a nameplate, or nothing if it is not proven: anyone can post any bytes.
 * @param reader The readers' token of the nameplate's month.
 */
export function openNameplate(owner: NameplateOwner, reader: Token, envelope: Uint8Array): string | undefined {
  if (envelope.length !== NAMEPLATE_BYTES) return undefined;
  const { policy } = owner.dao;
  const binding = bindingOf(owner);
  try {
    const content = reader.decrypt(envelope, binding);
    if (content[0] !== VERSION) return undefined;
    const subject = new TextDecoder().decode(content.subarray(SUBJECT_START)).replace(/\0+$/, "");
    const identity = Identity.from({ provider: policy.provider, subject, month: reader.identity.month });
    const signature = content.subarray(1, SUBJECT_START);
    const proven = isPersonUnder(policy, identity) && reader.mpk.verifyDigest(identity, keccak_256(binding), signature);
    return proven ? identity.subject : undefined;
  } catch (error) {
    if (error instanceof LoIError) return undefined;
    throw error;
  }
}

/** The names that two or more members show. Their owner has lent a token, or has two accounts at the provider. */
export function duplicateNames(names: Iterable<string | undefined>): Set<string> {
  const [seen, repeated] = [new Set<string>(), new Set<string>()];
  for (const name of names) if (name !== undefined) (seen.has(name) ? repeated : seen).add(name);
  return repeated;
}

/** A domain's token is held by all its people, so it names no one. */
function isPersonUnder(policy: DaoPolicy, { provider, subject, anonymous, minimum }: Identity): boolean {
  const domain = domainIn(policy);
  const kind = subjectKind(provider);
  const personal = kind === "phone" || (kind === "email" && subject.includes("@"));
  const inDomain = domain === undefined || subject.endsWith(`@${domain}`);
  return provider === policy.provider && !anonymous && minimum === undefined && personal && inDomain;
}

function bindingOf({ dao, memberId, account }: NameplateOwner): Uint8Array {
  return concat(
    utf8("LoI v1 nameplate"),
    fromBigInt(BigInt(dao.chainId), 32),
    parseBytes(dao.address, "the DAO's address", 20),
    parseBytes(memberId, "the member's id", 32),
    parseBytes(account, "the account", 20),
  );
}
