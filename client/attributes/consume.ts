import type { MasterKey } from "../crypto/master-key";
import { hasCode, LoIError } from "../errors";
import { Identity } from "../identity/identity";
import type { Month } from "../identity/month";
import type { Board } from "../names/board/board";
import type { ZoneId, ZoneKey } from "../names/keys/zone-key";
import { claimsOf, claimValue, isBound, verifyJwt, type IssuerOptions } from "./jwt";
import { dataIn, decode, grantsSchema, sharedSchema, ticketContext, type Shared } from "./records";
import { parseTicket, ticketGone } from "./ticket";
import { factOf, isProved, type Fact } from "./token-proof";

/** Who vouches for a value. The user chose the attribute's name, so go by `fact` or `claim` for what it means. */
export type Attestation =
  | { type: "loi"; provider: string; month: Month; fact: Fact }
  | {
      type: "jwt";
      issuer: string;
      claim: string;
      /** Every claim of the JWT, its times included. */
      claims: Record<string, unknown>;
      /** It was issued for this user's zone. Otherwise the user may have copied someone else's. */
      bound: boolean;
    };

export interface Attribute {
  name: string;
  value: string;
  /** Absent if the value is only the user's word. */
  attestation?: Attestation;
  /** Why an attestation that the user offered does not count. */
  problem?: string;
}

export interface ConsumeOptions extends IssuerOptions {
  /** The key that tokens' signatures are checked against. */
  mpk: MasterKey;
}

/** The present values of the attributes that a ticket grants. The user need not be online. */
export async function consumeTicket(
  board: Board,
  key: ZoneKey,
  ticket: string,
  options: ConsumeOptions,
): Promise<{ user: ZoneId; attributes: Attribute[] }> {
  const { zone, label } = parseTicket(ticket);
  const read = async (): Promise<Grant[] | undefined> => {
    const sealed = dataIn(await board.read(zone, label));
    if (!sealed) throw ticketGone();
    const { grants } = decode(grantsSchema, openTicket(key, ticketContext(zone, label), sealed), "the ticket");
    const found = await Promise.all(
      grants.map(async ({ label, signature }) => {
        const data = dataIn(await board.read(zone, label));
        return data && { shared: decode(sharedSchema, data, "an attribute"), signature };
      }),
    );
    return found.every((each) => each !== undefined) ? found : undefined;
  };
  // Another ticket's revocation may move the attributes between the two reads.
  const grants = (await read()) ?? (await read());
  if (!grants) throw new LoIError("invalid_ticket", "the ticket lists an attribute that is not there; try again");
  return { user: zone, attributes: await judge(grants, zone, key.id, options) };
}

function openTicket(key: ZoneKey, context: string, sealed: Uint8Array): Uint8Array {
  try {
    return key.decrypt(context, sealed);
  } catch (error) {
    throw hasCode(error, "decryption_failed")
      ? new LoIError("wrong_recipient", "this ticket is for another ego")
      : error;
  }
}

export interface Grant {
  shared: Shared;
  signature?: string;
}

/** The value of an attribute, with nothing checked. */
export function valueOf(shared: Shared): string {
  if ("value" in shared) return shared.value;
  return "jwt" in shared
    ? claimValue(claimsOf(shared.jwt), shared.claim)
    : factOf(Identity.parse(shared.identity)).value;
}

export function judge(grants: Grant[], user: ZoneId, recipient: ZoneId, options: ConsumeOptions): Promise<Attribute[]> {
  const verdicts = new Map<string, Promise<void>>();
  const attest = async ({ shared, signature }: Grant): Promise<Attestation | undefined> => {
    if ("value" in shared) return undefined;
    if ("identity" in shared) {
      const identity = Identity.parse(shared.identity);
      if (!isProved(options.mpk, identity, user, recipient, signature)) {
        throw new LoIError("invalid_signature", "the token's signature is not valid for this user and recipient");
      }
      return { type: "loi", provider: identity.provider, month: identity.month, fact: factOf(identity).fact };
    }
    const { jwt, claim } = shared;
    if (!verdicts.has(jwt)) verdicts.set(jwt, verifyJwt(jwt, options));
    await verdicts.get(jwt);
    const claims = claimsOf(jwt);
    return { type: "jwt", issuer: claims.iss, claim, claims, bound: isBound(claims, user) };
  };
  return Promise.all(
    grants.map(async (grant) => {
      const plain = { name: grant.shared.name, value: valueOf(grant.shared) };
      try {
        const attestation = await attest(grant);
        return attestation ? { ...plain, attestation } : plain;
      } catch (error) {
        if (!(error instanceof LoIError)) throw error;
        return { ...plain, problem: error.message };
      }
    }),
  );
}
