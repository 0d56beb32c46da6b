// The flags for what a DAO starts with, and what a proposal can change.
import { Option, type Command } from "commander";
import type { DaoSettings } from "../../../client/dao";
import { MAX_MINIMUM_VOTES, ROLLS } from "../../../client/dao/settings";
import { integer } from "../support/values";
import { duration, refuseBoth } from "./units";

export type SettingsFlags = Partial<Omit<DaoSettings, "quorumPercent">> & { quorum?: number };

export function settingsOf(flags: SettingsFlags): Partial<DaoSettings> {
  const { votingDelay, votingPeriod, quorum: quorumPercent, minimumVotes, executionDelay, roll, allSecret } = flags;
  return { votingDelay, votingPeriod, quorumPercent, minimumVotes, executionDelay, roll, allSecret };
}

export function addSettingsOptions(command: Command, { isNew }: { isNew: boolean }): Command {
  const help = (text: string, fallback: string): string => (isNew ? `${text} (default: ${fallback})` : `set: ${text}`);
  const lenient = { lenient: isNew };
  command
    .option("--voting-delay <time>", help("from a proposal to its vote", "0s"), duration("--voting-delay", lenient))
    .option("--voting-period <time>", help("how long a vote lasts", "3d"), duration("--voting-period", lenient))
    .option("--execution-delay <time>", help("from a vote's end to its execution", "0s"), duration("--execution-delay"))
    .option("--quorum <percent>", help("members who must vote for or abstain", "50"), integer("--quorum", 1, 100))
    .option(
      "--minimum-votes <count>",
      help("the lowest quorum, however few members are live", "1"),
      integer("--minimum-votes", 1, MAX_MINIMUM_VOTES),
    )
    .addOption(
      new Option(
        "--roll <roll>",
        help("whether those who join during a vote take part", "open for a domain, a list or cards"),
      ).choices(ROLLS),
    )
    .option("--all-secret", help("every proposal has secret ballots", "only with propose --secret"));
  return isNew ? command : refuseBoth(command, "all-secret").option("--no-all-secret", "set: each proposer chooses");
}
