// The kinds of DAO that the form offers. The founder joins at once, so each follows from their own login.
import { parseAmount, presets, type DaoPolicy, type Identity, type ProviderOffer } from "league-of-identity";
import { countryName, providerName } from "../../login/providers";
import { companyOf, domainOf } from "../../session/identities";
import { parseWhole } from "../typed";

export interface Kind {
  value: string;
  label: string;
  detail: string;
  /** The one thing to type, if any. */
  field?: { label: string; placeholder: string; hint?: string; rows?: number };
  /** Anyone can get many such identities, so only those who were members at a proposal should vote on it. */
  isCheap?: boolean;
  policy: (typed: string, pseudonyms: boolean) => DaoPolicy;
}

function emailKinds(own: Identity, { name: provider, options }: ProviderOffer): Kind[] {
  const domain = options.includes("group") ? companyOf(own) : undefined;
  const list: Kind = {
    value: "list",
    label: "People that I list",
    detail: `From any companies that log in with ${providerName(provider)}.`,
    field: {
      label: "Their email addresses",
      placeholder: "bob@example.com",
      hint: "One on each line. You are on the list too, and the list is public.",
      rows: 4,
    },
    policy: () => presets.listed({ provider }),
  };
  if (domain === undefined) return [list];
  const company: Kind = {
    value: "company",
    label: `Everyone at ${domain}`,
    detail: "Colleagues join with their work login.",
    policy: (_typed, pseudonyms) =>
      pseudonyms ? presets.pseudonymous({ provider, domain }) : presets.domain({ provider, domain }),
  };
  return [company, list];
}

function cardKinds({ name, options }: ProviderOffer): Kind[] {
  const country = name.slice("dic.".length);
  const born = (when: string, sign: number, placeholder: string): Kind => ({
    value: when,
    label: `Born in or ${when} a year`,
    detail: "Proved with an identity card.",
    field: { label: "Year", placeholder },
    policy: (typed) => presets.age({ country, year: sign * parseWhole(typed, "the year") }),
  });
  const citizens: Kind = {
    value: "citizens",
    label: "Citizens",
    detail: `Holders of an identity card of ${countryName(country)}.`,
    policy: () => presets.citizens({ country }),
  };
  return options.includes("age") ? [citizens, born("after", 1, "1990"), born("before", -1, "1960")] : [citizens];
}

const HOLDERS: Kind = {
  value: "holders",
  label: "Holders of ether",
  detail: "Accounts with a minimum balance.",
  field: { label: "Least balance in ETH", placeholder: "1" },
  isCheap: true,
  policy: (typed) => presets.balance({ wei: parseAmount(typed) }),
};

function friends(provider: string): Kind {
  const whom = provider === "instagram" ? "followers" : "friends";
  return {
    value: "friends",
    label: `People with ${whom}`,
    detail: `Accounts with a minimum of ${whom}.`,
    field: { label: `Least number of ${whom}`, placeholder: "100" },
    isCheap: true,
    policy: (typed) => presets.friends({ provider, minimum: BigInt(parseWhole(typed, `the number of ${whom}`)) }),
  };
}

export function kindsFor(own: Identity, offers: ProviderOffer[]): Kind[] {
  const offer = offers.find(({ name }) => name === own.provider);
  if (!offer) return [];
  const countsFriends = ["facebook", "instagram"].includes(offer.name) && offer.options.includes("minimum");
  const kinds = [
    ...(domainOf(own) === undefined ? [] : emailKinds(own, offer)),
    ...(offer.method === "card" ? cardKinds(offer) : []),
    ...(offer.name === "eth" ? [HOLDERS] : []),
    ...(countsFriends ? [friends(offer.name)] : []),
  ];
  // Without a domain, proposals are encrypted to the membership contract, which the nodes must be able to ask.
  return offers.some(({ name }) => name === "contract") ? kinds : kinds.filter(({ value }) => value === "company");
}
