// Signed calls whose delivery failed can still be made by whoever has them. A second try is safe while it has the same
// nonce. Once the first is made, the second gets the next nonce and would pay again.
import type { TransactionReceipt } from "ethers";
import { logsInRange } from "../chain";
import { LoIError } from "../errors";
import type { Accounts } from "./accounts";
import type { Call } from "./calls";
import { accountAbi } from "./operation";

/** An account's latest calls that failed: the digest of each try, and a block before the first. */
interface Doubt {
  calls: string;
  digests: string[];
  since: number;
}

/** Not kept in `Account`, since a try with another gas payer has a new one. */
const doubts = new WeakMap<Accounts, Map<string, Doubt>>();

/** Runs `deliver`, unless an earlier try of these calls was made after all. Read the nonce for `digest` first. */
export async function unlessMade(
  accounts: Accounts,
  { address, asked, digest }: { address: string; asked: readonly Call[]; digest: string },
  deliver: () => Promise<TransactionReceipt>,
): Promise<TransactionReceipt> {
  const known = doubts.get(accounts) ?? new Map<string, Doubt>();
  const calls = asked.map(({ to, value, data }) => `${to} ${value} ${data}`).join();
  const last = known.get(address);
  const doubt = last?.calls === calls ? last : { calls, digests: [], since: await accounts.provider.getBlockNumber() };
  if (doubt === last) {
    const topics = accountAbi.encodeFilterTopics("Executed", []);
    const logs = await logsInRange(accounts.provider, { address, topics }, doubt.since);
    const made = logs.find((log) => doubt.digests.includes(log.topics[1] ?? ""));
    if (made) {
      known.delete(address);
      const advice = "try again only if you want it made twice";
      throw new LoIError("already_made", `your earlier try was made after all, in ${made.transactionHash}; ${advice}`);
    }
  }
  doubt.digests.push(digest);
  doubts.set(accounts, known.set(address, doubt));
  const receipt = await deliver();
  known.delete(address);
  return receipt;
}
