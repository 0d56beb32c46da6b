/* eslint-disable @typescript-eslint/no-require-imports -- optional packages, and a chain that an open host never reads */
import type { Command } from "commander";
import type * as library from "../../client/dao";
import { createLogger } from "../../nodes/common/log";
import { readHostConfig } from "../../nodes/host/config";
import type * as server from "../../nodes/host/host";
import type { MemberLookup } from "../../nodes/host/writers";
import type * as chain from "./support/chain";
import { withExamples } from "./support/examples";
import type * as keys from "./support/keys";
import { addNetworkOption, requireNetworkFile, type NetworkFlags } from "./support/network-file";
import { requireOptionalPackages } from "./support/optional";
import { runUntilStopped } from "./support/service";

export function define(command: Command): void {
  command.requiredOption("--config <file>", "the host's config file; {} will do for a first try");
  withExamples(addNetworkOption(command).action(run), "loi host --config host.json");
}

async function run(flags: NetworkFlags & { config: string }): Promise<void> {
  const config = readHostConfig(flags.config);
  requireOptionalPackages("loi host", "nostr-tools", "ws", ...(typeof config.blocks === "string" ? [] : ["aws4fetch"]));
  const { startHost } = require("../../nodes/host/host") as typeof server;
  const log = createLogger(config.logLevel);
  const host = await startHost(config, { log, lookup: config.daos && (await lookupIn(config.daos, flags)) });
  log.info({ url: host.url, daos: config.daos ?? "none, so anyone may write" }, "listening");
  await runUntilStopped(host);
}

async function lookupIn(addresses: readonly string[], flags: NetworkFlags): Promise<MemberLookup> {
  const provider = await (require("./support/chain") as typeof chain).openChain(requireNetworkFile(flags));
  const mpk = await (require("./support/keys") as typeof keys).masterKeyOf(flags);
  const { Dao } = require("../../client/dao") as typeof library;
  const daos = new Map<string, library.Dao>();
  for (const address of addresses) daos.set(address.toLowerCase(), await Dao.connect({ mpk }, address, provider));
  return async (dao, account) => {
    const member = await daos.get(dao)?.member(account);
    return member?.live && member.account === account ? member.id : undefined;
  };
}
