import type { Command } from "commander";
import { describePolicy, type ListedMember, type MemberName, type PageOptions } from "../../../client/dao";
import { withExamples } from "../support/examples";
import { tokenCommandFor } from "../support/identity-flags";
import { addTokenOption } from "../support/keys";
import { note, printJson, printTable } from "../support/output";
import { addDaoOptions, addPageOptions, formatTime, noteNextPage, openDao, type DaoFlags } from "./open";
import { readerTokens } from "./reader-tokens";

/** For a line of text. Where there is no name, the pseudonym stands in. */
export function callName({ name, subject, duplicate }: MemberName): string {
  return duplicate ? `${name} (${subject}, one of several with this name)` : (name ?? subject);
}

function rowOf({ subject, name, nameplate, duplicate, account, live, expelled, expiresAt }: ListedMember): string[] {
  const standing = expelled ? "expelled" : `${live ? "until" : "lapsed"} ${formatTime(expiresAt)}`;
  if (name === subject) return [subject, account, standing];
  const shown =
    name === undefined ? (nameplate ? "(unread)" : "(unnamed)") : `${name}${duplicate ? " (DUPLICATE)" : ""}`;
  return [subject, account, standing, shown];
}

async function members(flags: DaoFlags & PageOptions & { token?: string }): Promise<void> {
  const opened = await openDao(flags);
  const { dao } = opened;
  const [readers, lacking] = [readerTokens(opened, flags), new Set<string>()];
  const page = await dao.members({
    limit: flags.limit,
    cursor: flags.cursor,
    tokens: async (identity) => (await readers(identity)) ?? void lacking.add(tokenCommandFor(identity)),
  });
  const listed = dao.policy.listed ? await dao.listedAddresses() : undefined;
  if (flags.json) return printJson({ ...page, listed });
  const { members: live, everJoined } = await dao.status();
  note(
    `${dao.name} is for ${describePolicy(dao.policy)}; live members: ${live}, lapsed or expelled: ${everJoined - live}`,
  );
  printTable(page.items.map(rowOf));
  if (listed) note(`on its list: ${listed.join(", ")}`);
  for (const command of lacking) note(`to read the nameplates, run ${command}`);
  noteNextPage(page.next);
}

export function defineMembers(command: Command): void {
  addTokenOption(addPageOptions(addDaoOptions(withExamples(command, "loi dao members --limit 50")))).action(members);
}
