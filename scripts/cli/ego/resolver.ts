// The resolver of loi resolve and loi dns.
import type { Command } from "commander";
import { Resolver } from "../../../client/names/lookup/resolver";
import { parseServer, type DnsServer } from "../../../nodes/dns/exchange";
import { dnsLookup } from "../../../nodes/dns/lookup";
import { addNetworkOption, findNetworkFile, type NetworkFlags } from "../support/network-file";
import { homeEgos, readingBoard } from "./context";

export interface ResolverFlags extends NetworkFlags {
  fallback?: DnsServer;
  allowLocalDns?: boolean;
}

export function addResolverOptions(command: Command): Command {
  return addNetworkOption(command)
    .option("-d, --fallback <address>", "a DNS server for names outside GNS (default: none)", (text) =>
      parseServer(text),
    )
    .option("--allow-local-dns", "follow GNS2DNS records to loopback and private addresses, as on a devnet");
}

export async function homeResolver(flags: ResolverFlags, publishedOnly: boolean = false): Promise<Resolver> {
  const file = findNetworkFile(flags);
  return new Resolver({
    board: file || publishedOnly ? await readingBoard(flags) : undefined,
    egos: homeEgos(),
    publishedOnly,
    dns: dnsLookup({ fallback: flags.fallback, allowLocal: flags.allowLocalDns ?? file?.devnet !== undefined }),
  });
}
