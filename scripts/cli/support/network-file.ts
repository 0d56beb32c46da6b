import type { Command } from "commander";
import { networkFileSchema, unknownFieldsWarning, type NetworkFile } from "../../../client/network/file";
import { readJson } from "../../../nodes/common/files";
import { note, usageError } from "./output";

export interface NetworkFlags {
  network?: string;
}

const warnedOf = new Set<string>();

export function addNetworkOption(command: Command): Command {
  return command.option("--network <file>", "the network file (default: $LOI_NETWORK)");
}

/** The network file, if a flag or the environment names one. */
export function findNetworkFile({ network = process.env.LOI_NETWORK }: NetworkFlags): NetworkFile | undefined {
  if (!network) return undefined;
  const file = readJson(network, "the network file", networkFileSchema);
  const warning = unknownFieldsWarning(file);
  if (warning && !warnedOf.has(network)) note(`warning: ${warning}`);
  warnedOf.add(network);
  return file;
}

export function requireNetworkFile(flags: NetworkFlags): NetworkFile {
  const file = findNetworkFile(flags);
  if (!file) throw usageError("name a network file with --network FILE or LOI_NETWORK; loi devnet writes one");
  return file;
}
