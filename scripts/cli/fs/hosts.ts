// The flags that say which hosts to use, and as whom.
import type { Command } from "commander";
import { LoIError } from "../../../client/errors";
import type { Hosts } from "../../../client/hosts/hosts";
import type { HostMember } from "../../../client/hosts/pass";
import { connectHosts } from "../../../nodes/host/socket";
import type * as accounts from "../dao/account";
import type * as daos from "../dao/open";
import { addAccountOptions, givenAccount, type AccountFlags } from "../support/chain";
import { addNetworkOption, findNetworkFile, type NetworkFlags } from "../support/network-file";
import { usageError } from "../support/output";
import { integer } from "../support/values";

export interface HostFlags extends NetworkFlags, AccountFlags {
  host?: string[];
  dao?: string;
  email?: string;
  json?: boolean;
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function addHostOptions(command: Command): Command {
  return addNetworkOption(command)
    .option("--host <url>", "a host to use in place of the network file's; it may be repeated", collect)
    .option("-a, --anonymity <level>", "only 0 is offered: hosts see your address", refuseAnonymity);
}

export function addWriterOptions(command: Command): Command {
  return addAccountOptions(addHostOptions(command))
    .option("--dao <address>", "your DAO, for hosts that serve only members (default: the network file's)")
    .option("-e, --email <subject>", "which member you are, if you keep the tokens of several");
}

function refuseAnonymity(text: string): number {
  if (integer("--anonymity", 0, 2 ** 32 - 1)(text) === 0) return 0;
  throw new LoIError(
    "not_supported",
    "an anonymity level above 0 needs GNUnet's routing through other peers and their cover traffic. Here you talk to " +
      "hosts directly, and they see your address, though no content; leave out -a, and use a proxy that you trust if that matters",
  );
}

export function hostUrls(flags: HostFlags): string[] {
  return flags.host ?? findNetworkFile(flags)?.hosts ?? [];
}

export async function withHosts<T>(urls: string[], flags: HostFlags, task: (hosts: Hosts) => Promise<T>): Promise<T> {
  if (urls.length === 0) throw usageError("name a host with --host URL, or a network file that has hosts");
  let member: Promise<HostMember | undefined> | undefined;
  const hosts = connectHosts(urls, { member: () => (member ??= memberOf(flags)) });
  return task(hosts).finally(() => hosts.close());
}

/* eslint-disable @typescript-eslint/no-require-imports -- the DAO's code is slow to load, and most hosts never ask */
async function memberOf(flags: HostFlags): Promise<HostMember | undefined> {
  if ((flags.dao ?? findNetworkFile(flags)?.dao) === undefined) return undefined;
  const opened = await (require("../dao/open") as typeof daos).openDao(flags);
  const given = await givenAccount(flags);
  return {
    dao: opened.dao.address,
    signer: given ?? (await (require("../dao/account") as typeof accounts).ownAccount(opened, flags)),
  };
}
