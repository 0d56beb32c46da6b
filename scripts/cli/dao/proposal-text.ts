// A proposal, as lines for a terminal.
import type { CallDescription, Proposal, Reading, Vote } from "../../../client/dao";
import type { Opened } from "../../../client/dao/proposals";
import { printable } from "../../../client/encoding/text";
import { tokenCommandFor } from "../support/identity-flags";
import { formatTime } from "./open";

export interface ShownVote extends Omit<Vote, "reason"> {
  name: string;
  reason?: Opened<{ text: string }>;
}

export interface Shown {
  content: Reading;
  proposerName: string;
  described: CallDescription[];
  voters?: ShownVote[];
}

const FAILURES = {
  quorum: "too few voted for it or abstained",
  majority: "it did not get more votes for than against",
  too_few_ballots: "a secret vote with fewer than three ballots is never opened",
};

export function whyClosed(reading: Exclude<Opened<unknown>, { status: "open" }>): string {
  if (reading.status === "unreadable") return `(unreadable: ${reading.reason})`;
  return `(locked: it is for ${reading.identity.describe()}; run ${tokenCommandFor(reading.identity)})`;
}

/** The margin keeps a member's text from passing for the lines around it. */
function withMargin(text: string, margin: string): string[] {
  const shown = printable(text.trimEnd(), { multiline: true });
  return shown === "" ? [] : shown.split("\n").map((line) => `${margin}| ${line}`);
}

export function callLines(calls: readonly CallDescription[], margin: string = ""): string[] {
  return calls.flatMap(({ text, warning }) => [margin + text, ...(warning ? [`${margin}  ! ${warning}`] : [])]);
}

function countsOf({ secret, votes, turnout }: Proposal): string {
  const isCounted = !secret || votes.for + votes.against + votes.abstain > 0;
  const counts = `${votes.for} for, ${votes.against} against, ${votes.abstain} abstain`;
  return isCounted ? `${counts}${secret ? ", in secret" : ""}` : `${turnout} voted in secret`;
}

function outlookOf({ state, failure, number, executableAt, expiresAt, executedAt }: Proposal): string | undefined {
  if (failure) return FAILURES[failure];
  if (state === "counting") return `the vote has ended; anyone can count it with loi dao tally ${number}`;
  if (state === "queued") return `it has passed, and can be executed from ${formatTime(executableAt)}`;
  if (state === "succeeded")
    return `anyone can run loi dao execute ${number}${expiresAt ? `, until ${formatTime(expiresAt)}` : ""}`;
  return executedAt && `executed at ${formatTime(executedAt)}`;
}

function attachmentLines({ number }: Proposal, content: Reading): string[] {
  const attachments = (content.status === "open" && content.attachments) || [];
  const lines = attachments.map(
    ({ name, size, expiresAt }) =>
      `  attached: ${printable(name)} (${size.toLocaleString("en-US")} bytes, kept until ${expiresAt.slice(0, 10)})`,
  );
  return lines.length > 0 ? [...lines, `  to fetch: loi dao proposals ${number} --save FOLDER`] : [];
}

function voteLines({ name, choice, changed, reason }: ShownVote): string[] {
  const line = `  ${printable(name)}: ${choice ?? "voted"}${changed ? " (changed)" : ""}`;
  if (!reason) return [line];
  return [line, ...(reason.status === "open" ? withMargin(reason.text, "    ") : [`    ${whyClosed(reason)}`])];
}

export function proposalText(proposal: Proposal, { content, proposerName, described, voters = [] }: Shown): string {
  const { number, state, quorum, opensAt, closesAt, sealed } = proposal;
  const outlook = outlookOf(proposal);
  return [
    `#${number} ${content.status === "open" ? printable(content.title) : whyClosed(content)}`,
    `  ${state}: ${countsOf(proposal)}; quorum ${quorum}`,
    ...(outlook ? [`  ${outlook}`] : []),
    `  by ${printable(proposerName)}${sealed ? "" : ", not encrypted"}; vote from ${formatTime(opensAt)} to ${formatTime(closesAt)}`,
    ...callLines(described, "  "),
    ...(content.status === "open" ? withMargin(content.text, "  ") : []),
    ...attachmentLines(proposal, content),
    ...voters.flatMap(voteLines),
  ].join("\n");
}
