import type { Command } from "commander";
import { defineDeploy } from "./deploy";
import { defineFollow } from "./follow";
import { defineRecover } from "./recover";
import { defineStatus } from "./status";

export function define(command: Command): void {
  defineStatus(command);
  defineDeploy(command);
  defineRecover(command);
  defineFollow(command);
}
