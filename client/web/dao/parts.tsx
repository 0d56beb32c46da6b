// What a proposal shows both in the list and on its own page.
import type { Proposal } from "league-of-identity";
import type { VNode } from "preact";
import { useNow } from "../app/hooks";
import { Button } from "../ui/button";
import { sentence } from "../ui/explain";
import { Badge, ErrorNotice, Notice } from "../ui/feedback";
import { Icon } from "../ui/icon";
import type { ReadingState } from "./reading";
import { labelOf, timeOf } from "./states";
import type { DaoView } from "./view";

const MAX_TITLE_CHARS = 256;

export const CHOICES = { for: "For", against: "Against", abstain: "Abstain" } as const;

export function StateBadge({ proposal }: { proposal: Proposal }): VNode {
  const [tone, text] = labelOf(proposal);
  return <Badge tone={tone}>{text}</Badge>;
}

/** A proposal made with the Governor's own `propose` can have a first line of any length. */
function shorten(title: string): string {
  return title.length > MAX_TITLE_CHARS ? `${title.slice(0, MAX_TITLE_CHARS)}…` : title;
}

export function titleOf({ reading }: ReadingState): string {
  if (!reading) return "Opening…";
  if (reading.status === "open") return shorten(reading.title.trim()) || "Untitled proposal";
  return reading.status === "locked" ? "Private proposal" : "Unreadable proposal";
}

export function TimeLeft({ view, proposal }: { view: DaoView; proposal: Proposal }): VNode {
  // The last block may be old, and the visitor's clock may be slow.
  const now = Math.max(useNow(), view.status.now.getTime());
  return (
    <span class="meta">
      <Icon name="clock" />
      {timeOf(proposal, now)}
    </span>
  );
}

export function Bar({ share }: { share: number }): VNode {
  return (
    <span class="bar">
      <span style={{ width: `${Math.min(100, 100 * share || 0)}%` }} />
    </span>
  );
}

export function Tally({ proposal: { votes }, compact }: { proposal: Proposal; compact?: boolean }): VNode {
  const total = votes.for + votes.against + votes.abstain;
  return (
    <ul class={compact ? "tally compact" : "tally"} aria-label="Votes">
      {(Object.keys(CHOICES) as (keyof typeof CHOICES)[]).map((choice) => (
        <li key={choice} class={choice}>
          <span>{CHOICES[choice]}</span> <strong>{votes[choice]}</strong>
          <Bar share={votes[choice] / total} />
        </li>
      ))}
    </ul>
  );
}

/** Why a proposal's text is not shown. Renders nothing if it is. */
export function Sealed({ state: { reading, problem, unlock } }: { state: ReadingState }): VNode | null {
  if (!reading || reading.status === "open") return null;
  if (reading.status === "unreadable") return <Notice tone="warning">{sentence(reading.reason)}</Notice>;
  if (problem !== undefined) return <ErrorNotice error={problem} retry={unlock} />;
  const { provider, subject } = reading.identity;
  return (
    <Notice tone="neutral" icon="lock">
      <p>
        Only <bdi>{provider === "contract" ? "this DAO's members" : `people at ${subject}`}</bdi> can read this.
      </p>
      {unlock && (
        <Button small onClick={unlock}>
          Unlock with your wallet
        </Button>
      )}
    </Notice>
  );
}
