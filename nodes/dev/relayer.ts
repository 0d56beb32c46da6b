import { Wallet } from "ethers";
import { connectRpc } from "../../client/chain";
import type { NetworkFile } from "../../client/network/file";
import type { Listening } from "../common/listen";
import { createLogger } from "../common/log";
import { relayerConfigSchema } from "../relayer/config";
import { startRelayer } from "../relayer/relayer";

export interface DevRelayerOptions extends Pick<NetworkFile, "factory" | "ballotBox" | "accounts"> {
  folder: string;
  rpc: string;
  port: number;
}

const PLENTY = 1e10;

/** The real relayer, with a config that pays for everyone and everything. */
export async function startDevRelayer(options: DevRelayerOptions, key: string): Promise<Listening> {
  const { folder, rpc, port, factory, ballotBox, accounts } = options;
  const config = relayerConfigSchema(folder).parse({
    server: { port, requestsPerMinute: 100_000 },
    rpc,
    sponsor: factory && { factory, domains: "all", budget: { perDao: PLENTY, perFounder: PLENTY, total: PLENTY } },
    // Also DAOs that were deployed with no founder.
    daos: "all",
    ballotBox,
    tallyEveryMs: 2000,
    accounts: accounts && { factory: accounts, domains: "all", budget: { perAccount: PLENTY, total: PLENTY } },
    budget: { perMember: PLENTY, total: PLENTY },
    batchWaitMs: 200,
  });
  const provider = await connectRpc(rpc);
  return startRelayer(config, { signer: new Wallet(key, provider), provider, log: createLogger(config.logLevel) });
}
