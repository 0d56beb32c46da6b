import type { Proposal, Reading } from "league-of-identity";
import type { VNode } from "preact";
import { useLoad } from "../../app/hooks";
import { ProposalFiles } from "../../attachments";
import { Thread } from "../../rooms";
import { CopyButton } from "../../ui/button";
import { Await } from "../../ui/feedback";
import { Markdown } from "../../ui/markdown";
import { Card, Page } from "../../ui/page";
import { Effects } from "../effects";
import { Name, useNames } from "../names";
import { Sealed, StateBadge, TimeLeft, titleOf } from "../parts";
import { accessOf, readerTokens, useReadings } from "../reading";
import { EVERY_MS, type DaoView } from "../view";
import { Ballot } from "./ballot";
import { Outcome } from "./outcome";
import type { ProposalProps } from "./props";
import { Result } from "./result";
import { Voters } from "./voters";

const CALLS_TITLES: Record<Proposal["state"], string> = {
  pending: "What it does if it passes",
  active: "What it does if it passes",
  counting: "What it does if it passes",
  queued: "What it does",
  succeeded: "What it does",
  executed: "What it did",
  canceled: "What was proposed",
  defeated: "What was proposed",
  expired: "What was proposed",
};

export function ProposalPage({ view, number }: { view: DaoView; number: number }): VNode {
  // The latest proposals come with the DAO's state, and cost no call of their own.
  const latest = view.proposals.items.find((proposal) => proposal.number === number);
  const loaded = useLoad(async () => latest ?? view.dao.proposal(number, { viewer: view.viewer }), [!latest], {
    everyMs: latest ? undefined : 2 * EVERY_MS,
  });
  const refresh = async (): Promise<void> => void (await Promise.all([view.refresh(), loaded.refresh()]));
  return (
    <Await loaded={latest ? { value: latest, reload: loaded.reload } : loaded} what="the proposal">
      {(proposal: Proposal) => <Details view={{ ...view, refresh }} proposal={proposal} />}
    </Await>
  );
}

function Details({ view, proposal }: ProposalProps): VNode {
  const state = useReadings(view, [proposal])(proposal);
  const { reading } = state;
  const locked = reading?.status === "locked";
  const attachments = (reading?.status === "open" && reading.attachments) || [];
  const proposer = useNames(view, [proposal.proposerId]).get(proposal.proposerId);
  const lead = (
    <span class="row">
      <StateBadge proposal={proposal} />
      <TimeLeft view={view} proposal={proposal} />
      <span class="meta">
        #{proposal.number} by <Name of={proposer} />
      </span>
    </span>
  );
  return (
    <Page
      title={titleOf(state)}
      tabTitle={`Proposal ${proposal.number}`}
      lead={lead}
      back={{ href: view.href, label: view.dao.name }}
      actions={<CopyButton wide text={location.href} what="link" />}
    >
      <div class={locked ? "columns vote locked" : "columns vote"}>
        <div class="stack">
          {(reading?.status !== "open" || reading.text || !proposal.sealed) && (
            <Card>
              <Sealed state={state} />
              {reading?.status === "open" && <Markdown text={reading.text} />}
              {!proposal.sealed && <small>This text is not encrypted: anyone can read it.</small>}
            </Card>
          )}
          {attachments.length > 0 && <ProposalFiles view={view} attachments={attachments} />}
          <Calls view={view} proposal={proposal} reading={reading} />
        </div>
        <div class="stack">
          <Ballot view={view} proposal={proposal} locked={locked} />
          <Outcome view={view} proposal={proposal} />
          <Result view={view} proposal={proposal} />
        </div>
        <div class="stack">
          {Boolean(view.app.file.hosts?.length) && <Thread view={view} proposal={proposal} />}
          <Voters view={view} proposal={proposal} />
        </div>
      </div>
    </Page>
  );
}

function Calls({ view, proposal, reading }: ProposalProps & { reading?: Reading }): VNode {
  const { calls, state } = proposal;
  const described = useLoad(() => view.dao.describe(proposal, { reading, tokens: readerTokens(view) }), [], {
    revision: `${reading?.status} ${accessOf(view)}`,
  });
  return (
    <Card title={CALLS_TITLES[state]}>
      {calls.length === 0 ? (
        <p class="muted">A decision only: no money moves, and no rule changes.</p>
      ) : (
        <>
          <Await loaded={described} what="what it does">
            {(all) => <Effects calls={all} />}
          </Await>
          <small>This is read from the chain, whatever the title and the text say.</small>
          <details class="more">
            <summary>The calls in full</summary>
            <div class="stack">
              {calls.map(({ to, value, data }, i) => (
                <pre key={i}>{`to    ${to}\nwei   ${value}\ndata  ${data}`}</pre>
              ))}
            </div>
          </details>
        </>
      )}
    </Card>
  );
}
