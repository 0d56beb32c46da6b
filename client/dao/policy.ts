import { LoIError } from "../errors";
import type { Identity } from "../identity/identity";
import { subjectKind } from "../identity/provider";
import { normalizeSubject } from "../identity/subject";
import type { TokenOptions } from "../tokens/request";

/** Who may join a DAO: the identities at `provider` whose subject is `prefix`, a name, then `suffix`. */
export interface DaoPolicy {
  provider: string;
  prefix: string;
  suffix: string;
  /** The least number of friends, followers or wei. */
  minimum?: bigint;
  anonymous: boolean;
  /** Only the addresses on the DAO's list may join. Each is a name as a whole, so there is no prefix or suffix. */
  listed?: boolean;
}

/** Where to log in, and what to pass to `Network.requestToken`. */
export interface TokenRecipe {
  /** `dic` stands for the card of any country. */
  provider: string;
  options: TokenOptions;
}

/** The member's name in an identity, if the policy admits it. */
export function nameIn(policy: DaoPolicy, identity: Identity): string | undefined {
  const { provider, minimum, anonymous } = policy;
  const fits = identity.provider === provider && identity.minimum === minimum && identity.anonymous === anonymous;
  return fits ? nameInSubject(policy, identity.subject) : undefined;
}

export function nameInSubject(policy: DaoPolicy, subject: string): string | undefined {
  if (policy.listed) return subject.includes("@") ? subject : undefined;
  const name = subject.slice(policy.prefix.length, subject.length - policy.suffix.length);
  return subject === subjectOf(policy, name) && /^[^@:.]([^@:]*[^@:.])?$/.test(name) ? name : undefined;
}

/** Whether a member could have this very name. The contract also takes "Bob", and expelling that leaves bob in. */
export function isMemberName(policy: DaoPolicy, name: string): boolean {
  if (isPseudonymous(policy)) return /^[0-9a-f]{64}$/.test(name);
  try {
    return nameInSubject(policy, normalizeSubject(policy.provider, subjectOf(policy, name), policy.anonymous)) === name;
  } catch (error) {
    if (error instanceof LoIError) return false;
    throw error;
  }
}

export function subjectOf({ prefix, suffix }: Pick<DaoPolicy, "prefix" | "suffix">, name: string): string {
  return prefix + name + suffix;
}

/** The name under which a token's holder joins, or an error that says who may. */
export function requireName(policy: DaoPolicy, identity: Identity): string {
  const name = nameIn(policy, identity);
  if (name !== undefined) return name;
  const rule = `this DAO is for ${describePolicy(policy)}`;
  throw new LoIError("wrong_identity", `${rule}; it does not admit the token of ${identity.describe()}`);
}

export function domainIn({ provider, suffix }: DaoPolicy): string | undefined {
  return subjectKind(provider) === "email" && suffix.startsWith("@") ? suffix.slice(1) : undefined;
}

export function isPseudonymous({ provider, anonymous }: DaoPolicy): boolean {
  return anonymous && ["email", "phone"].includes(subjectKind(provider));
}

/** Whether everyone at the policy's domain may join. A prefix narrows it, unless it is the scope of pseudonyms. */
export function admitsWholeDomain(policy: DaoPolicy): boolean {
  const { prefix, minimum } = policy;
  const narrowed = minimum !== undefined || (prefix !== "" && !(isPseudonymous(policy) && prefix.endsWith(":")));
  return domainIn(policy) !== undefined && !narrowed;
}

function ageIn({ provider, prefix }: DaoPolicy): number | undefined {
  return subjectKind(provider) === "card" && /^-?\d{4}@$/.test(prefix) ? parseInt(prefix) : undefined;
}

/** The token that a member joins with. */
export function memberRecipe(policy: DaoPolicy): TokenRecipe {
  const { provider, prefix, minimum, anonymous } = policy;
  const pseudonymous = isPseudonymous(policy);
  const age = ageIn(policy);
  const options: TokenOptions = {
    ...(pseudonymous && domainIn(policy) !== undefined && { group: true }),
    ...(minimum !== undefined && { minimum }),
    ...(anonymous && { anonymous }),
    ...(pseudonymous && prefix.endsWith(":") && { scope: prefix.slice(0, -1) }),
    ...(age !== undefined && { age }),
    ...(provider === "dic" && { crossCountry: true }),
  };
  return { provider, options };
}

/** Who may join, in words: "google accounts at oldcrypto.com". */
export function describePolicy(policy: DaoPolicy): string {
  const { provider, minimum } = policy;
  const kind = subjectKind(provider);
  if (kind === "card") {
    const age = ageIn(policy);
    const from = provider === "dic" ? "any country" : provider.slice("dic.".length).toUpperCase();
    const born = age === undefined ? "" : `, born in or ${age > 0 ? "after" : "before"} ${Math.abs(age)}`;
    return `holders of an identity card of ${from}${born}`;
  }
  const domain = domainIn(policy);
  const unit = kind === "ethereum" ? "wei" : provider === "instagram" ? "followers" : "friends";
  return [
    `${kind === "ethereum" ? "Ethereum" : provider} accounts`,
    domain === undefined ? "" : ` at ${domain}`,
    policy.listed ? " on its list" : "",
    minimum === undefined ? "" : ` with at least ${minimum} ${unit}`,
    isPseudonymous(policy) ? ", under pseudonyms" : "",
  ].join("");
}

/** What a join makes public, in a sentence for the person about to join. */
export function describeDisclosure(policy: DaoPolicy): string {
  const shown = {
    email: "email address",
    phone: "phone number",
    ethereum: "Ethereum address",
    account: `${policy.provider} account id`,
    card: policy.anonymous ? "card's identifier" : "personal code, which may show your date of birth,",
    contract: "identity",
  }[subjectKind(policy.provider)];
  const sentence = (what: string): string =>
    `Joining puts your ${what} on the chain for good, beside your account, and anyone can see how that account votes unless the vote is secret.`;
  return isPseudonymous(policy)
    ? `${sentence("pseudonym")} The network's nodes can link the pseudonym to your login, and so can the DAO's readers if you post a nameplate; the public cannot.`
    : sentence(shown);
}

/** A policy as a membership contract gives it. */
export function policyOf(
  stored: Pick<DaoPolicy, "provider" | "prefix" | "suffix"> & { minimum: bigint; isAnonymous: boolean },
  listed: boolean,
): DaoPolicy {
  const { provider, prefix, suffix, minimum, isAnonymous: anonymous } = stored;
  return { provider, prefix, suffix, ...(minimum > 0n && { minimum }), anonymous, ...(listed && { listed }) };
}
