import type { Command } from "commander";
import { printable } from "../../../client/encoding/text";
import type { NodeAnswer } from "../../../client/network/ask";
import { withExamples } from "../support/examples";
import { note, print, printJson } from "../support/output";
import { addSendOptions, openDao, payment, proposalNumber, withNodes, type SendFlags } from "./open";

/** Nodes that merely fail are named only if the tally does. */
function nameLiar({ index, url, code, message }: NodeAnswer): void {
  if (code === "invalid_share") note(`node ${index} (${printable(url)}) ${message}; tell its operator`);
}

export function defineTally(command: Command): void {
  addSendOptions(withExamples(command, "loi dao tally 3"))
    .argument("<number>", "the secret proposal, once its vote has ended", proposalNumber)
    .action(async (number: number, flags: SendFlags) => {
      const opened = await openDao(flags);
      const dao = await withNodes(opened);
      const receipt = await dao.tally(number, { ...(await payment(opened, flags)), onAnswer: nameLiar });
      const { state, votes } = await dao.proposal(number);
      const done = receipt ? `was counted (${receipt.gasUsed.toLocaleString("en-US")} gas)` : "was counted already";
      note(`proposal ${number} ${done}, and is ${state}`);
      if (flags.json) printJson({ ...receipt, state, votes });
      else print(`${votes.for} for, ${votes.against} against, ${votes.abstain} abstaining`);
    });
}
