import type { Vote } from "league-of-identity";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useLoad } from "../../app/hooks";
import { Avatar } from "../../ui/avatar";
import { Button } from "../../ui/button";
import { Await, Badge, type Tone } from "../../ui/feedback";
import { Card } from "../../ui/page";
import { Name, nameOf, useNames } from "../names";
import { CHOICES } from "../parts";
import { accessOf, readerTokens } from "../reading";
import type { ProposalProps } from "./props";

const PAGE_SIZE = 20;
const TONES: Record<keyof typeof CHOICES, Tone> = { for: "success", against: "danger", abstain: "neutral" };

/** Who voted, and why. */
export function Voters({ view, proposal }: ProposalProps): VNode | null {
  const { turnout, votes } = proposal;
  const [limit, setLimit] = useState(PAGE_SIZE);
  const loaded = useLoad(async () => (turnout > 0 ? view.dao.votes(proposal) : []), [], {
    revision: `${view.revision} ${turnout} ${votes.for} ${votes.against}`,
  });
  const shown = loaded.value?.slice(0, limit) ?? [];
  const names = useNames(
    view,
    shown.map(({ memberId }) => memberId),
  );
  if (turnout === 0) return null;
  return (
    <Card title="Who voted">
      <Await loaded={loaded} what="the votes">
        {(all) => (
          <>
            <ul class="list people voters" aria-label="Who voted">
              {shown.map((vote) => {
                const name = names.get(vote.memberId);
                return (
                  <li key={vote.memberId}>
                    <Avatar name={name ? nameOf(name) : ""} />
                    <div class="grow">
                      <strong>
                        <Name of={name} />
                      </strong>
                      {vote.changed && <small>Changed their vote</small>}
                      {vote.reason && <Reason view={view} proposal={proposal} vote={vote} />}
                    </div>
                    {vote.choice ? (
                      <Badge tone={TONES[vote.choice]}>{CHOICES[vote.choice]}</Badge>
                    ) : (
                      <Badge>Secret</Badge>
                    )}
                  </li>
                );
              })}
            </ul>
            {all.length > limit && <Button onClick={() => setLimit(limit + PAGE_SIZE)}>Show more</Button>}
          </>
        )}
      </Await>
    </Card>
  );
}

function Reason({ view, proposal, vote }: ProposalProps & { vote: Vote }): VNode | null {
  const { value } = useLoad(
    async () => {
      const token = vote.reason && (await readerTokens(view)(vote.reason.identity));
      return view.dao.readReason(proposal, vote, token ? [token] : []);
    },
    [vote],
    { revision: accessOf(view) },
  );
  if (!value) return null;
  if (value.status === "open") return <p class="reason">{value.text}</p>;
  return <small>{value.status === "locked" ? "Gave a private reason" : "Gave a reason that cannot be read"}</small>;
}
