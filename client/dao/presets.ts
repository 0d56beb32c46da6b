// Policies in which one login, card or address has exactly one name.
import { randomBytes, toHex } from "../encoding/bytes";
import { quote } from "../encoding/text";
import { LoIError } from "../errors";
import { normalizeDomain } from "../identity/email";
import { normalizeProvider, subjectKind } from "../identity/provider";
import type { DaoPolicy } from "./policy";

interface EmailOptions {
  domain: string;
  /** `google` if left out. */
  provider?: string;
}

interface ScopeOptions {
  /** A random one if left out, so that no one can match members with those of another DAO. */
  scope?: string;
}

interface CardOptions {
  /** Two letters, such as `it`. Needed unless `crossCountry` is set. */
  country?: string;
  /** Cards of every country that the nodes accept. A citizen of two countries can then join twice. */
  crossCountry?: boolean;
  /** Italy only: the card's identifier in place of the personal code. A new card can then join again. */
  anonymous?: boolean;
}

function refuse(message: string): never {
  throw new LoIError("invalid_policy", message);
}

function emailProvider(provider: string): string {
  const name = normalizeProvider(provider);
  return subjectKind(name) === "email" ? name : refuse(`${name} does not attest email addresses; try google`);
}

function scopePrefix(scope: string = toHex(randomBytes(6))): string {
  const text = scope.trim().toLowerCase();
  return /^[a-z0-9-]{1,64}$/.test(text)
    ? `${text}:`
    : refuse(`the scope ${quote(scope)} must be 1 to 64 of a-z, 0-9 and -`);
}

function positive(minimum: bigint): bigint {
  return minimum > 0n && minimum < 2n ** 256n ? minimum : refuse("the minimum must be from 1 to 2^256 − 1");
}

function card({ country, crossCountry = false, anonymous = false }: CardOptions, prefix: string): DaoPolicy {
  const code = country?.trim().toLowerCase() ?? "";
  if (crossCountry && code !== "") refuse("give a country or ask for all countries, not both");
  if (!crossCountry && !/^[a-z]{2}$/.test(code)) refuse("give the country as two letters, such as it");
  if (anonymous && code !== "it") refuse("only Italian cards have an identifier apart from the personal code");
  return { provider: crossCountry ? "dic" : `dic.${code}`, prefix, suffix: "", anonymous };
}

/** Ready-made policies for `Dao.deploy`. */
export const presets = {
  /** Everyone with an address at a domain. */
  domain({ domain, provider = "google" }: EmailOptions): DaoPolicy {
    return { provider: emailProvider(provider), prefix: "", suffix: `@${normalizeDomain(domain)}`, anonymous: false };
  },

  /** The same, each under a pseudonym. */
  pseudonymous({ scope, ...email }: EmailOptions & ScopeOptions): DaoPolicy {
    return { ...presets.domain(email), prefix: scopePrefix(scope), anonymous: true };
  },

  /** The addresses that `members` lists, from any domains. Proposals change the list. */
  listed({ provider = "google" }: { provider?: string } = {}): DaoPolicy {
    return { provider: emailProvider(provider), prefix: "", suffix: "", anonymous: false, listed: true };
  },

  /** Addresses with a balance. The subject is `0@address`: `wei@address` would be a new name for each balance. */
  balance({ wei }: { wei: bigint }): DaoPolicy {
    return { provider: "eth", prefix: "0@", suffix: "", minimum: positive(wei), anonymous: true };
  },

  /** Facebook accounts with that many friends, under pseudonyms; or `instagram` accounts with that many followers. */
  friends({
    minimum,
    provider = "facebook",
    domain,
    scope,
  }: { minimum: bigint } & Partial<EmailOptions> & ScopeOptions): DaoPolicy {
    const name = normalizeProvider(provider);
    if (name === "instagram") {
      if (domain !== undefined || scope !== undefined) refuse("instagram has no domains and no pseudonyms");
      return { provider: name, prefix: "", suffix: "", minimum: positive(minimum), anonymous: false };
    }
    if (name !== "facebook") refuse(`${name} does not count friends; use facebook or instagram`);
    const suffix = domain === undefined ? "" : `@${normalizeDomain(domain)}`;
    return { provider: name, prefix: scopePrefix(scope), suffix, minimum: positive(minimum), anonymous: true };
  },

  /** Holders of a country's identity card. */
  citizens(options: CardOptions): DaoPolicy {
    return card(options, "");
  },

  /** Those of them born in or after a year (1990), or in or before it (-1990). */
  age({ year, ...options }: { year: number } & CardOptions): DaoPolicy {
    if (!/^-?\d{4}$/.test(String(year)))
      refuse("the year has four digits: 1990 for it or later, -1990 for it or earlier");
    return card(options, `${year}@`);
  },
};
