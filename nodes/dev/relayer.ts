import { Wallet } from "ethers";
import { connectRpc } from "../../client/chain";
import type { Listening } from "../common/listen";
import { createLogger } from "../common/log";
import { relayerConfigSchema } from "../relayer/config";
import { startRelayer } from "../relayer/relayer";

export interface DevRelayerOptions {
  folder: string;
  rpc: string;
  port: number;
  dao: string;
}

/** The real relayer, but it pays for every DAO, so that one made in the web app works at once. */
export async function startDevRelayer({ folder, rpc, port }: DevRelayerOptions, key: string): Promise<Listening> {
  const provider = await connectRpc(rpc);
  const server = { port, requestsPerMinute: 100_000 };
  const budget = { perMember: 1e9, total: 1e10 };
  const config = relayerConfigSchema(folder).parse({ server, rpc, daos: "all", budget, batchWaitMs: 200 });
  const log = createLogger(config.logLevel);
  return startRelayer(config, { signer: new Wallet(key, provider), provider, log });
}
