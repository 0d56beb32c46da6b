// A proposal's state, in words.
import type { Proposal } from "league-of-identity";
import type { Tone } from "../ui/feedback";
import { count, day, duration } from "../ui/format";

/** Fewer ballots are never opened: their sum would give each away. */
export const FEWEST_SECRET_BALLOTS = 3;

const LABELS: Record<Proposal["state"], [Tone, string]> = {
  pending: ["warning", "Opens soon"],
  active: ["info", "Voting"],
  counting: ["info", "Counting"],
  canceled: ["neutral", "Canceled"],
  defeated: ["danger", "Not passed"],
  queued: ["success", "Passed"],
  succeeded: ["success", "Passed"],
  executed: ["success", "Carried out"],
  expired: ["neutral", "Expired"],
};

/** Whether the counts are known. Those of a secret proposal are not, until its tally. */
export function isCounted({ secret, votes }: Proposal): boolean {
  return !secret || votes.for + votes.against + votes.abstain > 0;
}

/** A decision with no calls has nothing to wait for, and cannot expire. */
export function hasPassed(proposal: Proposal): boolean {
  const { state, calls } = proposal;
  if (state === "expired") return calls.length === 0 && isCounted(proposal);
  return state === "queued" || state === "succeeded" || state === "executed";
}

export function labelOf(proposal: Proposal): [Tone, string] {
  return proposal.calls.length === 0 && hasPassed(proposal) ? LABELS.succeeded : LABELS[proposal.state];
}

/** A proposal that only cancels others can pass before its vote ends, and still takes votes then. */
export function isOpen({ state, closesAt }: Proposal, now: Date): boolean {
  return state === "pending" || state === "active" || (state === "succeeded" && now <= closesAt);
}

export function awaitsVote({ state, viewer }: Proposal): boolean {
  return state === "active" && viewer?.status === "can_vote";
}

/** @param now In milliseconds. */
export function timeOf({ state, calls, opensAt, closesAt, executableAt }: Proposal, now: number): string {
  const until = (time: Date, words: (left: string) => string, due: string): string =>
    time.getTime() > now ? words(duration(Math.ceil((time.getTime() - now) / 1000))) : due;
  if (state === "pending") return until(opensAt, (left) => `Opens in ${left}`, "Opening…");
  if (state === "active") return until(closesAt, (left) => `${left} left`, "Closing…");
  if (state === "queued" && calls.length > 0) return until(executableAt, (left) => `Due in ${left}`, "Due now");
  if (state === "succeeded" && calls.length > 0) return "Due now";
  return state === "canceled" ? `Opened on ${day(opensAt)}` : `Closed on ${day(closesAt)}`;
}

/** Why a proposal came to nothing. */
export function failureOf(proposal: Proposal): string | undefined {
  const { state, failure, votes, quorum, turnout } = proposal;
  if (state === "canceled") return "Its proposer withdrew it, or another proposal canceled it.";
  if (state === "expired" && !hasPassed(proposal)) {
    const undone = isCounted(proposal) ? "It passed, but no one carried it out" : "No one counted its ballots";
    return `${undone} within 30 days. A member can propose it again.`;
  }
  if (state !== "defeated") return undefined;
  if (failure === "too_few_ballots") {
    return `It got ${count(turnout, "ballot")}. Fewer than ${FEWEST_SECRET_BALLOTS} are never opened, since the result would show how each person voted.`;
  }
  if (failure === "quorum") {
    return `Too few backed it: it needed ${count(quorum, "vote")} for or abstaining, and got ${votes.for + votes.abstain}.`;
  }
  return `It needed more votes for than against, and got ${votes.for} for and ${votes.against} against.`;
}
