import { LoIError } from "../../client/errors";
import type { Budget } from "./job";
import type { Ledger } from "./ledger";

export const BUDGET_WINDOW_MS = 24 * 3600 * 1000;
export const TOTAL_KEY = "total";

/** The part of one transaction's cost that falls to a budget. */
export interface Charge extends Budget {
  share: number;
}

export function totalBudget(gas: number): Budget {
  return { key: TOTAL_KEY, gas, code: "total_budget_spent", words: "in all" };
}

/** The jobs of a transaction share its cost equally. */
export function chargesOf(budgetsOfJobs: readonly (readonly Budget[])[]): Charge[] {
  const counts = new Map<string, { budget: Budget; jobs: number }>();
  for (const budget of budgetsOfJobs.flat())
    counts.set(budget.key, { budget, jobs: (counts.get(budget.key)?.jobs ?? 0) + 1 });
  return [...counts.values()].map(({ budget, jobs }) => ({ ...budget, share: jobs / budgetsOfJobs.length }));
}

/** Throws unless a transaction of this cost fits every budget. */
export function requireBudget(ledger: Ledger, now: number, charges: readonly Charge[], cost: number): void {
  for (const { key, gas, code, words, share } of charges) {
    if (ledger.spent(now - BUDGET_WINDOW_MS, key) + cost * share <= gas) continue;
    // Waiting does not help a job that is larger than the whole budget.
    const advice =
      cost * share > gas ? "send the transaction yourself" : "try again tomorrow, or send the transaction yourself";
    throw new LoIError(code, `this would pass what the relayer pays ${words} in a day; ${advice}`);
  }
}
