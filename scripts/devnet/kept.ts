// What `loi devnet --keep` needs to resume, besides the chain's journal and the nodes' folders.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { z } from "zod";
import { addressField, versionField } from "../../client/encoding/fields";
import { readJson, writeJson } from "../../nodes/common/files";

const keptSchema = z.strictObject({
  version: versionField,
  /** The name of the folder with the journal, the shares and the logs. */
  run: z.string().regex(/^run-\w+$/),
  threshold: z.int().min(1),
  nodes: z.int().min(1),
  port: z.int().min(0),
  /** The port that each service got. */
  ports: z.record(z.string(), z.int()),
  contracts: z.strictObject({
    registry: addressField,
    ballotBox: addressField.optional(),
    names: addressField.optional(),
    factory: addressField.optional(),
    accounts: addressField.optional(),
  }),
  faucet: z.string(),
  /** Once it has run with the app: the sample DAO, and the key that the relayer's database belongs to. */
  app: z.strictObject({ dao: addressField, relayerKey: z.string() }).optional(),
});

export type Kept = z.infer<typeof keptSchema>;

export function readKept(folder: string): Kept | undefined {
  const path = resolve(folder, "kept.json");
  return existsSync(path) ? readJson(path, "the kept devnet's file", keptSchema) : undefined;
}

export function writeKept(folder: string, kept: Kept): void {
  writeJson(resolve(folder, "kept.json"), kept, { replace: true, secret: true });
}
