import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { printable } from "../../../client/encoding/text";
import { hasCode } from "../../../client/errors";
import { DirectoryWriter } from "../../../client/fs/directory";
import { DIRECTORY_TYPE } from "../../../client/fs/metadata";
import { searchFiles, type SearchResult } from "../../../client/fs/search";
import { writeAtomically } from "../../../nodes/common/files";
import { withExamples } from "../support/examples";
import { note, print, printJson, usageError } from "../support/output";
import { stopRequested } from "../support/service";
import { integer } from "../support/values";
import { parseDuration } from "../zone/duration";
import { addHostOptions, hostUrls, withHosts, type HostFlags } from "./hosts";
import { downloadCommand, metadataLines } from "./results";

const ASK_AGAIN_MS = 3000;

interface SearchFlags extends HostFlags {
  /** In milliseconds. */
  timeout?: number;
  results?: number;
  output?: string;
  verbose?: boolean;
}

function parseTimeout(text: string): number {
  const seconds = parseDuration(text);
  if (seconds === undefined) throw usageError("-t takes seconds or a time such as 5m, or 0 for no end");
  return seconds === 0 ? Infinity : seconds * 1000;
}

function show({ uri, metadata, next }: SearchResult, number: number, { verbose }: SearchFlags): void {
  const details = metadataLines(metadata.filter(({ type }) => verbose === true || type !== "filename"));
  const update = verbose && next !== undefined ? [`    next: ${printable(next)}`] : [];
  print([`#${number}:`, downloadCommand(uri, metadata), ...details, ...update, ""].join("\n"));
}

async function search(words: string[], flags: SearchFlags): Promise<void> {
  const { timeout = 0, results: most = Infinity } = flags;
  const [found, end, stop] = [new Map<string, SearchResult>(), Date.now() + timeout, new AbortController()];
  await withHosts(hostUrls(flags), flags, async (hosts) => {
    for (let first = true; ; first = false) {
      // A search that goes on outlasts the hosts' outages.
      const results = await searchFiles(hosts, words).catch((error: unknown) => {
        if (first || !hasCode(error, "unreachable")) throw error;
        return [];
      });
      for (const result of results) {
        if (found.has(result.uri) || found.size >= most) continue;
        found.set(result.uri, result);
        if (!flags.json) show(result, found.size, flags);
      }
      if (found.size >= most || Date.now() >= end) return;
      if (first) void stopRequested().then(() => stop.abort());
      await sleep(Math.min(ASK_AGAIN_MS, end - Date.now()), undefined, stop).catch(() => undefined);
      if (stop.signal.aborted) return;
    }
  });
  if (flags.json) printJson({ items: [...found.values()] });
  if (found.size === 0) note("nothing was found; a keyword must match exactly, also in letter case");
  if (flags.output === undefined) return;
  const directory = new DirectoryWriter([{ type: "mimetype", value: DIRECTORY_TYPE }]);
  for (const result of found.values()) directory.add(result);
  writeAtomically(flags.output, directory.finish());
}

export function define(command: Command): void {
  command
    .argument("<keyword...>", "keywords, of which +WORD is mandatory; or one ksk or sks URI")
    .option(
      "-t, --timeout <seconds>",
      "go on looking for this long, or with 0 until stopped (default: ask once)",
      parseTimeout,
    )
    .option("-N, --results <count>", "stop after this many", integer("--results", 1, 1e6))
    .option("-o, --output <file>", "also save the results as a directory")
    .option("-V, --verbose", "show all metadata")
    .option("--json", "print JSON");
  withExamples(addHostOptions(command).action(search), "loi fs search budget +2026", 'loi fs search "Das Kapital"');
}
