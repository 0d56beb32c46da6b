import type { Dao } from "league-of-identity";
import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { speedUp, useApp } from "../app/context";
import { useLoad } from "../app/hooks";
import { lazy } from "../app/lazy";
import { withPhoneNumbers } from "../app/phones";
import type { Route } from "../app/route";
import { wakePhone } from "../calls";
import { NotFoundPage } from "../pages/not-found";
import { DaoRoom } from "../rooms";
import { CopyButton } from "../ui/button";
import { Await, ErrorNotice } from "../ui/feedback";
import { Icon } from "../ui/icon";
import { Page, Tabs } from "../ui/page";
import { About } from "./about";
import { useRenewal } from "./joining";
import { Membership } from "./membership";
import { openDao } from "./open";
import { whoMayJoin } from "./policy";
import { Proposals } from "./proposals";
import { EVERY_MS, isActive, viewOf, type DaoView } from "./view";
import { Visit } from "./visit";

const ProposalPage = lazy(async () => (await import("./proposal/page")).ProposalPage);
const ProposePage = lazy(async () => (await withPhoneNumbers(import("./propose/page"))).ProposePage);

const TABS = [
  { path: "", label: "Proposals", Content: Proposals },
  { path: "/room", label: "Room", Content: DaoRoom },
  { path: "/members", label: "Members", Content: lazy(async () => (await import("./members")).Members) },
  { path: "/treasury", label: "Treasury", Content: lazy(async () => (await import("./treasury")).TreasuryTab) },
];

export function DaoPage({ route }: { route: Route }): VNode {
  const app = useApp();
  const address = route.path[1] ?? "";
  const loaded = useLoad(() => openDao(app, address), [address]);
  if (loaded.error) {
    return (
      <Page narrow title="This DAO cannot be opened" back={{ href: "#/", label: "DAOs" }}>
        <ErrorNotice error={loaded.error} retry={loaded.reload} />
      </Page>
    );
  }
  return (
    <Await loaded={loaded} what="the DAO">
      {(dao) => <Opened key={dao.address} dao={dao} route={route} />}
    </Await>
  );
}

function Opened({ dao, route }: { dao: Dao; route: Route }): VNode {
  const app = useApp();
  const visit = useMemo(() => new Visit(app, dao), [dao]);
  const [revision, setRevision] = useState(0);
  const loaded = useLoad(() => visit.load(), [visit], { everyMs: EVERY_MS });
  const refresh = async (): Promise<void> => {
    visit.forget();
    await loaded.refresh();
    setRevision((last) => last + 1);
  };
  return (
    <div class="page">
      <Await loaded={loaded} what="the DAO">
        {(state) => <Section key="section" view={viewOf(visit, state, { revision, refresh })} route={route} />}
      </Await>
    </div>
  );
}

function Section({ route, ...props }: { view: DaoView; route: Route }): VNode {
  const view = { ...props.view, renewing: useRenewal(props.view) };
  useEffect(speedUp, []);
  useEffect(wakePhone, []);
  const { dao, href } = view;
  const [, , section, number = ""] = route.path;
  if (section === "propose") return <ProposePage view={view} query={route.query} />;
  if (section === "proposals" && /^\d{1,9}$/.test(number))
    return <ProposalPage key={number} view={view} number={Number(number)} />;
  const offered = TABS.filter(({ Content }) => Content !== DaoRoom || view.app.file.hosts?.length);
  const tab = offered.find(({ path }) => path === (section ? `/${section}` : ""));
  if (!tab) return <NotFoundPage />;

  const actions = (
    <>
      <CopyButton wide text={new URL(href, location.href).href} what="link" />
      {isActive(view) && (
        <a class="button primary" href={`${href}/propose`}>
          <Icon name="plus" />
          New proposal
        </a>
      )}
    </>
  );
  const tabs = offered.map(({ path, label }) => ({ href: href + path, label, current: path === tab.path }));
  return (
    <Page title={dao.name} lead={whoMayJoin(dao.policy)} actions={actions}>
      <div class={isActive(view) ? "columns dao" : "columns dao joining"}>
        <Membership view={view} />
        <div class="stack">
          <Tabs label="DAO" tabs={tabs} />
          <tab.Content view={view} />
        </div>
        <About view={view} />
      </div>
    </Page>
  );
}
