import type { Command } from "commander";
import { messageOf } from "../../client/errors";
import type * as proxy from "../../nodes/proxy/proxy";
import { certificatePath } from "../../nodes/proxy/reclaim";
import { Tunnels } from "../../nodes/tunnel/client";
import { addResolverOptions, homeResolver, type ResolverFlags } from "./ego/resolver";
import { withExamples } from "./support/examples";
import { exitTokens } from "./support/exit-token";
import { homePath } from "./support/home";
import { requireOptionalPackages } from "./support/optional";
import { note } from "./support/output";
import { runUntilStopped } from "./support/service";
import { integer } from "./support/values";

interface Flags extends ResolverFlags {
  port: number;
  openidPort: number;
  email?: string;
}

export function define(command: Command): void {
  addResolverOptions(command)
    .option("-p, --port <port>", "the port on loopback; 0 picks a free one", integer("--port", 0, 65535), 7777)
    .option(
      "--openid-port <port>",
      "where loi openid listens, for api.reclaim",
      integer("--openid-port", 1, 65535),
      7776,
    )
    .option("-e, --email <subject>", "whose kept token to show to exits, if several fit")
    .action(run);
  withExamples(command, "loi proxy", "curl --socks5-hostname 127.0.0.1:7777 http://www.alice/");
}

async function run(flags: Flags): Promise<void> {
  requireOptionalPackages("loi proxy", "@pondwader/socks5-server");
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it needs an optional package
  const { startProxy } = require("../../nodes/proxy/proxy") as typeof proxy;
  const folder = homePath("proxy");
  const server = await startProxy({
    port: flags.port,
    resolver: await homeResolver(flags),
    tunnels: new Tunnels(),
    tokenFor: exitTokens(flags),
    openid: { host: "127.0.0.1", port: flags.openidPort },
    folder,
    onError: (name, error) => note(`${name}: ${messageOf(error)}`),
  });
  note(`the certificate of https://api.reclaim is ${certificatePath(folder)}`);
  await runUntilStopped(server);
}
