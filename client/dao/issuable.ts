// A DAO's policy is for good. If no one can get the token that it asks for, whatever it is paid is lost.
import { LoIError } from "../errors";
import { Month } from "../identity/month";
import { hasNoGroup, offersOf, whyNoProvider, whyNotVouched } from "../login/issuable";
import type { ProviderOffer } from "../login/offers";
import { domainIn, memberRecipe, type DaoPolicy, type TokenRecipe } from "./policy";

/** Why the nodes would not issue a token, if they would not. */
export function whyNotOffered(
  offers: readonly ProviderOffer[],
  { provider, options }: TokenRecipe,
): string | undefined {
  const needed = Object.keys(options);
  const missing = offersOf(offers, provider).map((offer) => needed.find((option) => !offer.options.includes(option)));
  if (missing.includes(undefined)) return undefined;
  return whyNoProvider(offers, provider) ?? `${provider} does not offer the option "${missing[0]}" on this network`;
}

function whyNever(policy: DaoPolicy, offers?: readonly ProviderOffer[]): string | undefined {
  const { group, anonymous, age = 0 } = memberRecipe(policy).options;
  const domain = domainIn(policy);
  if (group && hasNoGroup(policy.provider, domain))
    return `pseudonyms are for an organisation's domain, and ${domain} is none`;
  if (anonymous && policy.provider.includes("+")) return "a joint provider gives no pseudonyms";
  if (age > Month.of().year) return `no one was born in or after ${age}`;
  return domain === undefined ? undefined : whyNotVouched(policy.provider, domain, offers);
}

/**
 * Throws `invalid_policy` if no one could join a DAO with this policy.
 * @param offers What `Network.providers` gives. Without them, only what holds on every network is checked.
 */
export function checkIssuable(policy: DaoPolicy, offers?: readonly ProviderOffer[]): void {
  const reason = whyNever(policy, offers) ?? (offers && whyNotOffered(offers, memberRecipe(policy)));
  if (reason !== undefined) throw new LoIError("invalid_policy", `no one could join this DAO: ${reason}`);
}
