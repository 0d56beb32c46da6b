import type { Command } from "commander";
import { describeAmount, formatAmount } from "../../../client/encoding/amount";
import { withExamples } from "../support/examples";
import { note, print, printJson, printTable } from "../support/output";
import { addPersonOptions, onePerson, openAccounts, type MoneyFlags } from "./open";
import { addAsset, assetAt, dayOf, nameOf, payeeOf } from "./payment";

async function address(flags: MoneyFlags): Promise<void> {
  const { accounts, mpk, file } = await openAccounts(flags);
  const person = onePerson(mpk, flags);
  if (flags.email !== undefined) await payeeOf(file, person.subject, person.provider);
  const address = accounts.addressOf(person);
  const claimed = await accounts.escrow.hasClaimed(address);
  note(`the account of ${nameOf(person)}, on chain ${accounts.chainId} alone`);
  if (!claimed) note("no one has used it yet: what is sent straight to it cannot be taken back, unlike with loi pay");
  if (flags.json) printJson({ address, chainId: accounts.chainId, ...person, claimed });
  else print(address);
}

async function balance(flags: MoneyFlags & { asset?: string[] }): Promise<void> {
  const { accounts, mpk } = await openAccounts(flags);
  const person = onePerson(mpk, flags);
  // A mistyped asset is an error here, where `holdings` would leave it out.
  await Promise.all((flags.asset ?? []).map((asset) => assetAt(accounts, asset)));
  const [holdings, payments] = await Promise.all([accounts.holdings(person, flags.asset), accounts.paymentsTo(person)]);
  if (holdings.more) note("more ERC-20s were paid to this account than are shown; name one with --asset");
  if (flags.json) return printJson({ address: accounts.addressOf(person), ...person, ...holdings, payments });
  printTable(
    holdings.balances.map(({ asset, total, waiting }) => [
      describeAmount(total, asset),
      waiting > 0n ? `of which ${formatAmount(waiting, asset)} waits to be claimed` : "",
    ]),
  );
  const [first] = payments;
  if (first) note(`from ${dayOf(first.refundableAt)}, payers can take back what waits; loi wallet claim ends that`);
}

export function defineAddress(command: Command): void {
  withExamples(addPersonOptions(command), "loi wallet address", "loi wallet address -e bob@oldcrypto.com").action(
    address,
  );
}

export function defineBalance(command: Command): void {
  addPersonOptions(command)
    .option("--asset <address>", "also an ERC-20 that was sent straight to the account; may be repeated", addAsset)
    .action(balance);
  withExamples(command, "loi wallet balance", "loi wallet balance -e bob@oldcrypto.com --json");
}
