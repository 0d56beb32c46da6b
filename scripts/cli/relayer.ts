import type { Command } from "commander";
import { createLogger } from "../../nodes/common/log";
import { readRelayerConfig } from "../../nodes/relayer/config";
import { startRelayer } from "../../nodes/relayer/relayer";
import { addAccountOptions, loadAccount, openChain, type AccountFlags } from "./support/chain";
import { withExamples } from "./support/examples";
import { runUntilStopped } from "./support/service";

export function define(command: Command): void {
  addAccountOptions(command.requiredOption("--config <file>", "the relayer's config file")).action(run);
  withExamples(command, "loi relayer --config relayer.json");
}

async function run(flags: AccountFlags & { config: string }): Promise<void> {
  const config = readRelayerConfig(flags.config);
  const log = createLogger(config.logLevel);
  const provider = await openChain(config);
  const signer = (await loadAccount(flags)).connect(provider);
  const relayer = await startRelayer(config, { signer, provider, log });
  log.info(
    { url: relayer.url, account: signer.address, daos: config.daos, sponsors: config.sponsor?.domains },
    "listening",
  );
  await runUntilStopped(relayer);
}
