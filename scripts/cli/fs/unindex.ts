import { resolve } from "node:path";
import type { Command } from "commander";
import { LoIError } from "../../../client/errors";
import { Publication } from "../../../client/fs/publication";
import { chkUri, isUri, parseUri, plainUri } from "../../../client/fs/uri";
import { withExamples } from "../support/examples";
import { note } from "../support/output";
import { addWriterOptions, withHosts, type HostFlags } from "./hosts";
import { changePublished } from "./published";

function namesOf(what: string): string[] {
  if (!isUri(what)) return [resolve(what)];
  const uri = parseUri(what);
  return [plainUri(what), ...("file" in uri ? [chkUri(uri.file)] : [])];
}

async function unindex(what: string, flags: HostFlags): Promise<void> {
  const names = namesOf(what);
  const records = await changePublished((all) => {
    const named = all.filter(({ source, uris }) => [source, ...uris].some((name) => names.includes(name)));
    const shared = named.find(({ source, uris }) => !names.includes(source) && uris.length > 1);
    if (shared) {
      throw new LoIError(
        "several_versions",
        `other versions of ${shared.source} would go with this one; name that path to take back all`,
      );
    }
    for (const record of named) record.withdrawing = true;
    return named;
  });
  if (records.length === 0) {
    throw new LoIError("not_published", "this was not published from here; name the path that it had then, or its URI");
  }
  for (const { secret, hosts: urls } of records) {
    await withHosts(flags.host ?? urls, flags, (hosts) => new Publication(hosts, { secret }).withdraw()).catch(
      (error: unknown) => {
        throw error instanceof LoIError ? new LoIError(error.code, `${error.message}; run this again later`) : error;
      },
    );
    // With --host, the secret may still be needed for the others.
    if (urls.some((url) => flags.host?.includes(url) === false)) continue;
    await changePublished((all) => all.splice(0, all.length, ...all.filter((each) => each.secret !== secret)));
  }
  note("the hosts have dropped it; whoever has downloaded it still has it");
}

export function define(command: Command): void {
  addWriterOptions(
    command.argument("<file>", "the path that was published, which need not exist any more, or its URI"),
  ).action(unindex);
  withExamples(command, "loi fs unindex COPYING");
}
