import { Dao } from "league-of-identity";
import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { chainOf, speedUp, useApp } from "../app/context";
import { useLoad } from "../app/hooks";
import type { Route } from "../app/route";
import { NotFoundPage } from "../pages/not-found";
import { CopyButton } from "../ui/button";
import { Await, ErrorNotice } from "../ui/feedback";
import { count, duration, ether } from "../ui/format";
import { Icon } from "../ui/icon";
import { Card, Facts, Hex, Page, Tabs } from "../ui/page";
import { Accounts } from "./accounts";
import { Members } from "./members";
import { Membership } from "./membership";
import { whoMayJoin } from "./policy";
import { ProposalPage } from "./proposal";
import { Proposals } from "./proposals";
import { ProposePage } from "./propose";
import { standingIn, type DaoView } from "./view";

const EVERY_MS = 8000;

export function DaoPage({ route }: { route: Route }): VNode {
  const app = useApp();
  const address = route.path[1] ?? "";
  const loaded = useLoad(() => Dao.connect(app.network, address, chainOf(app)), [address]);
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
  const { holder } = app.session;
  const accounts = useMemo(() => new Accounts(app.store, dao.address, holder), [dao, holder]);
  const [revision, setRevision] = useState(0);
  const changed = (): void => setRevision((last) => last + 1);
  const loaded = useLoad(
    async () => {
      const [status, standing] = await Promise.all([dao.status(), standingIn(app, dao, accounts)]);
      return { status, ...standing };
    },
    [accounts],
    { everyMs: EVERY_MS, revision },
  );
  const shared = { app, dao, accounts, href: `#/dao/${dao.address}`, revision, changed };
  return (
    <div class="page">
      <Await loaded={loaded} what="the DAO">
        {(state) => <Section key="section" view={{ ...shared, ...state }} route={route} />}
      </Await>
    </div>
  );
}

function Section({ view, route }: { view: DaoView; route: Route }): VNode {
  const { dao, href, member, account } = view;
  useEffect(speedUp, []);
  const [, , section, number = ""] = route.path;
  if (section === "propose") return <ProposePage view={view} />;
  if (section === "proposals" && /^\d{1,9}$/.test(number))
    return <ProposalPage key={number} view={view} number={Number(number)} />;
  if (section !== undefined && section !== "members") return <NotFoundPage />;
  const page = /^\d{1,9}$/.exec(route.query.get("page") ?? "")?.[0];
  const actions = (
    <>
      <CopyButton wide text={new URL(href, location.href).href} what="link" />
      {member?.live && account && (
        <a class="button primary" href={`${href}/propose`}>
          <Icon name="plus" />
          New proposal
        </a>
      )}
    </>
  );
  const tabs = [
    { href, label: "Proposals", current: section === undefined },
    { href: `${href}/members`, label: "Members", current: section === "members" },
  ];
  return (
    <Page title={dao.name} lead={whoMayJoin(dao.policy)} actions={actions}>
      <div class={member?.live && account ? "columns dao" : "columns dao joining"}>
        <Membership view={view} />
        <div class="stack">
          <Tabs label="DAO" tabs={tabs} />
          {section === "members" ? <Members view={view} /> : <Proposals view={view} page={Number(page ?? 1)} />}
        </div>
        <Rules view={view} />
      </div>
    </Page>
  );
}

function Rules({ view: { dao, status } }: { view: DaoView }): VNode {
  return (
    <Card title="About this DAO">
      <Facts
        facts={{
          Treasury: ether(status.treasury),
          Members: status.members,
          Quorum: `${status.quorumPercent}% of members, at least ${status.minimumVotes}`,
          "Voting opens after": status.votingDelay > 1 && duration(status.votingDelay),
          "Voting lasts": duration(status.votingPeriod),
          "Membership lasts": count(dao.validityMonths, "month"),
          "Who can read": dao.readers === "domain" ? "The whole domain" : "Members",
          Address: <Hex value={dao.address} what="the DAO's address" />,
        }}
      />
    </Card>
  );
}
