import { Dao } from "league-of-identity";
import { chainOf, type App } from "../app/context";

let opened = { holder: "", daos: new Map<string, Promise<Dao>>() };

/** One `Dao` for each address, since it remembers what it has read. Another person starts afresh. */
export function openDao(app: App, address: string): Promise<Dao> {
  const { holder } = app.session;
  if (opened.holder !== holder) opened = { holder, daos: new Map() };
  const { daos } = opened;
  const key = address.trim().toLowerCase();
  const opening = daos.get(key) ?? Dao.connect(app.network, address, chainOf(app));
  daos.set(key, opening);
  opening.catch(() => daos.delete(key));
  return opening;
}

/** The DAO that a link or a route leads to. */
export function daoIn(link: string): string | undefined {
  return /#\/dao\/(\w+)/.exec(link)?.[1];
}

export const daoLink = (address: string): string => `#/dao/${address}`;
