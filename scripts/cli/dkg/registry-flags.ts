import type { Command } from "commander";
import type { JsonRpcProvider } from "ethers";
import { LoIError } from "../../../client/errors";
import type { NetworkFile } from "../../../client/network/file";
import { keySettingsOf } from "../share/key-settings";
import { openChain } from "../support/chain";
import { addNetworkOption, requireNetworkFile, type NetworkFlags } from "../support/network-file";
import { usageError } from "../support/output";

export interface RegistryFlags extends NetworkFlags {
  config?: string;
}

export function addRegistryOptions(command: Command): Command {
  return addNetworkOption(command.option("--config <file>", "a node's config file, in place of a network file"));
}

/** Runs `task` on the registry that a node's config or the network file names. */
export async function withRegistry<T>(
  flags: RegistryFlags,
  task: (provider: JsonRpcProvider, registry: string) => Promise<T>,
): Promise<T> {
  const { config } = flags;
  if (config !== undefined && flags.network !== undefined) throw usageError("give either --config or --network");
  const location: Pick<NetworkFile, "rpc" | "rpcFallbacks" | "chainId" | "registry"> =
    config === undefined ? requireNetworkFile(flags) : keySettingsOf({ config });
  if (!location.registry) {
    const where = config === undefined ? "the network file" : `key in ${config}`;
    throw new LoIError("invalid_config", `this command needs a registry: add rpc and registry to ${where}`);
  }
  const provider = await openChain(location);
  return task(provider, location.registry).finally(() => provider.destroy());
}
