import type { Command } from "commander";
import { connectRpc } from "../../../client/chain";
import { useFastCurve } from "../../../client/crypto/fast";
import { planFileSchema, type Plan } from "../../../client/dkg/round";
import { LoIError } from "../../../client/errors";
import { readJson } from "../../../nodes/common/files";
import { mayHoldKey } from "../../../nodes/common/private-url";
import { takePart, type RoundOutcome } from "../../../nodes/dkg/operator";
import { paidBy } from "../../../nodes/dkg/transact";
import { sharePassphrase } from "../../../nodes/issuer/keys/settings";
import { deployNetwork } from "../../deploy";
import { keySettingsOf } from "../share/key-settings";
import { addAccountOptions, loadAccount, type AccountFlags } from "../support/chain";
import { withExamples } from "../support/examples";
import { note, print, printJson } from "../support/output";
import { withRegistry } from "./registry-flags";

export function defineRounds(parent: Command): void {
  addAccountOptions(
    withExamples(parent.command("init"), 'loi dkg init plan.json --rpc "$RPC_URL" --json > network.json'),
  )
    .description("deploy a registry with no key, whose founders are the nodes of a plan, and its ballot box")
    .argument("<plan>", "the plan file of round 1")
    .requiredOption("--rpc <url>", "the chain's RPC endpoint")
    .option("--json", "print a network file, not just the address")
    .action(init);

  addAccountOptions(withExamples(parent.command("run"), "loi dkg run plan.json --config node.json"))
    .description("approve a plan and take part in its round; run it again to resume")
    .argument("<plan>", "the plan file")
    .requiredOption("--config <file>", "the node's config file")
    .option("--set-aside", "rename the present share's file and go on without it, if the passphrase does not open it")
    .option("--json", "print the epoch and the faults too")
    .action(run);
}

function readPlan(path: string): Plan {
  return readJson(path, "the plan", planFileSchema);
}

async function init(path: string, flags: AccountFlags & { rpc: string; json?: boolean }): Promise<void> {
  const plan = readPlan(path);
  if (plan.round !== 1) throw new LoIError("wrong_round", `a new registry begins with round 1, not ${plan.round}`);
  const account = await loadAccount(flags);
  const provider = await connectRpc(flags.rpc);
  try {
    const signer = account.connect(provider);
    const { file, gasUsed } = await paidBy(signer, () => deployNetwork(signer, flags.rpc, plan.nodes, plan));
    note(`deployed the registry for ${gasUsed} gas, and the ballot box at ${file.ballotBox}`);
    note("each operator now sets key.registry and key.ballotBox, and runs loi dkg run");
    if (flags.json && mayHoldKey(flags.rpc))
      note("warning: --rpc seems to hold an API key; change rpc before you publish this file");
    if (flags.json) printJson(file);
    else print(file.registry);
  } finally {
    provider.destroy();
  }
}

async function run(
  path: string,
  flags: AccountFlags & { config: string; setAside?: boolean; json?: boolean },
): Promise<void> {
  const plan = readPlan(path);
  const settings = keySettingsOf({ config: flags.config });
  const options = { ...settings, plan, passphrase: sharePassphrase(settings), setAside: flags.setAside, report: note };
  const account = await loadAccount(flags);
  await useFastCurve();
  const outcome = await withRegistry(flags, (provider, registry) =>
    takePart({ ...options, signer: account.connect(provider), registry }),
  );
  printOutcome(plan, outcome, flags);
}

export function printOutcome({ round }: Plan, outcome: RoundOutcome, flags: { json?: boolean }): void {
  const { epoch, mpk, index, ballotKey, faults } = outcome;
  note(`epoch ${epoch} is final; this operator ${index === undefined ? "has no node in it" : `runs node ${index}`}`);
  if (index !== undefined) note("make a new backup with loi share backup");
  if (flags.json) printJson({ round, epoch, mpk: mpk.toHex(), index, ballotKey, faults });
  else print(mpk.toHex());
}
