import { basename } from "node:path";
import type { Command } from "commander";
import { hasCode, LoIError } from "../../client/errors";
import { normalizeProvider } from "../../client/identity/provider";
import { readChallenge } from "../../client/login/card-challenge";
import { signedContent } from "../../client/login/card-container";
import { MAX_SIGNED_FILE_BYTES } from "../../client/login/card-file";
import { readBytes, writeAtomically } from "../../nodes/common/files";
import { MADE_UP } from "../../nodes/dev/card/layouts";
import { CARD_PROVIDERS, findPerson, PEOPLE } from "../../nodes/dev/card/people";
import { signWithMadeUpCard } from "../../nodes/dev/card/remote";
import { withExamplesUnder } from "./support/examples";
import { addNetworkOption, requireNetworkFile, type NetworkFlags } from "./support/network-file";
import { note, printJson, printTable, usageError } from "./support/output";

interface SignFlags extends NetworkFlags {
  holder: string;
  provider?: string;
  output?: string;
}

export function define(command: Command): void {
  addNetworkOption(command.command("sign <file>"))
    .description("sign a file as a card's app would")
    .option("--holder <name>", "whose card to use; see loi card list", "alice")
    .option("-P, --provider <name>", "the card's country (default: the challenge's, or dic.it)", normalizeProvider)
    .option("-o, --output <file>", "the signed file; NAME.asice gives Estonia's format (default: FILE.p7m)")
    .action(sign);
  command.command("list").description("show the made-up cards").option("--json", "print JSON").action(list);
  withExamplesUnder(command, { sign: "loi card sign challenge.json --holder alice", list: "loi card list" });
}

async function sign(path: string, flags: SignFlags): Promise<void> {
  const { name, born } = findPerson(flags.holder);
  const content = readBytes(path, "the file", MAX_SIGNED_FILE_BYTES);
  const { provider = providerIn(content), output = `${path}.p7m` } = flags;
  if (output === "-") throw usageError("-o takes the name of a file");
  const containedAs = /\.(asice|sce|bdoc)$/i.test(output) ? basename(path) : undefined;
  const signed = await signWithMadeUpCard(requireNetworkFile(flags).devnet, provider, name, content, containedAs);
  writeAtomically(output, signed, { replace: await mayReplace(output, content) });
  note(`wrote ${output}, signed with the made-up ${provider} card of ${name}, born in ${born}`);
}

/** A signed challenge or a made-up signature is soon made again. A document that a real card signed is not. */
async function mayReplace(path: string, input: Uint8Array): Promise<boolean> {
  try {
    const existing = Buffer.from(readBytes(path, "the file", MAX_SIGNED_FILE_BYTES));
    const content = await signedContent(existing);
    return !existing.equals(input) && (existing.includes(MADE_UP) || Boolean(readChallenge(content)));
  } catch (error) {
    if (error instanceof LoIError) return false;
    throw error;
  }
}

function providerIn(content: Uint8Array): string {
  try {
    return readChallenge(content).provider;
  } catch (error) {
    if (hasCode(error, "invalid_challenge", "invalid_encoding")) return "dic.it";
    throw error;
  }
}

function list({ json }: { json?: boolean }): void {
  if (json) return printJson(PEOPLE);
  const rows = PEOPLE.map(({ name, born, codes }) => [
    name,
    String(born),
    ...CARD_PROVIDERS.map((each) => codes[each]),
  ]);
  printTable([["holder", "born", ...CARD_PROVIDERS], ...rows]);
}
