// What the pages of one DAO share.
import type { Dao, Overview } from "league-of-identity";
import type { App } from "../app/context";
import { daoLink } from "./open";
import type { Standing, Visit } from "./visit";

/** How often an open page reads the chain again. Hosted RPC endpoints count calls. */
export const EVERY_MS = 12_000;

export interface DaoView extends Overview, Standing {
  app: App;
  dao: Dao;
  visit: Visit;
  /** The DAO's own page. */
  href: string;
  /** Grows with each of the visitor's transactions. */
  revision: number;
  /** Reads the chain again, and settles once the page has the result. */
  refresh: () => Promise<void>;
  /** The app is renewing the membership by itself. */
  renewing?: boolean;
}

export function viewOf(visit: Visit, state: Overview & Standing, live: Pick<DaoView, "revision" | "refresh">): DaoView {
  const { app, dao } = visit;
  return { ...state, ...live, app, dao, visit, href: daoLink(dao.address) };
}

/** Whether the visitor can propose here and now. */
export function isActive({ member, account, renewing }: DaoView): boolean {
  return Boolean(member?.live && account && !renewing);
}
