import type { Command } from "commander";
import { useFastCurve } from "../../../client/crypto/fast";
import { DkgChannel } from "../../../client/dkg/channel";
import { describeFault } from "../../../client/dkg/faults";
import { DEFAULT_PHASE_SECONDS } from "../../../client/dkg/round";
import { dkgStatus, type DkgStatus } from "../../../client/dkg/status";
import { readRoster } from "../../../client/network/registry";
import { withExamples } from "../support/examples";
import { print, printJson } from "../support/output";
import { integer } from "../support/values";
import { addRegistryOptions, withRegistry, type RegistryFlags } from "./registry-flags";

export function defineReports(parent: Command): void {
  addRegistryOptions(withExamples(parent.command("plan"), "loi dkg plan --config node.json > plan-2.json"))
    .description("print a plan for the next round that keeps the present nodes; edit it to change them")
    .action((flags: RegistryFlags) =>
      withRegistry(flags, async (provider, registry) => {
        const { threshold, nodes } = await readRoster(provider, registry);
        const round = (await (await DkgChannel.open(provider, registry)).lastRound()) + 1;
        printJson({ version: 1, round, threshold, phaseSeconds: DEFAULT_PHASE_SECONDS, nodes });
      }),
    );

  addRegistryOptions(withExamples(parent.command("status"), "loi dkg status --config node.json"))
    .description("check a round from the chain alone, and show the approvals for the next")
    .option("--round <number>", "the round (default: the latest)", integer("--round", 1, 2 ** 32 - 1))
    .option("--json", "print JSON")
    .action(async (flags: RegistryFlags & { round?: number; json?: boolean }) => {
      await useFastCurve();
      const status = await withRegistry(flags, (provider, registry) => dkgStatus(provider, registry, flags.round));
      if (flags.json) printJson(status);
      else print(describe(status).join("\n"));
    });
}

function describe({ epoch, round, next }: DkgStatus): string[] {
  const lines = [epoch === 0 ? "no key yet" : `epoch ${epoch}`];
  if (round) {
    const { plan, phase, deadline, dealers, ballotKey, faults } = round;
    const until = deadline ? `, until ${deadline}` : "";
    lines.push(`round ${plan.round}, for ${plan.threshold} of ${plan.nodes.length}: ${phase}${until}`);
    if (dealers.length > 0) lines.push(`  dealings that stand: ${dealers.join(", ")}`);
    if (ballotKey) lines.push(`  ballot key: ${ballotKey}`);
    lines.push(...faults.map((fault) => `  ${describeFault(fault)}`));
  }
  lines.push(`round ${next.round} needs ${next.quorum} approvals of one plan`);
  return [...lines, ...next.approvals.map(({ index, planHash }) => `  node ${index} approves ${planHash}`)];
}
