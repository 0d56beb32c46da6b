import { isIP } from "node:net";
import type { Command } from "commander";
import { isLoopback } from "../../client/http/fetch";
import { createLogger } from "../../nodes/common/log";
import { startGateway } from "../../nodes/dns/gateway";
import { addResolverOptions, homeResolver, type ResolverFlags } from "./ego/resolver";
import { withExamples } from "./support/examples";
import { note, usageError } from "./support/output";
import { runUntilStopped } from "./support/service";
import { integer } from "./support/values";

interface Flags extends ResolverFlags {
  host: string;
  port: number;
  publishedOnly?: boolean;
}

export function define(command: Command): void {
  addResolverOptions(command)
    .option("--host <address>", "the IP address to listen on", "127.0.0.1")
    .option("-p, --port <port>", "the port for UDP and TCP; 0 picks a free one", integer("--port", 0, 65535), 5353)
    .option("--published-only", "do not answer with private records; always so beyond loopback")
    .action(run);
  withExamples(command, "loi dns --port 5353");
}

async function run(flags: Flags): Promise<void> {
  const { host, port, fallback } = flags;
  if (!isIP(host)) throw usageError("--host takes an IP address, such as 127.0.0.1");
  if (fallback?.host === host && fallback.port === port) throw usageError("--fallback names the gateway itself");
  const shared = !isLoopback(host);
  if (shared && fallback) note("warning: anyone who can reach this address can use your fallback server through it");
  const resolver = await homeResolver(flags, shared || flags.publishedOnly);
  await runUntilStopped(await startGateway({ host, port, resolver, fallback, log: createLogger("info") }));
}
