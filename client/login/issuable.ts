// Whether anyone could get a token. Money that waits for a token that no one can get is lost.
import type { ProviderOffer } from "./offers";

/** These providers vouch for organisations and for their own public mail, but for no other company's. */
const OWN_MAIL = new Map([
  ["google", ["gmail.com"]],
  ["microsoft", ["outlook.com", "hotmail.com", "live.com", "msn.com"]],
]);

/** Where anyone can get any number of mailboxes. */
export const PUBLIC_DOMAINS = new Set([
  ...[...OWN_MAIL.values()].flat(),
  ...["googlemail.com", "yahoo.com", "icloud.com", "aol.com", "proton.me"],
]);

/** Only an organisation has a group token, or pseudonyms that name its domain. A provider's own mail is none. */
export function hasNoGroup(provider: string, domain: string | undefined): boolean {
  return provider.split("+").some((part) => OWN_MAIL.get(part)?.includes(domain ?? ""));
}

/** The offers that give a provider's tokens. Those of `dic` come from the card of any country. */
export function offersOf(offers: readonly ProviderOffer[], provider: string): ProviderOffer[] {
  return offers.filter(({ name }) => name === provider || (provider === "dic" && name.startsWith("dic.")));
}

export function whyNoProvider(offers: readonly ProviderOffer[], provider: string): string | undefined {
  if (offersOf(offers, provider).length > 0) return undefined;
  return `the network has no provider ${provider}; it offers ${offers.map(({ name }) => name).join(", ")}`;
}

/** Why a provider would not vouch for addresses at a domain, if that is known. */
export function whyNotVouched(
  provider: string,
  domain: string,
  offers: readonly ProviderOffer[] = [],
): string | undefined {
  const others =
    PUBLIC_DOMAINS.has(domain) && provider.split("+").some((part) => OWN_MAIL.get(part)?.includes(domain) === false);
  const refused = others || offers.find(({ name }) => name === provider)?.domains?.includes(domain) === false;
  return refused ? `${provider} does not vouch for addresses at ${domain}` : undefined;
}
