// Where an operator's commands find the key folder and the registry.
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import { z } from "zod";
import { versionField } from "../../../client/encoding/fields";
import { readRoster, type Roster } from "../../../client/network/registry";
import { readJson } from "../../../nodes/common/files";
import { keySettingsSchema, type KeySettings } from "../../../nodes/issuer/keys/settings";
import { openChain } from "../support/chain";
import { usageError } from "../support/output";

export interface FolderFlags {
  config?: string;
  folder?: string;
  passphraseFile?: string;
}

export function addFolderOptions(command: Command): Command {
  return command
    .option("--config <file>", "the node's config file")
    .option("--folder <dir>", "the key folder, in place of --config")
    .option("--passphrase-file <file>", "the shares' passphrase (default: the config's, or $LOI_SHARE_PASSPHRASE)");
}

export function keySettingsOf({ config, folder, passphraseFile }: FolderFlags): KeySettings {
  if (config !== undefined && folder === undefined) {
    // Only this part is read, so that a key can be made before the providers are set up.
    const schema = z.object({ version: versionField, key: keySettingsSchema(dirname(resolve(config))) });
    const { key } = readJson(config, "the config file", schema);
    return { ...key, passphraseFile: passphraseFile ?? key.passphraseFile };
  }
  if (folder !== undefined && config === undefined) return { folder, passphraseFile };
  throw usageError("give either --config or --folder");
}

/** What the registry of these settings holds, if they name one. */
export async function rosterFor(settings: KeySettings): Promise<Roster | undefined> {
  const { registry } = settings;
  if (!registry) return undefined;
  const provider = await openChain(settings);
  return readRoster(provider, registry).finally(() => provider.destroy());
}
