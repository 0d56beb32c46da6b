import type { Command } from "commander";
import { CHOICES, type Choice } from "../../../client/dao/actions";
import { withExamples } from "../support/examples";
import { usageError } from "../support/output";
import { addMemberOptions, asMember, type MemberFlags } from "./account";
import { addSendOptions, openDao, payment, proposalNumber, report, withNodes, type SendFlags } from "./open";

function choiceOf(text: string): Choice {
  const choice = CHOICES.find((each) => each === text.trim().toLowerCase());
  if (!choice) throw usageError("a vote is for, against or abstain");
  return choice;
}

interface VoteFlags extends MemberFlags {
  change?: boolean;
  reason?: string;
  secret?: boolean;
}

export function defineVote(command: Command): void {
  withExamples(command, "loi dao vote 3 for", 'loi dao vote 3 against --change --reason "The price has gone up"');
  addMemberOptions(command)
    .argument("<number>", "the proposal", proposalNumber)
    .argument("<choice>", "for, against or abstain; it is public unless the proposal is secret", choiceOf)
    .option("--change", "replace your earlier vote and its reason")
    .option("--reason <text>", "why; it is encrypted like the proposal")
    .option("--secret", "refuse to vote unless the ballot is secret")
    .action(async (number: number, choice: Choice, flags: VoteFlags) => {
      const opened = await openDao(flags);
      const proposal = await opened.dao.proposal(number);
      if (proposal.secret && opened.file.ballotKey === undefined) opened.dao = await withNodes(opened);
      const { dao, options } = await asMember(opened, flags);
      const receipt = await dao[flags.change ? "changeVote" : "vote"](proposal, choice, {
        ...options,
        reason: flags.reason,
        secret: flags.secret,
      });
      const done = `${flags.change ? "changed the vote" : "voted"} on proposal ${number}`;
      report(flags, proposal.secret ? `${done}, in secret` : `${done}: ${choice}`, receipt);
    });
}

export function defineCancel(command: Command): void {
  addMemberOptions(withExamples(command, "loi dao cancel 3"))
    .argument("<number>", "the proposal", proposalNumber)
    .action(async (number: number, flags: MemberFlags) => {
      const { dao, options } = await asMember(await openDao(flags), flags);
      report(flags, `canceled proposal ${number}`, await dao.cancel(number, options));
    });
}

export function defineExecute(command: Command): void {
  addSendOptions(withExamples(command, "loi dao execute 3"))
    .argument("<number>", "the proposal", proposalNumber)
    .action(async (number: number, flags: SendFlags) => {
      const opened = await openDao(flags);
      const proposal = await opened.dao.proposal(number);
      const dao = proposal.state === "counting" ? await withNodes(opened) : opened.dao;
      report(flags, `executed proposal ${number}`, await dao.execute(proposal, await payment(opened, flags)));
    });
}
