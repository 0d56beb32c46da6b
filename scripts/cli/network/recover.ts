// Brings a network back from the shares of one epoch, under a new registry.
import type { Command } from "commander";
import { useFastCurve } from "../../../client/crypto/fast";
import { planOf, recoveryFileSchema, type Recovery } from "../../../client/dkg/recovery";
import { DEFAULT_PHASE_SECONDS } from "../../../client/dkg/round";
import { toHex } from "../../../client/encoding/bytes";
import { hasCode, LoIError } from "../../../client/errors";
import { readRoster, type Roster } from "../../../client/network/registry";
import { readJson, writeJson } from "../../../nodes/common/files";
import { takePart } from "../../../nodes/dkg/operator";
import { certifyRecovery, deployRecovery } from "../../../nodes/dkg/recover";
import { paidBy } from "../../../nodes/dkg/transact";
import { listShares, sharingId } from "../../../nodes/issuer/keys/key-folder";
import { sharePassphrase } from "../../../nodes/issuer/keys/settings";
import { sameMasterKey, type ShareFile } from "../../../nodes/issuer/keys/share-file";
import { withRegistry } from "../dkg/registry-flags";
import { printOutcome } from "../dkg/rounds";
import { keySettingsOf } from "../share/key-settings";
import { addAccountOptions, loadAccount, type AccountFlags } from "../support/chain";
import { withExamples } from "../support/examples";
import { note, print, printJson, usageError } from "../support/output";
import { integer } from "../support/values";
import { setRegistry } from "./set-registry";

type Flags = AccountFlags & { config: string; json?: boolean };

export function defineRecover(parent: Command): void {
  const examples = {
    plan: "loi network recover plan --config node.json --sharing 97b52cd8dec33ef5 --holders 1,3 > recovery.json",
    start: "loi network recover start recovery.json --config node.json",
    run: "loi network recover run recovery.json --config node.json",
  };
  const recover = withExamples(parent.command("recover"), ...Object.values(examples)).description(
    "bring a stuck network back from a threshold of shares or backups of one epoch",
  );
  const subcommand = (name: keyof typeof examples, description: string): Command =>
    withExamples(recover.command(name), examples[name])
      .description(description)
      .requiredOption("--config <file>", "the node's config file");

  subcommand("plan", "one holder prints a recovery file; edit it to change accounts, URLs or the new nodes")
    .requiredOption("--sharing <id>", "the shares that survive, as loi share list names them")
    .requiredOption("--holders <indices>", "the nodes that have such a share and will take part, such as 1,3")
    .action(plan);
  addAccountOptions(subcommand("start", "one operator deploys the new registry, and adds it to the file"))
    .argument("<file>", "the recovery file")
    .action(start);
  addAccountOptions(subcommand("run", "each operator signs for the new registry and reshares; run it again to resume"))
    .argument("<file>", "the recovery file, once it names the new registry")
    .option("--json", "print the epoch and the faults too")
    .action(run);
}

async function plan(flags: { config: string; sharing: string; holders: string }): Promise<void> {
  const indices = [...new Set(flags.holders.split(",").map(integer("each of --holders", 1, 65535)))];
  const roster = await withRegistry(flags, readRoster);
  const file = survivingShare(keySettingsOf(flags).folder, roster, flags.sharing);
  if (indices.length < file.commitments.length) {
    throw usageError(`these shares have a threshold of ${file.commitments.length}, so --holders must name that many`);
  }
  const holders = indices.map((index) => {
    const node = roster.nodes.find((each) => each.index === index);
    if (!node) note(`node ${index} has left the registry: fill in its url and operator under holders`);
    return node ?? { index, url: "", operator: "" };
  });
  if (!file.ballotCommitments) note("these shares have no ballot key: a box that has one will have to be replaced");
  const { threshold, nodes } = roster;
  const commitments = file.commitments.map(toHex);
  printJson({ version: 1, commitments, holders, threshold, phaseSeconds: DEFAULT_PHASE_SECONDS, nodes });
}

function survivingShare(folder: string, roster: Roster, id: string): ShareFile {
  const files = listShares(folder).filter((file) => sameMasterKey(file, roster));
  const file = files.find((each) => sharingId(each) === id.trim().toLowerCase().replace(/^0x/, ""));
  if (file) return file;
  const held = files.map((each) => `${sharingId(each)} (epoch ${each.epoch})`).join(", ") || "none";
  throw new LoIError("share_needed", `${folder} holds no share of that sharing; it has ${held}. Restore a backup`);
}

function readRecovery(path: string): Recovery {
  return readJson(path, "the recovery file", recoveryFileSchema);
}

async function start(path: string, flags: Flags): Promise<void> {
  const recovery = readRecovery(path);
  if (recovery.deployed) {
    throw new LoIError("file_exists", `${path} names a new registry already; remove "deployed" to start again`);
  }
  const { ballotBox } = keySettingsOf(flags);
  const account = await loadAccount(flags);
  const deployed = await withRegistry(flags, (provider, registry) =>
    paidBy(account, () => deployRecovery(account.connect(provider), recovery, { registry, ballotBox })),
  );
  print(deployed.registry);
  writeJson(path, { ...recovery, deployed }, { replace: true });
  note(`added the new registry to ${path}; send that file to all who are in it, for loi network recover run`);
}

async function run(path: string, flags: Flags): Promise<void> {
  const recovery = readRecovery(path);
  const { deployed } = recovery;
  if (!deployed) throw usageError(`${path} names no new registry; one operator first runs loi network recover start`);
  const settings = keySettingsOf(flags);
  const passphrase = sharePassphrase(settings);
  const account = await loadAccount(flags);
  await useFastCurve();
  const outcome = await withRegistry(flags, async (provider, registry) => {
    const options = { ...settings, signer: account.connect(provider), passphrase, report: note };
    await certifyRecovery({ ...options, registry, recovery }, deployed);
    if (registry !== deployed.registry) moveConfig(flags.config, registry, deployed.registry);
    return takePart({ ...options, registry: deployed.registry, plan: planOf(recovery) });
  });
  note(`the network's registry is now ${deployed.registry}; loi network follow puts it in a network file`);
  printOutcome(planOf(recovery), outcome, flags);
}

function moveConfig(path: string, from: string, to: string): void {
  try {
    setRegistry(path, from, to);
    note(`set key.registry to ${to} in ${path}; restart the node`);
  } catch (error) {
    // The others are waiting, so the round goes on.
    if (!hasCode(error, "file_error")) throw error;
    note(`${error.message}; set key.registry to ${to} yourself, and restart the node`);
  }
}
