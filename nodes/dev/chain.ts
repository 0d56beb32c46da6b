// A Hardhat chain behind JSON-RPC on loopback. It needs no Hardhat project, so it also runs from an installed package.
import { createServer } from "node:http";
import { resolveConfig } from "hardhat/internal/core/config/config-resolution";
import { createProvider } from "hardhat/internal/core/providers/construction";
import { JsonRpcHandler } from "hardhat/internal/hardhat-network/jsonrpc/handler";
import { listen, type Listening } from "../common/listen";

export const DEV_CHAIN_ID = 31337;

export interface ChainOptions {
  port?: number;
  chainId?: number;
  /** The time of the first block. The present if left out. */
  startsAt?: Date;
  hardfork?: string;
  /** Private keys to fund with a million ether each. Hardhat's well-known accounts if left out. */
  keys?: string[];
  /** Also mine a block this often, so that time passes when no one sends a transaction. */
  blockIntervalMs?: number;
}

export async function startChain(options: ChainOptions = {}): Promise<Listening> {
  const { port = 0, chainId = DEV_CHAIN_ID, startsAt, hardfork, keys, blockIntervalMs = 0 } = options;
  const hardhat = {
    chainId,
    // Otherwise each block is a second later than the last, and a busy chain runs ahead of the nodes' clocks.
    allowBlocksWithSameTimestamp: true,
    throwOnTransactionFailures: false,
    // With more, its estimate of a large transaction tries a limit above the cap of EIP-7825, and fails.
    blockGasLimit: 2 ** 24,
    mining: { auto: true, interval: blockIntervalMs },
    ...(startsAt && { initialDate: startsAt.toISOString() }),
    ...(hardfork && { hardfork }),
    ...(keys && { accounts: keys.map((privateKey) => ({ privateKey, balance: (10n ** 24n).toString() })) }),
  };
  const provider = await createProvider(resolveConfig(__filename, { networks: { hardhat } }), "hardhat");
  const { handleHttp } = new JsonRpcHandler(provider);
  const server = createServer((request, response) => void handleHttp(request, response));
  const listening = await listen(server, "127.0.0.1", port);
  return {
    url: listening.url,
    async close() {
      await provider.request({ method: "evm_setIntervalMining", params: [0] });
      await listening.close();
    },
  };
}
