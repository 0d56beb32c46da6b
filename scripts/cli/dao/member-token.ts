// The tokens that someone joins a DAO with.
import type { MasterKey } from "../../../client/crypto/master-key";
import type { Token } from "../../../client/crypto/token";
import { describePolicy, memberRecipe, type DaoPolicy } from "../../../client/dao";
import { domainIn, isPseudonymous, nameIn } from "../../../client/dao/policy";
import { LoIError } from "../../../client/errors";
import type { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { isGroup, matchesFlags, type IdentityFlags } from "../support/identity-flags";
import { givenToken, requireKeptToken, type TokenFlags } from "../support/keys";
import { usageError } from "../support/output";
import { keptIdentities } from "../support/token-store";

export const NAMEPLATE_HELP = "with pseudonyms: show the DAO's readers your address, by its kept token";

export function tokenCommand(policy: DaoPolicy): string {
  const { provider, options } = memberRecipe(policy);
  const { group, minimum, anonymous, scope, age, crossCountry } = options;
  return [
    "loi token",
    crossCountry ? "-P dic.COUNTRY --cross_country" : provider !== "google" && `-P ${provider}`,
    group && "--group",
    minimum !== undefined && `--friends ${minimum}`,
    anonymous && "--anonymous",
    scope && `--scope ${scope}`,
    age && `--age ${age}`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** What was typed, and for the rest what the policy asks for. */
function withPolicy<Flags extends IdentityFlags>(policy: DaoPolicy, typed: Flags): Flags {
  const { provider, minimum, anonymous } = policy;
  return { provider, friends: minimum, anonymous, age: memberRecipe(policy).options.age, ...typed };
}

/** The identities of the kept tokens that the policy admits and the flags describe, latest month first. */
export function keptFor(mpk: MasterKey, policy: DaoPolicy, typed: IdentityFlags): Identity[] {
  const flags = withPolicy(policy, typed);
  return keptIdentities(mpk).filter(
    (identity) => nameIn(policy, identity) !== undefined && matchesFlags(identity, flags),
  );
}

export function onlyOne<Item extends Pick<Identity, "subject">>(
  items: readonly Item[],
  flag: string = "-e",
): Item | undefined {
  if (items.length <= 1) return items[0];
  throw usageError(
    `several kept tokens fit; choose one with ${flag}:${items.map(({ subject }) => `\n  ${subject}`).join("")}`,
  );
}

/** The token of `-T`, or else the one kept token of this month that the DAO admits. */
export function memberToken(mpk: MasterKey, policy: DaoPolicy, typed: TokenFlags): Token {
  const given = givenToken(mpk, typed.email === undefined ? typed : withPolicy(policy, typed));
  if (given) return given;
  const { month = Month.of() } = typed;
  const identity = onlyOne(keptFor(mpk, policy, { ...typed, month }));
  if (identity) return requireKeptToken(mpk, identity);
  const need = `this DAO is for ${describePolicy(policy)}, and no kept token of ${month.describe()} fits`;
  throw new LoIError("token_needed", `${need}; run ${tokenCommand(policy)}`);
}

/** The personal token that `--nameplate` asks for, of the same month as the pseudonym's. */
export function nameplateToken(mpk: MasterKey, policy: DaoPolicy, { month }: Identity, typed: string | true): Token {
  if (!isPseudonymous(policy)) throw usageError("--nameplate is for a DAO of pseudonyms; here your subject is public");
  const { provider } = policy;
  const domain = domainIn(policy);
  const fitting = keptIdentities(mpk).filter(
    (identity) =>
      !identity.anonymous &&
      !isGroup(identity) &&
      identity.minimum === undefined &&
      (domain === undefined || identity.subject.endsWith(`@${domain}`)) &&
      matchesFlags(identity, { provider, month, email: typed === true ? undefined : typed }),
  );
  const identity = onlyOne(fitting, "--nameplate SUBJECT");
  if (identity) return requireKeptToken(mpk, identity);
  const command = `loi token${provider === "google" ? "" : ` -P ${provider}`}`;
  throw new LoIError(
    "token_needed",
    `a nameplate is signed with your own token of ${month.describe()}; run ${command}`,
  );
}
