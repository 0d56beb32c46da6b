// A DAO as its rules describe it, with sets and no history. Each action returns "ok", or the error that it must meet.
import type { Month } from "../../../client/identity/month";
import { DAY } from "../support";
import {
  ABSTAIN,
  ACTIVE,
  AGAINST,
  CANCELED,
  DEFEATED,
  EXECUTED,
  EXPIRED,
  FOR,
  QUEUED,
  SUCCEEDED,
  WRONG_STATE,
} from "./support";

export interface Terms {
  openRoll: boolean;
  validityMonths: number;
  quorumPercent: number;
  minimumVotes: number;
  votingPeriod: number;
  executionDelay: number;
}

export interface Effect {
  kind: "pay" | "expel" | "admit";
  name: string;
}

interface Poll {
  proposer: string;
  effect: Effect;
  closesAt: number;
  liveAtStart: Set<string>;
  /** Each voter's choices, in order. */
  votes: Map<string, number[]>;
  end?: number;
}

export class Model {
  now = 0;
  paid = 0;
  readonly polls: Poll[] = [];
  readonly expelled = new Set<string>();
  /** Those who have joined, and were not expelled since. */
  readonly months = new Map<string, Month>();
  readonly holders = new Map<number, string>();

  constructor(readonly terms: Terms) {}

  live(): string[] {
    const isLive = (month: Month) => this.now < month.add(this.terms.validityMonths).start / 1000 + DAY;
    return [...this.months].filter(([, month]) => isLive(month)).map(([name]) => name);
  }

  accountOf(name: string): number | undefined {
    return [...this.holders].find(([, holder]) => holder === name)?.[0];
  }

  join(name: string, account: number, month: Month): string {
    if (this.expelled.has(name)) return "NotAdmitted";
    const holder = this.holders.get(account);
    if (this.live().includes(holder)) {
      if (holder !== name) return "AccountInUse";
      if (month.since(this.months.get(name)) === 0) return "AlreadyMember";
    }
    this.holders.delete(this.accountOf(name));
    this.holders.set(account, name);
    this.months.set(name, month);
    return "ok";
  }

  propose(account: number, effect: Effect): string {
    const proposer = this.holders.get(account);
    if (!this.live().includes(proposer)) return "NotAMember";
    const closesAt = this.now + this.terms.votingPeriod;
    this.polls.push({ proposer, effect, closesAt, liveAtStart: new Set(this.live()), votes: new Map() });
    return "ok";
  }

  /** @param counter 0 for a first vote. */
  vote(poll: Poll, account: number, support: number, counter: number): string {
    const name = this.holders.get(account);
    if (this.state(poll) !== ACTIVE) return WRONG_STATE;
    const eligible = this.terms.openRoll
      ? this.live().includes(name)
      : poll.liveAtStart.has(name) && this.months.has(name);
    if (!eligible) return "NotEligible";
    const earlier = poll.votes.get(name) ?? [];
    if (counter === 0 && earlier.length > 0) return "GovernorAlreadyCastVote";
    if (counter !== earlier.length) return earlier.length === 0 ? "NoVoteToChange" : "WrongCounter";
    poll.votes.set(name, [...earlier, support]);
    return "ok";
  }

  cancel(poll: Poll, account: number): string {
    const name = this.holders.get(account);
    if (name !== poll.proposer || !this.months.has(name) || this.now > poll.closesAt) return "GovernorUnableToCancel";
    if (poll.end !== undefined) return WRONG_STATE;
    poll.end = CANCELED;
    return "ok";
  }

  execute(poll: Poll): string {
    if (this.state(poll) !== SUCCEEDED) return WRONG_STATE;
    const { kind, name } = poll.effect;
    if (kind === "pay") this.paid += 1;
    else if (kind === "admit") {
      if (!this.expelled.delete(name)) return "AlreadyAdmitted";
    } else {
      if (this.expelled.has(name)) return "NotAdmitted";
      if (this.live().filter((each) => each !== name).length < this.terms.minimumVotes) return "TooFewVoters";
      this.expelled.add(name);
      this.months.delete(name);
    }
    poll.end = EXECUTED;
    return "ok";
  }

  counts({ votes }: Poll): number[] {
    return [AGAINST, FOR, ABSTAIN].map(
      (support) => [...votes.values()].filter((cast) => cast.at(-1) === support).length,
    );
  }

  quorum({ liveAtStart, votes }: Poll): number {
    const base = new Set([...liveAtStart, ...votes.keys()]).size;
    return Math.max(Math.ceil((base * this.terms.quorumPercent) / 100), this.terms.minimumVotes);
  }

  state(poll: Poll): number {
    if (poll.end !== undefined) return poll.end;
    if (this.now <= poll.closesAt) return ACTIVE;
    const [against, inFavour, abstaining] = this.counts(poll);
    if (inFavour <= against || inFavour + abstaining < this.quorum(poll)) return DEFEATED;
    const waited = this.now - poll.closesAt - this.terms.executionDelay;
    return waited <= 0 ? QUEUED : waited <= 30 * DAY ? SUCCEEDED : EXPIRED;
  }
}
