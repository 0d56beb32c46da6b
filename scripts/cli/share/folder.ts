// Looks into a key folder, and clears it of old shares.
import type { Command } from "commander";
import { useFastCurve } from "../../../client/crypto/fast";
import { LoIError } from "../../../client/errors";
import type { Roster } from "../../../client/network/registry";
import { listDamaged, listShares, sharingId } from "../../../nodes/issuer/keys/key-folder";
import { retireShares } from "../../../nodes/issuer/keys/retirement";
import { finalRoster } from "../../../nodes/issuer/keys/settings";
import { readShareFile, sameMasterKey, sameSharing, type ShareFile } from "../../../nodes/issuer/keys/share-file";
import { withRegistry } from "../dkg/registry-flags";
import { withExamples } from "../support/examples";
import { note, printJson, printTable } from "../support/output";
import { keySettingsOf, rosterFor, type FolderFlags } from "./key-settings";

export function defineFolder(parent: Command): void {
  withExamples(
    parent.command("list"),
    "loi share list --config node.json",
    "loi share list backup-1.json backup-2.json",
  )
    .description("show the shares of a key folder or of backups; it needs no passphrase")
    .argument("[backups...]", "backup files")
    .option("--config <file>", "the node's config file")
    .option("--folder <dir>", "the key folder, in place of --config")
    .option("--json", "print JSON")
    .action(list);

  withExamples(parent.command("prune"), "loi share prune --config node.json")
    .description("erase old shares, as a running node does, if enough nodes prove that they hold new ones")
    .requiredOption("--config <file>", "the node's config file")
    .action(prune);
}

async function list(backups: string[], flags: FolderFlags & { json?: boolean }): Promise<void> {
  const hasFolder = backups.length === 0 || flags.config !== undefined || flags.folder !== undefined;
  const settings = hasFolder ? keySettingsOf(flags) : undefined;
  const roster = settings && (await rosterFor(settings));
  const files = [...(settings ? listShares(settings.folder) : []), ...backups.map((path) => readShareFile(path))];
  const damaged = settings ? listDamaged(settings.folder) : [];
  const shares = files.map((file) => ({
    epoch: file.epoch,
    sharing: sharingId(file),
    index: file.index,
    threshold: file.commitments.length,
    ballotKey: file.ballotCommitments !== undefined,
    state: roster && stateOf(file, roster),
    path: file.path,
  }));
  if (flags.json) return printJson({ shares, damaged });
  const rows = shares.map(({ epoch, sharing, index, threshold, ballotKey, state = "-", path }) =>
    [epoch, sharing, index, threshold, ballotKey ? "yes" : "no", state, path].map(String),
  );
  printTable([["EPOCH", "SHARING", "NODE", "THRESHOLD", "BALLOT KEY", "STATE", "FILE"], ...rows]);
  for (const path of damaged) note(`${path} is damaged or was set aside; erase it yourself once the network is well`);
}

function stateOf(file: ShareFile, roster: Roster): string {
  if (sameSharing(file, roster)) return "present";
  if (roster.epoch > 0 && !sameMasterKey(file, roster)) return "foreign";
  return file.epoch > roster.epoch ? "pending" : "old";
}

async function prune(flags: { config: string }): Promise<void> {
  const { folder, finality } = keySettingsOf(flags);
  await useFastCurve();
  const final = await withRegistry(flags, (provider, registry) => finalRoster(provider, registry, finality));
  if (!final?.epoch) throw new LoIError("not_ready", "the registry has no final epoch yet, so nothing was erased");
  const { erased, kept, reason } = await retireShares(folder, final);
  for (const { epoch } of erased) note(`erased the share of epoch ${epoch}`);
  if (reason) {
    throw new LoIError(
      "too_few_nodes",
      `kept the share of epoch ${kept.map(({ epoch }) => epoch).join(", ")}: ${reason}`,
    );
  }
  note(`${folder} holds no share from before epoch ${final.epoch}`);
}
