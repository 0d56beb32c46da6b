// Tells an operator what its round is waiting for.
import type { RoundState } from "../../client/dkg/channel";
import type { OperatedNode } from "../../client/network/registry";

/** A wait that goes on is shown again this often. */
const REPEAT_MS = 30_000;

export interface Wait {
  /** Such as "deal: waiting for nodes 2, 3". */
  subject: string;
  /** Until the phase ends, by the latest block's time. */
  secondsLeft?: number;
  /** Until the block that is awaited is final. */
  secondsToFinality?: number;
}

export class Progress {
  readonly #told = new Set<string>();
  #wait?: Wait & { since: number };
  #shownAt = 0;

  constructor(
    readonly report: (text: string) => void,
    private readonly now: () => number = Date.now,
  ) {}

  once(text: string): void {
    if (!this.#told.has(text)) this.report(text);
    this.#told.add(text);
  }

  /** Call it at each new block. */
  waiting(wait: Wait): void {
    if (wait.subject !== this.#wait?.subject) this.#shownAt = -Infinity;
    this.#wait = { ...wait, since: this.now() };
    this.tick();
  }

  tick(): void {
    if (!this.#wait || this.now() - this.#shownAt < REPEAT_MS) return;
    this.#shownAt = this.now();
    const { subject, secondsLeft, secondsToFinality, since } = this.#wait;
    const idle = (this.now() - since) / 1000;
    const parts = [subject];
    if (secondsToFinality !== undefined) parts.push(`final in about ${duration(secondsToFinality)}`);
    if (secondsLeft !== undefined) parts.push(`${duration(secondsLeft - idle)} left in the phase`);
    if ((secondsToFinality ?? 0) > (secondsLeft ?? Infinity)) parts.push("the plan's phaseSeconds is too short");
    if (idle * 1000 >= REPEAT_MS) parts.push(`the chain has shown no new block for ${duration(idle)}`);
    this.report(parts.join("; "));
  }
}

/** Those who have a part in the present phase and have not posted. */
export function awaitedIn(
  { phase, posts }: RoundState,
  members: readonly OperatedNode[],
  dealers: readonly OperatedNode[],
): OperatedNode[] {
  const postedIn = (each: RoundState["phase"], { operator }: OperatedNode): boolean =>
    posts.some((post) => post.phase === each && post.operator === operator);
  if (phase === "register") return members.filter((node) => !postedIn(phase, node));
  if (phase === "deal") return dealers.filter((node) => !postedIn(phase, node));
  if (phase !== "complain" && phase !== "attest") return [];
  return members.filter((node) => postedIn("register", node) && !postedIn(phase, node));
}

export function nameNodes(nodes: readonly { index: number }[]): string {
  return `${nodes.length === 1 ? "node" : "nodes"} ${nodes.map(({ index }) => index).join(", ")}`;
}

function duration(seconds: number): string {
  if (seconds < 120) return `${Math.max(0, Math.round(seconds))} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
