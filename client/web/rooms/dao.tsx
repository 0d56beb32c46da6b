// A DAO's room, and the thread under a proposal.
import { Month, type Identity, type Proposal, type Token } from "league-of-identity";
import { Room } from "league-of-identity/rooms";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { useAction } from "../app/hooks";
import { hostsOf } from "../attachments/proposal";
import { readerTokens } from "../dao/reading";
import type { DaoView } from "../dao/view";
import { Button } from "../ui/button";
import { Await, Notice } from "../ui/feedback";
import { Card } from "../ui/page";
import { Conversation } from "./conversation";
import { useRoom, type OpenRoom } from "./use-room";

export function Thread({ view, proposal }: { view: DaoView; proposal: Proposal }): VNode {
  return (
    <Card title="Discussion">
      <Talk view={view} proposal={proposal} />
    </Card>
  );
}

export function DaoRoom({ view }: { view: DaoView }): VNode {
  return (
    <Card>
      <Talk view={view} />
    </Card>
  );
}

/** A membership outlasts the month of its token, and the login may not. */
function memberToken(
  { app: { session }, dao, visit, member }: DaoView,
  month: Month,
): Promise<Token | undefined> | undefined {
  const earlier = session.identities.find((each) => dao.admits(each) && month.since(each.month) >= 0);
  return member && visit.memberToken(month).catch(() => earlier && session.kept(earlier));
}

function Talk({ view, proposal }: { view: DaoView; proposal?: Proposal }): VNode {
  const { app, dao, member, account } = view;
  const latest = useRef(view);
  latest.current = view;
  const open = { mpk: app.network.mpk, proposal, as: (month: Month) => memberToken(latest.current, month) };
  const tokens = (identity: Identity): ReturnType<ReturnType<typeof readerTokens>> =>
    readerTokens(latest.current)(identity);
  const loaded = useRoom(
    () => hostsOf(view),
    (hosts) => Room.ofDao(dao, { ...open, hosts, tokens }),
    [dao, member?.live, account?.address],
  );
  return (
    <Await loaded={loaded} what="the messages">
      {(opened) => <Shown view={view} open={opened} />}
    </Await>
  );
}

function Shown({ view, open }: { view: DaoView; open: OpenRoom }): VNode {
  const { dao, member } = view;
  const { missingTokens, messages } = open.room;
  const unlocking = useAction();
  const isLocked = missingTokens.some(({ month }) => month.since(Month.of()) === 0);
  const readers = dao.readers === "domain" ? `people at ${dao.policy.suffix.slice(1)}` : "this DAO's members";
  const unlock = (): void =>
    unlocking.run(() =>
      Promise.all(missingTokens.map(async (each) => readerTokens(view, true)(each))).then(open.reopen),
    );
  const lock = missingTokens.length > 0 && (
    <Notice tone="neutral" icon="lock">
      {member?.live ? (
        <>
          <p>Still locked: {missingTokens.map(({ month }) => month.describe()).join(", ")}.</p>
          <Button small busy={unlocking.busy} onClick={unlock}>
            Unlock
          </Button>
        </>
      ) : (
        <p>
          Only <bdi>{readers}</bdi> can read{" "}
          {messages.length === 0 ? "this discussion" : isLocked ? "this month's messages" : "every month's messages"}.
        </p>
      )}
    </Notice>
  );
  if (isLocked && messages.length === 0) return <>{lock}</>;
  return (
    <>
      {!isLocked && lock}
      <Conversation
        open={open}
        readOnly={isLocked ? lock : !member?.live && <small>Only members can write here.</small>}
      />
    </>
  );
}
