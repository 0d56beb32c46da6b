// The flags that say who may join a new DAO.
import { Option, type Command } from "commander";
import { presets, type DaoPolicy } from "../../../client/dao";
import { usageError } from "../support/output";
import { ageBound, bigInteger } from "../support/values";
import { amount, commaList } from "./units";

export interface PolicyFlags {
  preset?: Preset;
  members?: string[];
  domain?: string;
  provider?: string;
  scope?: string;
  balance?: bigint;
  friends?: bigint;
  country?: string;
  cross_country?: boolean;
  anonymous?: boolean;
  age?: number;
}

type Preset = keyof typeof presets;

/** The flags that each preset takes. With no `--preset`, the first that takes all the given ones is meant. */
const TAKES: Record<Preset, Exclude<keyof PolicyFlags, "preset">[]> = {
  domain: ["domain", "provider"],
  pseudonymous: ["domain", "provider", "anonymous", "scope"],
  listed: ["members", "provider"],
  balance: ["balance"],
  friends: ["friends", "provider", "domain", "scope"],
  citizens: ["country", "cross_country", "anonymous"],
  age: ["age", "country", "cross_country", "anonymous"],
};
const PRESETS = Object.keys(TAKES) as Preset[];

function choosePreset(flags: PolicyFlags): Preset {
  const given = [...new Set(Object.values(TAKES).flat())].filter((flag) => flags[flag] !== undefined);
  const preset = (flags.preset ? [flags.preset] : PRESETS).find((each) =>
    given.every((flag) => TAKES[each].includes(flag)),
  );
  if (preset && (flags.preset || given.length > 0)) return preset;
  const list = PRESETS.map((each) => `\n  ${each}: ${TAKES[each].map((flag) => `--${flag}`).join(" ")}`);
  throw usageError(`say who may join, with the flags of one preset:${list.join("")}`);
}

export function policyOf(flags: PolicyFlags): DaoPolicy {
  const preset = choosePreset(flags);
  const need = <K extends keyof PolicyFlags>(flag: K): NonNullable<PolicyFlags[K]> => {
    const value = flags[flag];
    if (value === undefined) throw usageError(`the preset ${preset} needs --${flag}`);
    return value;
  };
  const { provider, scope, domain, country, anonymous, cross_country: crossCountry } = flags;
  switch (preset) {
    case "domain":
    case "pseudonymous":
      return presets[preset]({ domain: need("domain"), provider, scope });
    case "listed":
      need("members");
      return presets.listed({ provider });
    case "balance":
      return presets.balance({ wei: need("balance") });
    case "friends":
      return presets.friends({ minimum: need("friends"), provider, domain, scope });
    case "citizens":
      return presets.citizens({ country, anonymous, crossCountry });
    case "age":
      return presets.age({ year: need("age"), country, anonymous, crossCountry });
  }
}

export function addPolicyOptions(command: Command): Command {
  return command
    .addOption(new Option("--preset <name>", "who may join (default: what the flags imply)").choices(PRESETS))
    .option("--domain <domain>", "people with an address at this domain")
    .option("--members <addresses>", "only these email addresses, from any domains, with commas", commaList)
    .option("-P, --provider <name>", "their login provider (default: google; with --friends, facebook)")
    .option("--anonymous", "under pseudonyms; for Italian cards, under the card's identifier")
    .option("--scope <scope>", "the scope of the pseudonyms (default: a random one)")
    .option("--balance <ether>", "Ethereum addresses that hold at least this much", amount("--balance"))
    .option("--friends <minimum>", "accounts with at least this many friends or followers", bigInteger("--friends"))
    .option("--country <code>", "holders of this country's identity card, such as it")
    .option("--cross_country", "holders of any country's identity card")
    .option("--age <year>", "those born in or after 1990 (90), or in or before it (-90)", ageBound);
}
