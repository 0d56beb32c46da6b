import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { useFastCurve } from "../../../client/crypto/fast";
import { createLogger } from "../../../nodes/common/log";
import { readNodeConfig } from "../../../nodes/issuer/config";
import { startIssuer } from "../../../nodes/issuer/issuer";
import { openKeyring } from "../../../nodes/issuer/keys";
import { SealPool } from "../../../nodes/issuer/seal-pool";
import { openBallotBox } from "../../../nodes/issuer/tally";
import { withExamples } from "../support/examples";
import { usageError } from "../support/output";
import { runUntilStopped } from "../support/service";
import { defineCheck } from "./check";
import { defineInit } from "./init";

export function define(command: Command): void {
  withExamples(
    command,
    "loi node init --network network.json",
    "loi node check --config node.json",
    "loi node --config node.json",
  )
    .option("--config <file>", "the config file of the node to run")
    .action(run);
  defineInit(command);
  defineCheck(command);
}

async function run(flags: { config?: string }): Promise<void> {
  if (flags.config === undefined)
    throw usageError("name the node's config with --config FILE; loi node init writes one");
  const config = readNodeConfig(flags.config);
  const log = createLogger(config.logLevel);
  await useFastCurve();
  const pool = new SealPool(availableParallelism());
  const ballotBox = await openBallotBox(config.key);
  const keyring = await openKeyring(config.key, log);
  const issuer = await startIssuer(config, { keyring, ballotBox, log, seal: pool.seal }).catch(
    async (error: unknown) => {
      await keyring.close();
      throw error;
    },
  );
  log.info({ url: issuer.url, providers: Object.keys(config.providers) }, "listening");
  await runUntilStopped({
    url: issuer.url,
    async close() {
      await issuer.close();
      ballotBox?.provider.destroy();
      await Promise.all([keyring.close(), pool.close()]);
      log.info("stopped");
    },
  });
}
