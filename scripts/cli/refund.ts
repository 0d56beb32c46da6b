import type { Command } from "commander";
import type { TransactionReceipt } from "ethers";
import type { Accounts, WaitingPayment } from "../../client/accounts";
import { parsePayee } from "../../client/accounts/payee";
import { readAssets } from "../../client/chain/assets";
import { describeAmount } from "../../client/encoding/amount";
import { LoIError, messageOf } from "../../client/errors";
import { normalizeProvider } from "../../client/identity/provider";
import { payingAccount } from "./support/chain";
import { withExamples } from "./support/examples";
import { note, print, printJson, printTable } from "./support/output";
import {
  addOwnerOptions,
  existingAccount,
  openAccount,
  openAccounts,
  peopleOf,
  type OpenAccounts,
  type OwnerFlags,
} from "./wallet/open";
import { dayOf } from "./wallet/payment";

interface RefundFlags extends OwnerFlags {
  to?: string;
  toProvider?: string;
  list?: boolean;
}

const NOTHING = "no payment of yours waits: each was claimed or taken back, or came from another key or account";

type TakeBack = (payment: WaitingPayment) => Promise<TransactionReceipt>;

/** The user's ordinary key, which `loi pay` pays from, and the accounts that `loi wallet send` does. */
async function payersOf(open: OpenAccounts, flags: RefundFlags): Promise<Map<string, TakeBack>> {
  const { accounts, file, provider, mpk } = open;
  const payers = new Map<string, TakeBack>();
  const key = await existingAccount(flags);
  if (key)
    payers.set(key.address, async (payment) => accounts.refund(await payingAccount(flags, file, provider), payment));
  for (const person of peopleOf(mpk, flags)) {
    payers.set(accounts.addressOf(person), async (payment) => (await openAccount(open, person, flags)).refund(payment));
  }
  return payers;
}

async function refund(flags: RefundFlags): Promise<void> {
  const open = await openAccounts(flags);
  const { accounts } = open;
  // Not `readPayee`, whose doubts about a payee are the very reasons for a refund.
  const only = flags.to === undefined ? undefined : accountOf(accounts, flags.to, flags.toProvider);
  const found = [...(await payersOf(open, flags))].map(async ([payer, takeBack]) =>
    (await accounts.paymentsFrom(payer)).map((payment) => ({ payment, takeBack })),
  );
  const waiting = (await Promise.all(found))
    .flat()
    .filter(({ payment }) => payment.account === (only ?? payment.account));
  const describe = await amountsIn(
    accounts,
    waiting.map(({ payment }) => payment),
  );

  if (flags.list) {
    const payments = waiting.map(({ payment }) => payment);
    if (flags.json) return printJson(payments);
    if (payments.length === 0) note(NOTHING);
    return printTable(
      payments.map((each) => [
        each.account,
        describe(each),
        each.refundable ? "now" : `from ${dayOf(each.refundableAt)}`,
      ]),
    );
  }
  const due = waiting.filter(({ payment }) => payment.refundable);
  if (waiting.length === 0) throw new LoIError("nothing_to_refund", NOTHING);
  if (due.length === 0) {
    const first = new Date(Math.min(...waiting.map(({ payment }) => payment.refundableAt.getTime())));
    throw new LoIError("refund_too_early", `a payment can be taken back after 30 days; the first from ${dayOf(first)}`);
  }
  const done: (WaitingPayment & { hash: string })[] = [];
  // One frozen asset must not hold up the others.
  for (const { payment, takeBack } of due) {
    const what = `${describe(payment)} from ${payment.account}`;
    try {
      done.push({ ...payment, hash: (await takeBack(payment)).hash });
      note(`took back ${what}`);
    } catch (error) {
      note(`error: could not take back ${what}: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
  if (flags.json) printJson(done);
  else for (const { hash } of done) print(hash);
}

async function amountsIn(accounts: Accounts, payments: WaitingPayment[]): Promise<(payment: WaitingPayment) => string> {
  const known = await readAssets(
    accounts.provider,
    payments.flatMap(({ asset }) => asset ?? []),
  );
  return ({ amount, asset: address }) => {
    if (address === undefined) return describeAmount(amount);
    const unknown = { address, symbol: "units", decimals: 0 };
    return describeAmount(amount, known.find(({ asset }) => asset.address === address)?.asset ?? unknown);
  };
}

function accountOf(accounts: Accounts, text: string, provider?: string): string {
  const payee = parsePayee(text, provider);
  return typeof payee === "string" ? payee : accounts.addressOf(payee);
}

export function define(command: Command): void {
  addOwnerOptions(command)
    .option("--to <payee>", "only the payments to this subject, or to the account at this address")
    .option("--to-provider <name>", "the payee's login provider (default: google)", normalizeProvider)
    .option("--list", "show what waits and from when it can be taken back, and do nothing")
    .action(refund);
  withExamples(command, "loi refund --list", "loi refund --to alcie@oldcrypto.com");
}
