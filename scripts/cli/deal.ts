import { join } from "node:path";
import type { Command } from "commander";
import { useFastCurve } from "../../client/crypto/fast";
import { MAX_NODES } from "../../client/crypto/sharing";
import { randomBytes, toHex } from "../../client/encoding/bytes";
import { LoIError } from "../../client/errors";
import { writeAtomically, writeJson } from "../../nodes/common/files";
import { namesIn, saveShare } from "../../nodes/issuer/keys/key-folder";
import { sharePassphrase } from "../../nodes/issuer/keys/settings";
import { dealShares, type HeldShare } from "../../nodes/issuer/keys/share-file";
import { publicFileOf } from "./share/public-file";
import { withExamples } from "./support/examples";
import { note, print, printJson } from "./support/output";
import { integer } from "./support/values";

interface DealFlags {
  threshold: number;
  count: number;
  out: string;
  passphraseFile?: string;
  json?: boolean;
}

export function define(command: Command): void {
  withExamples(command, "loi deal -t 2 -n 3 --out dealt")
    .requiredOption("-t, --threshold <t>", "how many shares give a token", integer("-t", 1, MAX_NODES))
    .requiredOption("-n, --count <n>", "how many nodes there are", integer("-n", 1, MAX_NODES))
    .requiredOption("--out <dir>", "a new or empty folder")
    .option(
      "--passphrase-file <file>",
      "one passphrase for all shares (default: $LOI_SHARE_PASSPHRASE, or a random one for each)",
    )
    .option("--json", "print the commitments too")
    .action(run);
}

async function run(flags: DealFlags): Promise<void> {
  const { out } = flags;
  const given = flags.passphraseFile !== undefined || process.env.LOI_SHARE_PASSPHRASE;
  const common = given ? sharePassphrase(flags) : undefined;
  if (namesIn(out).length > 0) {
    throw new LoIError("file_exists", `${out} is not empty and was left as it is; choose a new folder`);
  }
  await useFastCurve();
  const shares = dealShares(flags.threshold, flags.count);
  for (const held of shares) {
    const folder = join(out, `node-${held.share.index}`);
    const passphrase = common ?? toHex(randomBytes(16));
    if (!common) writeAtomically(`${folder}.passphrase`, `${passphrase}\n`, { secret: true });
    saveShare(folder, held, passphrase);
  }
  // Last, so that a folder with this file is complete.
  const file = publicFileOf(shares[0] as HeldShare);
  writeJson(join(out, "network.json"), file);
  note(`wrote ${shares.length} key folders and the public network.json to ${out}`);
  if (common) note(`every share has the passphrase of ${flags.passphraseFile ?? "LOI_SHARE_PASSPHRASE"}`);
  else note("each folder's passphrase is in the file beside it; send the two by different routes");
  note("this machine has seen the master secret and the ballot key's; loi dkg makes keys that no one sees");
  if (flags.json) printJson(file);
  else print(file.mpk);
}
