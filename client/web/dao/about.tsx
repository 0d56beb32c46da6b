import type { Dao, DaoFeature, DaoSettings } from "league-of-identity";
import type { VNode } from "preact";
import { Notice } from "../ui/feedback";
import { duration } from "../ui/format";
import { Card, Facts } from "../ui/page";
import type { DaoView } from "./view";

const PLAINER: Partial<Record<DaoFeature, string>> = {
  "open roll": "votes for newcomers",
  "execution delay": "a wait before paying",
  nameplates: "names for pseudonyms",
};

/** A DAO's rules, as facts to show. */
export function rulesInWords(rules: DaoSettings): Record<string, string | false> {
  return {
    "Voting opens after": rules.votingDelay > 1 && duration(rules.votingDelay),
    "Voting lasts": duration(rules.votingPeriod),
    Quorum: `${rules.quorumPercent}% of members, at least ${rules.minimumVotes}`,
    "Takes effect": rules.executionDelay > 0 ? `${duration(rules.executionDelay)} after it passes` : "Once it passes",
    Ballots: rules.allSecret ? "Always secret" : "Usually public",
    Newcomers: rules.roll === "open" ? "Can vote at once" : "Vote on later proposals",
  };
}

export function readersInWords({ readers, policy }: Pick<Dao, "readers" | "policy">): string {
  return readers === "domain" ? `Everyone at ${policy.suffix.slice(1)}` : "Members only";
}

export function About({ view: { dao, status, href, member } }: { view: DaoView }): VNode {
  return (
    <Card title="How it works">
      <Facts
        facts={{
          Members: status.members,
          ...rulesInWords(status),
          ...(dao.lacks.includes("secret ballots") && { Ballots: "Public" }),
          "Who can read": readersInWords(dao),
        }}
      />
      {status.foreignBallotBox && (
        <Notice tone="warning">
          Its secret votes go to a ballot box that is not this network's. Whoever made that box could decide them, and
          so spend the treasury.
        </Notice>
      )}
      {dao.lacks.length > 0 && (
        <Notice tone="neutral">
          <p>
            This DAO was made with the first release. It lacks{" "}
            {new Intl.ListFormat("en-GB").format(dao.lacks.map((feature) => PLAINER[feature] ?? feature))}.
          </p>
          {member && (
            <p>
              To get them, <a href="#/new">create a new DAO</a> and{" "}
              <a href={`${href}/propose?kind=move`}>propose to move the treasury</a>.
            </p>
          )}
        </Notice>
      )}
    </Card>
  );
}
