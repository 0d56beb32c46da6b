import { Option, type Command } from "commander";
import { isLoopback } from "../../client/encoding/url";
import { startWeb } from "../../nodes/web/server";
import { publicPart, writeSite } from "../../nodes/web/site";
import { withExamples } from "./support/examples";
import { addNetworkOption, requireNetworkFile, type NetworkFlags } from "./support/network-file";
import { note } from "./support/output";
import { runUntilStopped } from "./support/service";
import { secureUrl } from "./support/url-flag";
import { integer } from "./support/values";

interface Flags extends NetworkFlags {
  host: string;
  port: number;
  out?: string;
  publicRpc?: string;
}

export function define(command: Command): void {
  addNetworkOption(withExamples(command, "loi web --network network.json", "loi web --network network.json --out site"))
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .option("--port <port>", "the port; 0 picks a free one", integer("--port", 0, 65_535), 8080)
    .addOption(new Option("--out <dir>", "write a folder for a static host, and exit").conflicts(["host", "port"]))
    .option("--public-rpc <url>", "the endpoint that visitors use (default: the file's)", secureUrl("--public-rpc"))
    .action(run);
}

async function run({ out, host, port, ...flags }: Flags): Promise<void> {
  const { file, leftOut } = publicPart(requireNetworkFile(flags), flags.publicRpc);
  if (leftOut.length > 0) note(`not published: ${leftOut.join(", ")}`);
  if (!file.relayer) note("warning: the network file names no relayer, so members need a wallet with ether");
  if (out !== undefined) {
    writeSite(out, file);
    return note(`wrote ${out}; have its host send the headers in the file _headers`);
  }
  if (!isLoopback(host)) note("the app works only over https, so put a proxy that ends TLS in front of it");
  await runUntilStopped(await startWeb({ host, port, file }));
}
