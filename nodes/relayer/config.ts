import { dirname, resolve } from "node:path";
import { z } from "zod";
import { rpcFallbacksField } from "../../client/chain/settings";
import { addressField, secureUrlField, versionField } from "../../client/encoding/fields";
import { readJson } from "../common/files";
import { logLevelField } from "../common/log";
import { pathField, serverSettingsSchema } from "../common/server-settings";
import { accountSettingsSchema } from "./accounts";
import { sponsorSettingsSchema } from "./sponsor";

/** A relayer's config file. Relative paths start at `folder`. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the config's type is inferred from it
export function relayerConfigSchema(folder: string) {
  return z
    .strictObject({
      version: versionField,
      server: serverSettingsSchema(folder).prefault({}),
      rpc: secureUrlField,
      rpcFallbacks: rpcFallbacksField,
      chainId: z.int().min(1).optional(),
      daos: z.union([z.literal("all"), z.array(addressField).min(1).max(1000)]).optional(),
      sponsor: sponsorSettingsSchema.optional(),
      accounts: accountSettingsSchema.optional(),
      ballotBox: addressField.optional(),
      tallyEveryMs: z.int().min(100).max(86_400_000).default(60_000),
      database: pathField(folder).prefault("relayer.sqlite"),
      /** Gas in any 24 hours. */
      budget: z
        .strictObject({ perMember: z.int().min(1).default(6_000_000), total: z.int().min(1).default(100_000_000) })
        .prefault({}),
      maxFeeGwei: z.number().min(0.000000001).max(1_000_000).default(50),
      maxBatchSize: z.int().min(1).max(64).default(32),
      /** How long a join waits for others to share its transaction. */
      batchWaitMs: z.int().min(0).max(60_000).default(1000),
      confirmations: z.int().min(1).max(128).default(1),
      raiseFeeAfterMs: z.int().min(1000).default(60_000),
      logLevel: logLevelField,
    })
    .refine(
      ({ daos, sponsor, accounts }) => daos ?? sponsor ?? accounts,
      "it needs daos, sponsor or accounts, or it would pay for nothing",
    );
}

export type RelayerConfig = z.output<ReturnType<typeof relayerConfigSchema>>;

export function readRelayerConfig(path: string): RelayerConfig {
  return readJson(path, "the config file", relayerConfigSchema(dirname(resolve(path))));
}
