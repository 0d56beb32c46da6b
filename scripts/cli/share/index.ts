import type { Command } from "commander";
import { defineBackup } from "./backup";
import { defineFolder } from "./folder";
import { defineImport } from "./import";

export function define(command: Command): void {
  defineImport(command);
  defineBackup(command);
  defineFolder(command);
}
