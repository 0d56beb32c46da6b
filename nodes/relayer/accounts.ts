// Pays for the signed calls of people's accounts. An account can call anything, so this is free gas for whoever has a
// login: accounts share a budget of their own, which leaves the rest of the relayer's for DAOs.
import type { Provider } from "ethers";
import { z } from "zod";
import { accountAddress, personOf } from "../../client/accounts/address";
import { operationSchema, transactionFor, type Operation } from "../../client/accounts/operation";
import { REFUSALS } from "../../client/accounts/refusals";
import { addressField, parsedBy } from "../../client/encoding/fields";
import { LoIError } from "../../client/errors";
import { domainOf, normalizeDomain } from "../../client/identity/email";
import type { JobKind } from "./job";

/** The `accounts` section of a relayer's config. */
export const accountSettingsSchema = z.strictObject({
  /** `accounts` in the network file. */
  factory: addressField,
  /** Whose accounts it pays for. Only "all" takes in those who have no email address. */
  domains: z.union([z.literal("all"), z.array(parsedBy(normalizeDomain)).min(1).max(1000)]),
  /** Gas in any 24 hours. */
  budget: z
    .strictObject({ perAccount: z.int().min(1).default(2_000_000), total: z.int().min(1).default(20_000_000) })
    .prefault({}),
});

export function accountJobs(
  { factory, domains, budget }: z.output<typeof accountSettingsSchema>,
  provider: Provider,
): JobKind<Operation> {
  return {
    name: "operations",
    schema: operationSchema,
    refusals: REFUSALS,
    maxGas: budget.perAccount,
    async transaction([job]) {
      const { subject } = personOf(job);
      const listed = domains === "all" || (subject.includes("@") && domains.includes(domainOf(subject)));
      if (job.accounts !== factory || !listed) {
        throw new LoIError("account_not_served", "this relayer does not pay for this account; pay the fee yourself");
      }
      return transactionFor(job, (await provider.getCode(accountAddress(factory, job))) !== "0x");
    },
    budgets: (job) =>
      Promise.resolve([
        {
          key: accountAddress(factory, job),
          gas: budget.perAccount,
          code: "account_budget_spent",
          words: "for one account",
        },
        { key: "accounts", gas: budget.total, code: "total_budget_spent", words: "for all accounts" },
      ]),
  };
}
