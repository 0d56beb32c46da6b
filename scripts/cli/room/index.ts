import type { Command } from "commander";
import { requireFilePackages } from "../fs/load";
import type * as commands from "./commands";

export function define(command: Command): void {
  requireFilePackages("loi room");
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it loads optional packages
  (require("./commands") as typeof commands).defineCommands(command);
}
