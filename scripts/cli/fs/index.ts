import type { Command } from "commander";
import { requireFilePackages } from "./load";

const COMMANDS = {
  publish: "store a file or a folder on the hosts, and print its URI",
  search: "find files by keyword, or in a namespace",
  download: "fetch a file or a folder by its URI",
  directory: "list a directory that was downloaded",
  unindex: "take back what was published from this machine",
};

export function define(command: Command): void {
  requireFilePackages("loi fs");
  for (const [name, summary] of Object.entries(COMMANDS)) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- they load optional packages
    (require(`./${name}`) as { define(command: Command): void }).define(command.command(name).description(summary));
  }
}
