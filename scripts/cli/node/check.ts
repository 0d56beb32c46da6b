import type { Command } from "commander";
import { LoIError } from "../../../client/errors";
import { checkNode } from "../../../nodes/issuer/check";
import { withExamples } from "../support/examples";
import { addNetworkOption, findNetworkFile, type NetworkFlags } from "../support/network-file";
import { printJson, printTable } from "../support/output";

export function defineCheck(parent: Command): void {
  addNetworkOption(withExamples(parent.command("check"), "loi node check --config node.json --network network.json"))
    .description("test a config against the chain, the providers and the other nodes, and say what to change")
    .requiredOption("--config <file>", "the node's config file")
    .option("--json", "print JSON")
    .action(run);
}

async function run(flags: NetworkFlags & { config: string; json?: boolean }): Promise<void> {
  const findings = await checkNode(flags.config, { network: findNetworkFile(flags) });
  const failures = findings.filter(({ status }) => status === "failed").length;
  if (flags.json) printJson({ ok: failures === 0, findings });
  else
    printTable(findings.map(({ status, check, message }) => [status === "failed" ? "FAILED" : status, check, message]));
  if (failures > 0) throw new LoIError("check_failed", `${failures} ${failures === 1 ? "check" : "checks"} failed`);
}
