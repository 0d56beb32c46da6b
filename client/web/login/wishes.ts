import type { App } from "../app/context";
import { daoIn, openDao } from "../dao/open";

/** What the page that sent the user to log in needs of the login. */
export interface Wishes {
  provider?: string;
  /** The least number of friends, which the provider must be allowed to check. */
  minimum?: bigint;
  /** The name of the DAO that they come from. It takes no other provider. */
  dao?: string;
}

export async function wishesOf(app: App, next: string, query: URLSearchParams): Promise<Wishes> {
  const address = daoIn(next);
  // The DAO's own page says why it cannot be opened.
  const dao = address === undefined ? undefined : await openDao(app, address).catch(() => undefined);
  if (dao) return { provider: dao.policy.provider, minimum: dao.policy.minimum, dao: dao.name };
  const minimum = /^\d{1,78}$/.exec(query.get("minimum") ?? "")?.[0];
  return { provider: query.get("provider") ?? undefined, minimum: minimum === undefined ? undefined : BigInt(minimum) };
}
