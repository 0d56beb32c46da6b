import type { VNode } from "preact";
import { count, moment } from "../../ui/format";
import { Card, Facts } from "../../ui/page";
import { Bar, Tally } from "../parts";
import { FEWEST_SECRET_BALLOTS, isCounted, isOpen } from "../states";
import type { ProposalProps } from "./props";

/** The counts, the way to the quorum, and the dates. */
export function Result({ view, proposal }: ProposalProps): VNode {
  const { state, secret, votes, quorum, turnout, calls } = proposal;
  const counted = isCounted(proposal);
  const open = isOpen(proposal, view.status.now);
  const [got, needed] = counted
    ? [votes.for + votes.abstain, quorum]
    : [turnout, Math.max(quorum, FEWEST_SECRET_BALLOTS)];
  const waits = calls.length > 0 && (state === "queued" || state === "succeeded");
  return (
    <Card title={open ? "So far" : "Result"}>
      {counted && <Tally proposal={proposal} />}
      <div class="quorum">
        <span>{counted ? "Quorum" : "Turnout"}</span>
        <strong>{got < needed ? `${got} of ${needed}` : counted ? "Reached" : count(got, "ballot")}</strong>
        <Bar share={got / needed} />
        <small>
          It takes {count(quorum, "vote")} for or abstaining, and more for than against.
          {secret && open && ` The counts show after the end, if there are ${FEWEST_SECRET_BALLOTS} ballots or more.`}
          {secret && counted && " No ballot was opened: only their sum was, and the chain checked it."}
        </small>
      </div>
      <Facts
        facts={{
          [state === "pending" ? "Opens" : "Opened"]: moment(proposal.opensAt),
          [open ? "Closes" : "Closed"]:
            (open || (state !== "canceled" && proposal.closesAt <= view.status.now)) && moment(proposal.closesAt),
          Due: waits && moment(proposal.executableAt),
          Expires: waits && proposal.expiresAt && moment(proposal.expiresAt),
        }}
      />
    </Card>
  );
}
