import { ZeroHash, type Provider } from "ethers";
import { toHex } from "../encoding/bytes";
import { LoIError } from "../errors";
import { quorumOf } from "../network/operators";
import { readRoster } from "../network/registry";
import { DkgChannel, type RoundState } from "./channel";
import type { Fault } from "./faults";
import { isAfter, type Phase, type Plan } from "./round";
import { Transcript } from "./transcript";

export interface RoundStatus {
  plan: Plan;
  phase: Phase;
  /** In ISO 8601, while the round runs. */
  deadline?: string;
  /** The dealers whose dealings stand so far. */
  dealers: number[];
  /** Once the complaints are judged: the ballot key of the new epoch, if it has one. */
  ballotKey?: string;
  faults: Fault[];
}

export interface DkgStatus {
  epoch: number;
  round?: RoundStatus;
  next: { round: number; quorum: number; approvals: { index: number; operator: string; planHash: string }[] };
}

/** One round, by default the latest, judged from the chain alone, and the approvals for the next. */
export async function dkgStatus(provider: Provider, registry: string, number?: number): Promise<DkgStatus> {
  const channel = await DkgChannel.open(provider, registry);
  const [roster, last] = await Promise.all([readRoster(provider, registry), channel.lastRound()]);
  if (number !== undefined && number > last) {
    throw new LoIError("not_found", `there is no round ${number}; ${last} have begun so far`);
  }
  const hashes = await channel.approvals(last + 1, roster.nodes);
  const approvals = roster.nodes
    .map(({ index, operator }, i) => ({ index, operator, planHash: hashes[i] ?? ZeroHash }))
    .filter(({ planHash }) => planHash !== ZeroHash);
  return {
    epoch: roster.epoch,
    round: last === 0 ? undefined : await roundStatus(channel, await channel.state(number ?? last)),
    next: { round: last + 1, quorum: quorumOf(roster), approvals },
  };
}

/** Judges the phases of a round that are over. */
export async function readTranscript(channel: DkgChannel, state: RoundState): Promise<Transcript> {
  const [round, posts] = await Promise.all([channel.round(state), channel.posts(state)]);
  const registered = posts.filter(({ phase }) => phase === "register").length;
  // A round that too few nodes joined ended before anyone could deal.
  const cutShort = isAfter(state.phase, "register") && registered < quorumOf(round.plan);
  return new Transcript(round, posts, cutShort ? "deal" : state.phase);
}

async function roundStatus(channel: DkgChannel, state: RoundState): Promise<RoundStatus> {
  const { round, dealings, faults, ballotCommitments } = await readTranscript(channel, state);
  return {
    plan: round.plan,
    phase: state.phase,
    deadline: state.deadline === 0 ? undefined : new Date(state.deadline * 1000).toISOString(),
    dealers: dealings.map(({ dealer }) => dealer),
    ballotKey: ballotCommitments?.map(toHex)[0],
    faults,
  };
}
