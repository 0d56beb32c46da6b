import type { MemberName, Proposal } from "league-of-identity";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useLoad } from "../app/hooks";
import { Button } from "../ui/button";
import { Badge, Empty, ErrorNotice } from "../ui/feedback";
import { count, shortHex } from "../ui/format";
import { Icon } from "../ui/icon";
import { matches, Search } from "../ui/search";
import { effectInWords, effectsOf } from "./effects";
import { Name, nameOf, useNames } from "./names";
import { usePages } from "./paging";
import { CHOICES, Sealed, StateBadge, Tally, TimeLeft, titleOf } from "./parts";
import { readerTokens, useReadings, type ReadingState } from "./reading";
import { awaitsVote, hasPassed, isCounted } from "./states";
import type { DaoView } from "./view";

const OLDER_PAGE = 50;
const EXCERPT_CHARS = 400;

const isUndecided = ({ state }: Proposal): boolean => ["pending", "active", "counting"].includes(state);

const FILTERS = {
  all: { label: "All", keeps: () => true },
  mine: { label: "Awaiting my vote", keeps: awaitsVote },
  open: { label: "Open", keeps: isUndecided },
  passed: { label: "Passed", keeps: hasPassed },
  failed: { label: "Not passed", keeps: (proposal: Proposal) => !isUndecided(proposal) && !hasPassed(proposal) },
};

export function Proposals({ view }: { view: DaoView }): VNode {
  const { dao, status, viewer, proposals: latest } = view;
  const [query, setQuery] = useState("");
  const [filter, setFilter] = useState<keyof typeof FILTERS>("all");
  const narrowed = query.trim() !== "" || filter !== "all";
  // The first page comes with the DAO's state. A search looks further back by itself.
  const older = usePages(
    async (cursor) => (cursor ? (await dao.overview({ viewer, cursor, limit: OLDER_PAGE })).proposals : latest),
    `${view.revision} ${status.proposals}`,
    narrowed ? 2 : 1,
  );
  const oldest = latest.items.at(-1)?.number ?? 0;
  const all = [...latest.items, ...(older.value?.items ?? []).filter(({ number }) => number < oldest)];
  const stateOf = useReadings(view, all);
  const names = useNames(
    view,
    all.map(({ proposerId }) => proposerId),
  );
  if (status.proposals === 0) {
    return (
      <Empty icon="file" title="No proposals yet">
        Send your colleagues this page's link, so that they can join. Any member can write the first proposal.
      </Empty>
    );
  }

  const shown = all.filter((proposal) => {
    const [{ reading }, proposer] = [stateOf(proposal), names.get(proposal.proposerId)];
    const texts = reading?.status === "open" ? [reading.title, reading.text] : [];
    return (
      FILTERS[filter].keeps(proposal) && matches(query, `#${proposal.number}`, proposer && nameOf(proposer), ...texts)
    );
  });
  const filters = (Object.keys(FILTERS) as (keyof typeof FILTERS)[])
    .filter((value) => value !== "mine" || view.member)
    .map((value) => ({ value, label: FILTERS[value].label }));
  const searching = older.busy || all.some((proposal) => !stateOf(proposal).reading);
  return (
    <>
      <Search what="proposals" {...{ query, filter, filters }} onQuery={setQuery} onFilter={setFilter} />
      {shown.map((proposal) => (
        <Summary
          key={proposal.number}
          {...{ view, proposal }}
          state={stateOf(proposal)}
          proposer={names.get(proposal.proposerId)}
        />
      ))}
      {shown.length === 0 && <Empty icon="search" title={searching ? "Searching…" : "No proposal matches"} />}
      <ErrorNotice error={older.error} retry={older.reload} />
      {older.more && (
        <div class="row spread">
          <small>
            {narrowed ? "Searched" : "Showing"} the latest {all.length} of {status.proposals}.
          </small>
          <Button small busy={older.busy} onClick={older.more}>
            {narrowed ? "Search older ones" : "Show older ones"}
          </Button>
        </div>
      )}
    </>
  );
}

/** The start of a text, without the commonest marks of Markdown. */
function excerptOf(text: string): string {
  return text
    .slice(0, EXCERPT_CHARS)
    .replace(/!?\[([^\]]*)\]\([^)]*\)/g, "$1")
    .replace(/^(#+ .*|\|.*)$|^ *([-*>]|\d+\.) |\*\*|`/gm, "");
}

function Summary(props: { view: DaoView; proposal: Proposal; state: ReadingState; proposer?: MemberName }): VNode {
  const { view, proposal, state, proposer } = props;
  const { reading } = state;
  const { viewer, turnout } = proposal;
  const { value: calls } = useLoad(
    () => view.dao.describe(proposal, { reading, tokens: readerTokens(view) }).then(effectsOf),
    [],
    {
      revision: reading?.status,
    },
  );
  return (
    <article class="card stack linked proposal">
      <div class="row">
        {awaitsVote(proposal) ? <Badge tone="warning">Awaits your vote</Badge> : <StateBadge proposal={proposal} />}
        <TimeLeft view={view} proposal={proposal} />
        {!proposal.sealed && (
          <span class="meta">
            <Icon name="eye" />
            Not encrypted
          </span>
        )}
        {viewer?.status === "voted" && (
          <span class="meta">
            <Icon name="check" />
            You voted{viewer.choice && `: ${CHOICES[viewer.choice]}`}
          </span>
        )}
      </div>
      <div>
        <h2>
          <a href={`${view.href}/proposals/${proposal.number}`}>{titleOf(state)}</a>
        </h2>
        <small>
          #{proposal.number} by <Name of={proposer} />
        </small>
        {reading?.status === "open" && reading.text && <p class="excerpt">{excerptOf(reading.text)}</p>}
      </div>
      {calls?.[0] && (
        <p class="effect">
          <Icon name={calls.some(({ warning }) => warning) ? "alert" : "send"} />
          <span>
            {shortHex(effectInWords(calls[0]))}
            {calls.length > 1 && `, and ${calls.length - 1} more`}
          </span>
        </p>
      )}
      {state.unlock && <Sealed state={state} />}
      {isCounted(proposal) ? (
        <Tally compact proposal={proposal} />
      ) : (
        <span class="meta">
          <Icon name="lock" />
          Secret vote, {count(turnout, "ballot")}
        </span>
      )}
    </article>
  );
}
