import { describeDisclosure, describePolicy, type DaoPolicy } from "league-of-identity";
import { countryName } from "../login/providers";
import { sentence } from "../ui/explain";
import { ether } from "../ui/format";

/** The library's description, with ether for wei and a country's name for its code. */
export function whoMayJoin(policy: DaoPolicy): string {
  const text = describePolicy(policy)
    .replace(/(\d+) wei$/, (_all, wei: string) => ether(BigInt(wei)))
    .replace(/(?<=card of )[A-Z]{2}\b/, countryName);
  return sentence(
    `for ${text.replace(/^[a-z+]+(?= accounts)/, (name) => name.replace(/\b[a-z]/g, (first) => first.toUpperCase()))}`,
  );
}

/** What joining makes public. For email addresses, in plainer words than the library's. */
export function whatBecomesPublic(policy: DaoPolicy): string {
  if (!policy.listed && !policy.suffix.startsWith("@")) return describeDisclosure(policy);
  return policy.anonymous
    ? "A pseudonym is recorded in public for good, with its votes unless they are secret. The public cannot tell that it is you, but the servers that check your login can."
    : "Your email address is recorded in public for good, with your votes unless they are secret.";
}
