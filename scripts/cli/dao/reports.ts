// The commands that only show something: a DAO's rules, its treasury, and the factory's directory.
import type { Command } from "commander";
import { Dao, describePolicy, type PageOptions } from "../../../client/dao";
import { describeRules, describeVoting } from "../../../client/dao/settings";
import { describeAmount } from "../../../client/encoding/amount";
import { printable } from "../../../client/encoding/text";
import { subjectKind } from "../../../client/identity/provider";
import { withExamples } from "../support/examples";
import { addTokenOption } from "../support/keys";
import { addNetworkOption } from "../support/network-file";
import { note, print, printJson, printTable, usageError } from "../support/output";
import { keptIdentities } from "../support/token-store";
import {
  addDaoOptions,
  addPageOptions,
  formatTime,
  linkTo,
  noteNextPage,
  noteWhatItLacks,
  openDao,
  openNetwork,
  type DaoFlags,
} from "./open";
import { readerTokens } from "./reader-tokens";
import { commaList } from "./units";

export function defineStatus(command: Command): void {
  addDaoOptions(withExamples(command, "loi dao status")).action(async (flags: DaoFlags) => {
    const { dao, file } = await openDao(flags);
    const status = await dao.status();
    const { address, membership, name, policy, readers, validityMonths, lacks } = dao;
    if (flags.json) return printJson({ address, membership, name, policy, readers, validityMonths, lacks, ...status });
    printTable([
      ["name", name],
      ["for", describePolicy(policy)],
      ["members", `${status.members} live, of ${status.everJoined} who ever joined`],
      ["proposals", `${status.proposals}, which ${readers === "domain" ? "the whole domain" : "members"} can read`],
      ["voting", describeVoting(status)],
      ...(lacks.length === 0 ? [["rules", describeRules(status)]] : []),
      ["treasury", `${describeAmount(status.treasury)} at ${address}`],
      ...(file.app ? [["page", linkTo(file.app, dao)]] : []),
    ]);
    noteWhatItLacks(dao);
    if (status.foreignBallotBox) {
      const danger = "whoever made that box could decide them, and so spend the treasury";
      note(`its secret votes go to ${status.foreignBallotBox}, which is not the network file's ballot box; ${danger}`);
    }
  });
}

async function treasury(flags: DaoFlags & PageOptions & { asset?: string[]; token?: string }): Promise<void> {
  const opened = await openDao(flags);
  const { dao } = opened;
  const { limit, cursor, asset: assets } = flags;
  const { balances, complete } = await dao.treasury({ assets });
  const { items, next } = await dao.payments({ limit, cursor, tokens: readerTokens(opened, flags) });
  const payments = items.map(({ proposal: { number, executedAt }, ...payment }) => ({
    proposal: number,
    executedAt,
    ...payment,
  }));
  if (flags.json) return printJson({ address: dao.address, balances, complete, payments, next });
  for (const { amount, asset } of balances) print(describeAmount(amount, asset));
  if (payments.length > 0) print("");
  printTable(
    payments.map(({ proposal, executedAt, text }) => [`#${proposal}`, executedAt ? formatTime(executedAt) : "", text]),
  );
  note(`to deposit, send ether or an ERC-20 to ${dao.address} on chain ${dao.chainId}`);
  if (!complete) note("not all deposits could be searched; name a missing ERC-20 with --asset");
  noteNextPage(next);
}

export function defineTreasury(command: Command): void {
  addTokenOption(addPageOptions(addDaoOptions(withExamples(command, 'loi dao treasury --asset "$USDC"'))))
    .option("--asset <address>", "an ERC-20 to show, even if none is found", commaList)
    .action(treasury);
}

async function list(typed: string | undefined, flags: DaoFlags & { domain?: string; email?: string }): Promise<void> {
  const given = [typed, flags.domain, flags.email].filter((each) => each !== undefined);
  if (given.length > 1) throw usageError("name one email address or domain");
  const { network, provider, mpk } = await openNetwork(flags);
  const kept = (): string[] =>
    keptIdentities(mpk).flatMap(({ provider: at, anonymous, subject }) =>
      subjectKind(at) === "email" && !anonymous ? [subject] : [],
    );
  const subjects = [...new Set(given.length > 0 ? given : kept())];
  if (subjects.length === 0) throw usageError("name an email address or a domain, or run loi token first");
  const found = (await Promise.all(subjects.map((subject) => Dao.list(network, provider, subject)))).flat();
  const items = [...new Map(found.map((entry) => [entry.address, entry])).values()];
  if (flags.json) return printJson({ items });
  if (items.length === 0) note(`the directory has no DAO for ${printable(subjects.join(" or "))}`);
  // The name is whatever its founder chose, so it comes last, where it cannot pass for another column.
  printTable(
    items.map(({ address, name, founder, policy }) => [address, describePolicy(policy), `founded by ${founder}`, name]),
  );
}

export function defineList(command: Command): void {
  addNetworkOption(withExamples(command, "loi dao list oldcrypto.com", "loi dao list alice@oldcrypto.com"))
    .argument("[subject]", "an email address or a domain (default: those of your kept tokens)")
    .option("--domain <domain>", "the same as naming the domain")
    .option("-e, --email <address>", "the same as naming the address")
    .option("--json", "print JSON")
    .action(list);
}
