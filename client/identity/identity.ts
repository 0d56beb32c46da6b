// The only module that builds or parses the identity string, whose month counts from 0:
//   LoI..{provider}..{subject}..{year}..{month}..{minimum}..{anonymous}..null
import { utf8 } from "../encoding/bytes";
import { quote } from "../encoding/text";
import { LoIError } from "../errors";
import { Month } from "./month";
import { describePolicySubject } from "./policy-words";
import { normalizeProvider } from "./provider";
import { checkSubject, normalizeSubject } from "./subject";

export interface IdentityFields {
  /** `google` if left out. */
  provider?: string;
  /** An address, a domain, a phone number and so on, as a person would type it. */
  subject: string;
  /** The present month if left out. */
  month?: Month | string;
  /** The least number of friends, followers or wei. */
  minimum?: bigint;
  anonymous?: boolean;
}

const MINIMUM_LIMIT = 2n ** 256n;
const MAX_IDENTITY_CHARS = 600;
const SHAPE = /^LoI\.\.([a-z0-9.+-]+?)\.\.(.+)\.\.(\d{4})\.\.(\d|1[01])\.\.(null|0|[1-9]\d*)\.\.([01])\.\.null$/s;

/** Who a token belongs to: a subject at a provider, in one month. */
export class Identity {
  private constructor(
    readonly provider: string,
    readonly subject: string,
    readonly month: Month,
    readonly minimum: bigint | undefined,
    readonly anonymous: boolean,
  ) {
    checkSubject(subject);
    if (minimum !== undefined && (minimum < 0n || minimum >= MINIMUM_LIMIT)) {
      throw new LoIError("invalid_identity", "the minimum must be from 0 to 2^256 − 1");
    }
  }

  /** Builds an identity, with the subject in its one spelling: `Alice@OldCrypto.com ` is `alice@oldcrypto.com`. */
  static from({
    provider = "google",
    subject,
    month = Month.of(),
    minimum,
    anonymous = false,
  }: IdentityFields): Identity {
    const name = normalizeProvider(provider);
    const when = typeof month === "string" ? Month.parse(month) : month;
    return new Identity(name, normalizeSubject(name, subject, anonymous), when, minimum, anonymous);
  }

  /** Reads an identity string. The subject is kept exactly as written, since its bytes decide the token. */
  static parse(text: string): Identity {
    const match = text.length <= MAX_IDENTITY_CHARS ? SHAPE.exec(text) : null;
    if (match) {
      const [, provider = "", subject = "", year, month, minimum = "null", anonymous] = match;
      const when = new Month(Number(year), Number(month) + 1);
      const least = minimum === "null" ? undefined : BigInt(minimum);
      const identity = new Identity(normalizeProvider(provider), subject, when, least, anonymous === "1");
      if (identity.toString() === text) return identity;
    }
    throw new LoIError("invalid_identity", `${quote(text)} is not an identity string`);
  }

  /** The same holder in another month. */
  inMonth(month: Month): Identity {
    return new Identity(this.provider, this.subject, month, this.minimum, this.anonymous);
  }

  equals(other: Identity): boolean {
    return this.toString() === other.toString();
  }

  /** For people: "alice@oldcrypto.com, November 2026". */
  describe(): string {
    if (this.provider === "contract") return `${describePolicySubject(this.subject)}, ${this.month.describe()}`;
    const notes = [
      this.provider === "google" ? "" : this.provider,
      this.minimum === undefined ? "" : `at least ${this.minimum}`,
      this.anonymous ? "anonymous" : "",
    ].filter(Boolean);
    return `${this.subject}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}, ${this.month.describe()}`;
  }

  toString(): string {
    const { provider, subject, month, minimum, anonymous } = this;
    return ["LoI", provider, subject, month.year, month.month - 1, minimum ?? "null", +anonymous, "null"].join("..");
  }

  toJSON(): string {
    return this.toString();
  }

  toBytes(): Uint8Array {
    return utf8(this.toString());
  }
}
