import { Option, type Command } from "commander";
import type { Draft } from "../../../client/dao";
import { MAX_TEXT_BYTES } from "../../../client/dao/content";
import { decodeText } from "../../../client/encoding/text";
import { readBytes } from "../../../nodes/common/files";
import { loadProposalFiles } from "../fs/load";
import { withExamples } from "../support/examples";
import { addTokenOption } from "../support/keys";
import { note, print, printJson, usageError } from "../support/output";
import { addMemberOptions, asMember, type MemberFlags } from "./account";
import { linkTo, openDao, proposalNumber, report } from "./open";
import { callLines } from "./proposal-text";
import { readerTokens } from "./reader-tokens";
import { addSettingsOptions, settingsOf, type SettingsFlags } from "./settings-flags";
import { addSpendingOptions, spendingOf, type Order, type SpendingFlags } from "./spending-flags";
import { amount, commaList, repeated } from "./units";

type RawCall = NonNullable<Draft["calls"]>[number];

interface ProposeFlags
  extends
    MemberFlags,
    SpendingFlags,
    SettingsFlags,
    Pick<Draft, "title" | "text" | "safe" | "secret" | "expel" | "readmit" | "cancel"> {
  textFile?: string;
  attach?: string[];
  call?: RawCall[];
  addMember?: string[];
  removeMember?: string[];
  token?: string;
  dryRun?: boolean;
}

function parseCall(text: string): RawCall {
  const [to = "", data, ether = "0", ...rest] = text.split(":");
  if (data === undefined || rest.length > 0) throw usageError("--call takes ADDRESS:DATA or ADDRESS:DATA:ETHER");
  return { to, data, value: amount("--call")(ether) };
}

function textOf({ text, textFile }: ProposeFlags): string | undefined {
  if (textFile === undefined) return text;
  // UTF-16 takes up to twice the room, and its byte-order mark.
  const bytes = readBytes(textFile === "-" ? 0 : textFile, "the proposal's text", 2 * MAX_TEXT_BYTES + 2);
  return decodeText(bytes, "the proposal's text");
}

async function propose(flags: ProposeFlags, order: Order): Promise<void> {
  const { title, call: calls, safe, secret, expel, readmit, cancel } = flags;
  const [spending, text] = [spendingOf(flags, order), textOf(flags)];
  const files = flags.attach && loadProposalFiles().filesToAttach(flags.attach);
  const governance = {
    settings: settingsOf(flags),
    expel,
    readmit,
    cancel,
    addMembers: flags.addMember,
    removeMembers: flags.removeMember,
  };
  const opened = await openDao(flags);
  const draft = { title, text, calls, safe, secret, ...governance, ...(await spending(opened.dao)) };
  const tokens = readerTokens(opened, flags);

  const simulation = await opened.dao.simulate(draft, { tokens });
  const lines = callLines(simulation.calls).join("\n");
  if (flags.dryRun && flags.json) return printJson(simulation);
  if (lines !== "") (flags.dryRun ? print : note)(lines);
  for (const { message } of simulation.warnings) note(`warning: ${message}`);
  if (flags.dryRun) return note("nothing was posted");

  const { dao, signer, options } = await asMember(opened, flags);
  const attachments = files && (await loadProposalFiles().attachToProposal(opened, signer, files));
  const receipt = {
    ...(await dao.propose({ ...draft, attachments }, { ...options, tokens })),
    warnings: simulation.warnings,
  };
  report(flags, `posted proposal ${receipt.number}`, receipt, String(receipt.number));
  if (opened.file.app) note(`its page is ${linkTo(opened.file.app, dao, receipt.number)}`);
  if (receipt.warnings.length > 0 && !dao.lacks.includes("canceling")) {
    note(`if it is not what you meant, withdraw it with loi dao cancel ${receipt.number}`);
  }
}

export function definePropose(command: Command): void {
  withExamples(
    command,
    'loi dao propose --title "Pay for the audit" --pay 2 --to bob@oldcrypto.com --dry-run',
    'loi dao propose --title Fees --asset "$USDC" --pay 450 --to "$ANN" --pay 300 --to "$BOB"',
    'loi dao propose --title "Next year" --attach budget.pdf',
    'loi dao propose --title "Eve has left" --expel eve@oldcrypto.com --secret',
    'loi dao propose --title Upgrade --move-treasury "$NEW_DAO" --asset "$USDC"',
  );
  addTokenOption(addMemberOptions(command))
    .requiredOption("--title <title>", "one line; it is encrypted")
    .option("--text <text>", "the rest; it is encrypted")
    .addOption(new Option("--text-file <file>", "read the text from a file, or from stdin with -").conflicts("text"))
    .option("--attach <file>", "a file for the readers; it is encrypted, and may be repeated", repeated(String))
    .option("--secret", "vote by secret ballot")
    .option("--dry-run", "say what it would do and what looks wrong, and post nothing");
  const order = addSpendingOptions(command);
  command
    .option(
      "--call <address:data[:ether]>",
      "a call that the DAO makes; it is public, and may be repeated",
      repeated(parseCall),
    )
    .option("--safe <address>", "pay and call from this Safe, which has the DAO as a module")
    .option("--expel <subject>", "expel a member, named by subject or by nameplate", commaList)
    .option("--readmit <subject>", "let an expelled member join again", commaList)
    .option("--add-member <email>", "put an address on the DAO's list", commaList)
    .option("--remove-member <email>", "take an address off it", commaList)
    .option("--cancel <number>", "cancel another proposal, even one that has passed", repeated(proposalNumber));
  addSettingsOptions(command, { isNew: false }).action((flags: ProposeFlags) => propose(flags, order));
}
