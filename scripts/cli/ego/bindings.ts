// The commands that tie an ego to an LoI identity.
import type { Command } from "commander";
import type { Token } from "../../../client/crypto/token";
import { LoIError } from "../../../client/errors";
import { Bindings } from "../../../client/names/zones/bindings";
import { addSubjectOptions, identityOf, tokenCommandFor } from "../support/identity-flags";
import { addTokenOption, chooseToken, givenToken, masterKeyOf, type TokenFlags } from "../support/keys";
import { note, print } from "../support/output";
import { keptIdentities, keptToken } from "../support/token-store";
import { addBoardOptions, chooseEgo, homeEgos, payingBoard, readingBoard, type BoardFlags } from "./context";

type Flags = BoardFlags & TokenFlags;

const tokenOf = async (flags: Flags): Promise<Token> => chooseToken(await masterKeyOf(flags), flags);

export function defineBindings(command: Command): void {
  const add = (usage: string, description: string): Command =>
    addBoardOptions(addTokenOption(addSubjectOptions(command.command(usage).description(description))));

  add("bind [name]", "make your email address lead to an ego; both become public for good").action(
    async (name: string | undefined, flags: Flags) => {
      const [ego, token] = [await chooseEgo(name), await tokenOf(flags)];
      await new Bindings(await payingBoard(flags)).bind(token, ego.key);
      note(`${token.identity.subject} now leads to ${ego.name}`);
    },
  );
  add("unbind", "make your email address lead nowhere").action(async (flags: Flags) => {
    const token = await tokenOf(flags);
    await new Bindings(await payingBoard(flags)).unbind(token);
    note(`${token.identity.subject} no longer leads to a zone`);
  });
  add("backup [name]", "post an ego, encrypted to your identity; the identity becomes public")
    .option("--key-only", "leave out the records")
    .action(async (name: string | undefined, flags: Flags & { keyOnly?: boolean }) => {
      const [ego, token] = [await chooseEgo(name), await tokenOf(flags)];
      await new Bindings(await payingBoard(flags)).backUp(token, homeEgos(), ego.name, { keyOnly: flags.keyOnly });
      note(`backed up ${ego.name} to ${token.identity.describe()}; log in and run loi ego restore to get it back`);
    });
  add("restore", "get back the egos that you backed up to your identity").action(restore);
}

async function restore(flags: Flags): Promise<void> {
  const mpk = await masterKeyOf(flags);
  const given = givenToken(mpk, flags);
  // Any kept token tells whose backups to look for, also one of an earlier month.
  const identity =
    given?.identity ??
    (flags.email === undefined
      ? chooseToken(mpk, { ...flags, month: flags.month ?? keptIdentities(mpk)[0]?.month }).identity
      : identityOf(flags));
  const bindings = new Bindings(await readingBoard(flags));
  const months = await bindings.backupMonths(identity);
  if (months.length === 0) throw new LoIError("no_backup", `${identity.subject} has no backup on this network`);
  const missing: string[] = [];
  for (const holder of months.map((month) => identity.inMonth(month))) {
    const token = given?.identity.equals(holder) ? given : keptToken(mpk, holder);
    if (!token) missing.push(`\n  ${tokenCommandFor(holder)}`);
    for (const { name, key } of token ? await bindings.restore(token, homeEgos()) : []) {
      print(`${name} - ${key.id.toString()} - ${key.id.type}`);
    }
  }
  if (missing.length === 0) return note("every ego that was backed up is here");
  const advice = `a backup opens with the token of its month; run this, then loi ego restore again:${missing.join("")}`;
  if (missing.length === months.length) throw new LoIError("token_needed", advice);
  note(`there are more backups: ${advice}`);
}
