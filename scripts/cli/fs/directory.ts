import type { Command } from "commander";
import { printable } from "../../../client/encoding/text";
import { LoIError } from "../../../client/errors";
import { MAX_DIRECTORY_BYTES, readDirectory, type Directory } from "../../../client/fs/directory";
import { valueOf } from "../../../client/fs/metadata";
import { readBytes } from "../../../nodes/common/files";
import { withExamples } from "../support/examples";
import { print, printJson } from "../support/output";
import { metadataLines } from "./results";

function open(path: string): Directory {
  const bytes = readBytes(path, "the directory", MAX_DIRECTORY_BYTES);
  try {
    const { metadata, entries } = readDirectory(bytes);
    return { metadata, entries: entries.map(({ uri, metadata }) => ({ uri, metadata })) };
  } catch (error) {
    throw error instanceof LoIError ? new LoIError(error.code, `${path}: ${error.message}`) : error;
  }
}

function list(paths: string[], { json }: { json?: boolean }): void {
  const directories = paths.map((path) => ({ path, ...open(path) }));
  if (json) return printJson({ items: directories });
  for (const { path, metadata, entries } of directories) {
    print([`${printable(path)}:`, ...metadataLines(metadata)].join("\n"));
    for (const { uri, metadata: own } of entries) {
      const others = own.filter(({ type }) => type !== "filename");
      print([`${printable(valueOf(own, "filename") ?? "(no name)")} ${uri}`, ...metadataLines(others)].join("\n"));
    }
  }
}

export function define(command: Command): void {
  command
    .argument("<file...>", "directories, whose names usually end in .gnd")
    .option("--json", "print JSON")
    .action(list);
  withExamples(command, "loi fs directory minutes.gnd");
}
