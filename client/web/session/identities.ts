// Which identities a login can have, and how to ask for them.
import type { Identity, TokenOptions } from "league-of-identity";

/** Names the person behind a personal identity. An Ethereum subject starts with a balance, which changes. */
export function holderOf({ provider, subject }: Identity): string {
  return `${provider} ${provider === "eth" ? subject.replace(/^\d+@/, "") : subject}`;
}

/** The domain of a personal email identity. */
export function domainOf({ provider, subject }: Identity): string | undefined {
  return provider === "eth" ? undefined : subject.split("@")[1];
}

/** The domain of a company's address. Google gives no group token for gmail.com. */
export function companyOf(identity: Identity): string | undefined {
  const domain = domainOf(identity);
  return domain === "gmail.com" ? undefined : domain;
}

/** One text for each token that a login can ask for. */
export function requestKey(provider: string, options: TokenOptions): string {
  const { month, group, minimum, anonymous, scope, age, crossCountry, policy } = options;
  const given = Object.entries({ provider, month, group, minimum, anonymous, scope, age, crossCountry, policy });
  return given
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([name, value]) => `${name}=${String(value)}`)
    .join(" ");
}

/** The options with which the holder of `own` may get `wanted`. Nothing if it is plainly someone else's. */
export function optionsFor(own: Identity, wanted: Identity): TokenOptions | undefined {
  const { provider, subject, month, minimum, anonymous } = wanted;
  const options = { month, minimum, anonymous };
  if (own.provider.startsWith("dic.") && [own.provider, "dic"].includes(provider)) {
    const age = /^(-?\d{4})@/.exec(subject)?.[1];
    return { ...options, crossCountry: provider === "dic", age: age === undefined ? undefined : Number(age) };
  }
  if (provider !== own.provider) return undefined;
  if (holderOf(own) === holderOf(wanted)) return options;
  if (!anonymous) return subject === domainOf(own) ? { ...options, group: true } : undefined;
  const [pseudonym, scope, domain] = /^(?:([a-z0-9-]+):)?[0-9a-f]{64}(?:@(.+))?$/.exec(subject) ?? [];
  if (!pseudonym || (domain !== undefined && domain !== domainOf(own))) return undefined;
  return { ...options, scope, group: domain !== undefined };
}
