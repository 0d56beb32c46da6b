import type { Command } from "commander";
import { defineDeploy } from "./deploy";
import { defineJoin } from "./join";
import { defineMembers } from "./members";
import { defineProposals } from "./proposals";
import { definePropose } from "./propose";
import { defineList, defineStatus, defineTreasury } from "./reports";
import { defineTally } from "./tally";
import { defineCancel, defineExecute, defineVote } from "./vote";
import { defineWatch } from "./watch";

export function define(command: Command): void {
  defineDeploy(command.command("deploy").description("deploy a DAO, and print its address"));
  defineList(command.command("list").description("find the DAOs of a domain or an email address"));
  defineStatus(command.command("status").description("show a DAO's rules"));
  defineJoin(command.command("join").description("join, renew, or move your membership to another account"));
  defineMembers(command.command("members").description("list the members, newest first"));
  definePropose(command.command("propose").description("post an encrypted proposal, and print its number"));
  defineProposals(command.command("proposals").description("read proposals, newest first"));
  defineVote(command.command("vote").description("vote on a proposal, or change your vote"));
  defineCancel(command.command("cancel").description("withdraw your proposal, until its vote ends"));
  defineTally(command.command("tally").description("count a secret vote that has ended, and prove it on the chain"));
  defineExecute(command.command("execute").description("carry out a proposal that has passed"));
  defineTreasury(command.command("treasury").description("show the balances and the past payments"));
  defineWatch(command.command("watch").description("tell a chat when a vote opens, nears its end or passes"));
}
