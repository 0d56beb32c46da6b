// A backup is a share file under a passphrase of its own.
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import { LoIError } from "../../../client/errors";
import { readPassphrase } from "../../../nodes/common/passphrase";
import { findShare, listShares, saveShare, setAsideUnopenable } from "../../../nodes/issuer/keys/key-folder";
import { sharePassphrase, type KeySettings } from "../../../nodes/issuer/keys/settings";
import {
  openShare,
  readShareFile,
  sameMasterKey,
  sameSharing,
  writeShareFile,
  type ShareFile,
} from "../../../nodes/issuer/keys/share-file";
import { withExamples } from "../support/examples";
import { note, usageError } from "../support/output";
import { addFolderOptions, keySettingsOf, rosterFor, type FolderFlags } from "./key-settings";

interface BackupFlags extends FolderFlags {
  backupPassphraseFile?: string;
}

export function defineBackup(parent: Command): void {
  const subcommand = (name: string, description: string, example: string): Command =>
    addFolderOptions(withExamples(parent.command(name), example).description(description)).option(
      "--backup-passphrase-file <file>",
      "the backup's passphrase (default: $LOI_BACKUP_PASSPHRASE)",
    );

  subcommand(
    "backup",
    "copy the present share to a file with its own passphrase",
    "loi share backup --config node.json --out backup.json --backup-passphrase-file backup.passphrase",
  )
    .requiredOption("--out <file>", "a new file")
    .action(backUp);

  subcommand(
    "restore",
    "check a backup or a dealt share and put it into a key folder",
    "loi share restore backup.json --config node.json --backup-passphrase-file backup.passphrase",
  )
    .argument("<file>", "the backup")
    .option("--set-aside", "rename the folder's own file of this share, if the passphrase does not open it")
    .action(restore);
}

async function backUp(flags: BackupFlags & { out: string }): Promise<void> {
  const settings = keySettingsOf(flags);
  if (dirname(resolve(flags.out)) === resolve(settings.folder)) {
    throw usageError("a backup in the key folder would be lost with it; choose another place with --out");
  }
  const held = openShare(await presentShare(settings), sharePassphrase(settings));
  writeShareFile(flags.out, held, backupPassphrase(flags));
  note(`wrote node ${held.share.index}'s share of epoch ${held.epoch} to ${flags.out}`);
  note("destroy earlier backups once loi network status shows that every node serves this epoch");
}

async function restore(path: string, flags: BackupFlags & { setAside?: boolean }): Promise<void> {
  const settings = keySettingsOf(flags);
  const file = readShareFile(path);
  const roster = await rosterFor(settings);
  if (roster && !sameMasterKey(file, roster)) {
    throw new LoIError("share_mismatch", `${path} is not a share of the registry's master key; check key.registry`);
  }
  const [held, passphrase] = [openShare(file, backupPassphrase(flags)), sharePassphrase(settings)];
  const present = findShare(settings.folder, file);
  const aside = present && setAsideUnopenable(present, passphrase, flags.setAside);
  if (aside) note(`set aside a share file that does not open as ${aside}`);
  const saved = saveShare(settings.folder, held, passphrase);
  note(`wrote node ${file.index}'s share of epoch ${file.epoch} to ${saved}`);
  if (roster && !sameSharing(file, roster)) {
    note(
      `the registry is in epoch ${roster.epoch}, so the node cannot serve with this share; ` +
        `reshare if ${roster.threshold} nodes hold present shares, and otherwise run loi network recover`,
    );
  }
}

function backupPassphrase({ backupPassphraseFile }: BackupFlags): string {
  return readPassphrase(backupPassphraseFile, "LOI_BACKUP_PASSPHRASE", "the backup");
}

async function presentShare(settings: KeySettings): Promise<ShareFile> {
  const roster = await rosterFor(settings);
  const [file, ...others] = listShares(settings.folder).filter((each) => !roster || sameSharing(each, roster));
  if (!file) throw new LoIError("share_needed", `${settings.folder} holds no share of the present epoch`);
  if (others.length === 0) return file;
  throw new LoIError("invalid_config", `${settings.folder} holds several shares; use a config that names the registry`);
}
