import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { Provider } from "ethers";
import { concat, equalBytes } from "../../../client/encoding/bytes";
import { askBox, readBallotCommitments } from "../../../client/network/ballot-keys";
import type { Roster } from "../../../client/network/registry";
import { fileError } from "../../common/files";
import { listDamaged, listShares } from "../keys/key-folder";
import { sharePassphrase, type KeySettings } from "../keys/settings";
import { openShare, sameMasterKey, sameSharing, type HeldShare } from "../keys/share-file";
import { failed, ok, skipped, warning, type Report, type Verdict } from "./report";

/** Throws unless this user can write in `folder`, or make it. */
export function requireWritable(folder: string): void {
  let nearest = folder;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    // The slash makes a plain file fail too.
    accessSync(`${nearest}/`, constants.W_OK);
  } catch (error) {
    throw fileError(error, `write in ${folder}`);
  }
}

/** Returns the present share, if it opens. */
export async function checkShare(report: Report, key: KeySettings, roster?: Roster): Promise<HeldShare | undefined> {
  const { folder, passphraseFile } = key;
  const passphrase = await report.obtain("passphrase", () => sharePassphrase(key), "check key.passphraseFile");
  if (passphrase !== undefined) await report.judge("passphrase", () => checkPrivacy(passphraseFile));
  let held: HeldShare | undefined;
  const test = (): Verdict => {
    const files = listShares(folder);
    const file = files.find((each) => !roster || sameSharing(each, roster));
    if (!roster && files.length > 1) return failed(`${folder} holds several shares; set key.rpc and key.registry`);
    if (!file) return explainAbsence(folder, roster);
    if (passphrase === undefined) return skipped("it takes the passphrase");
    held = openShare(file, passphrase);
    const found = `node ${file.index}'s share of epoch ${file.epoch} opens`;
    return files.length > 1 ? warning(`${found}, but other shares live on; see loi share list`) : ok(found);
  };
  await report.judge("share", test, "check key.folder and key.passphraseFile");
  await report.obtain("share", () => requireWritable(folder), "a resharing must write there, so change its owner");
  return held;
}

function checkPrivacy(path: string | undefined): Verdict {
  if (path === undefined) return ok("it is in LOI_SHARE_PASSPHRASE; see that the service has that too");
  if (process.platform === "win32" || (statSync(path).mode & 0o004) === 0) return ok(`it is in ${path}`);
  return warning(`its mode lets every user read it; run chmod 600 ${path}`);
}

function explainAbsence(folder: string, roster: Roster | undefined): Verdict {
  if (roster?.epoch === 0) return warning("there is none until the first loi dkg run");
  const [files, [damaged]] = [listShares(folder), listDamaged(folder)];
  const remedy = "run loi share restore with a backup of the present epoch, or take part in a resharing";
  const last = files.findLast((file) => roster && sameMasterKey(file, roster));
  if (damaged) return failed(`${damaged} is damaged; ${remedy}`);
  if (last)
    return failed(
      `the share is of epoch ${last.epoch}, and not that of the registry's epoch ${roster?.epoch}; ${remedy}`,
    );
  if (files.length > 0) return failed(`${folder} holds a share of another network; check key.folder and key.registry`);
  return failed(`${folder} holds no share; check key.folder, or ${remedy}`);
}

export async function checkBallotBox(
  provider: Provider,
  { ballotBox, registry }: KeySettings,
  { epoch }: Roster,
  held: HeldShare | undefined,
): Promise<Verdict> {
  if (!ballotBox) return warning("the node counts no secret votes; set key.ballotBox from the network file");
  const owner = await askBox(provider, ballotBox, (box) => box.registry());
  if (owner !== registry) {
    return failed(`key.ballotBox belongs to the registry ${owner}; correct it, or after a recovery run loi dkg attest`);
  }
  if (!held) return skipped("it belongs to the registry; its key is compared with the share");
  if (!held.ballot) return failed("this epoch has no ballot key; the operators make one with a resharing");
  const published = await readBallotCommitments(provider, ballotBox, epoch);
  if (!published) return failed("the box lacks this epoch's ballot key; a quorum of operators must run loi dkg attest");
  if (equalBytes(concat(...published), concat(...held.ballot.commitments))) return ok("it has this node's ballot key");
  return failed("the box has another ballot key than this node; check key.ballotBox with the other operators");
}
