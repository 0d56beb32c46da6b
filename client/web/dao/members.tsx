import type { ListedMember } from "league-of-identity";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useLoad } from "../app/hooks";
import { CallButton } from "../calls";
import { Avatar } from "../ui/avatar";
import { Button } from "../ui/button";
import { Await, Badge, Empty, Notice } from "../ui/feedback";
import { day } from "../ui/format";
import { Card } from "../ui/page";
import { matches, Search } from "../ui/search";
import { Name, nameOf } from "./names";
import { usePages } from "./paging";
import { accessOf, readerTokens } from "./reading";
import { isActive, type DaoView } from "./view";

const PAGE_SIZE = 50;

/** A search goes through this many pages by itself. */
const PAGES_SEARCHED = 10;

const FILTERS = {
  all: { label: "Everyone", keeps: () => true },
  live: { label: "Members now", keeps: ({ live }: ListedMember) => live },
  lapsed: { label: "Lapsed", keeps: ({ live, expelled }: ListedMember) => !live && !expelled },
  expelled: { label: "Expelled", keeps: ({ expelled }: ListedMember) => expelled },
};

export function Members({ view }: { view: DaoView }): VNode {
  const { dao, status } = view;
  const [query, setQuery] = useState("");
  const [filter, setFilter] = useState<keyof typeof FILTERS>("all");
  const narrowed = query.trim() !== "" || filter !== "all";
  const list = usePages(
    (cursor) => dao.members({ limit: PAGE_SIZE, cursor, tokens: readerTokens(view) }),
    `${view.revision} ${status.everJoined} ${status.members} ${accessOf(view)}`,
    narrowed ? PAGES_SEARCHED : 1,
  );
  if (status.everJoined === 0) return <Empty icon="people" title="No members yet" />;
  const filters = (Object.keys(FILTERS) as (keyof typeof FILTERS)[]).map((value) => ({ value, ...FILTERS[value] }));
  return (
    <>
      <Search what="members" {...{ query, filter, filters }} onQuery={setQuery} onFilter={setFilter} />
      <Await loaded={list} what="members">
        {({ items, next }) => {
          const shown = items.filter((member) => FILTERS[filter].keeps(member) && matches(query, nameOf(member)));
          return (
            <>
              {items.some(({ duplicate }) => duplicate) && (
                <Notice tone="warning">
                  Two members show the same name. One person may have joined twice, or given their name to another.
                </Notice>
              )}
              {shown.length === 0 ? (
                <Empty icon="search" title={list.busy ? "Searching…" : "No member matches"} />
              ) : (
                <Card>
                  <ul class="list people" aria-label="Members">
                    {shown.map((member) => (
                      <Row key={member.id} view={view} member={member} />
                    ))}
                  </ul>
                </Card>
              )}
              {dao.policy.listed && !next && filter === "all" && <Invited view={view} joined={items} query={query} />}
            </>
          );
        }}
      </Await>
      {list.more && (
        <Button busy={list.busy} onClick={list.more}>
          Show more
        </Button>
      )}
    </>
  );
}

function Row({ view, member }: { view: DaoView; member: ListedMember }): VNode {
  const { id, live, expelled, expiresAt } = member;
  const [name, own] = [nameOf(member), id === view.member?.id];
  const change = expelled ? "readmit" : "expel";
  return (
    <li>
      <Avatar name={name} />
      <div class="grow">
        <strong>
          <Name of={member} />
        </strong>
        <small>{expelled ? "Expelled" : `${live ? "Member until" : "Lapsed on"} ${day(expiresAt)}`}</small>
      </div>
      {own && <Badge tone="info">You</Badge>}
      <CallButton view={view} member={member} />
      {!own && isActive(view) && !view.dao.lacks.includes("expelling") && (
        <a
          class="button small quiet"
          aria-label={`Propose to ${change} ${name}`}
          href={`${view.href}/propose?kind=members&${change}=${id}`}
        >
          {expelled ? "Readmit…" : "Expel…"}
        </a>
      )}
    </li>
  );
}

/** Those on the DAO's list who have never joined. */
function Invited({ view, joined, query }: { view: DaoView; joined: ListedMember[]; query: string }): VNode | null {
  const { value = [] } = useLoad(() => view.dao.listedAddresses(), [], { revision: view.revision });
  const waiting = value.filter(
    (address) => !joined.some(({ subject }) => subject === address) && matches(query, address),
  );
  if (waiting.length === 0) return null;
  return (
    <Card title="On the list, not joined yet">
      <ul class="list people" aria-label="Not joined yet">
        {waiting.map((address) => (
          <li key={address}>
            <Avatar name={address} />
            <bdi class="grow">{address}</bdi>
          </li>
        ))}
      </ul>
    </Card>
  );
}
