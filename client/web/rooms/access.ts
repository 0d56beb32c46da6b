// How the visitor reaches rooms outside a DAO's pages.
import { Month, type Identity, type ReaderTokens } from "league-of-identity";
import { Hosts } from "league-of-identity/fs";
import type { Voice } from "league-of-identity/rooms";
import type { App } from "../app/context";
import { signerOf } from "../dao/acting";
import { openDao } from "../dao/open";
import { Visit } from "../dao/visit";

/** A host that serves only members is shown the visitor's account in the network's own DAO. */
export function connect(app: App): Hosts {
  const { hosts, dao } = app.file;
  return new Hosts(hosts, {
    async member() {
      const { account } = dao === undefined ? {} : await new Visit(app, await openDao(app, dao)).load();
      return dao !== undefined && account ? { dao, signer: await signerOf(app, account) } : undefined;
    },
  });
}

/** An earlier month that the nodes refuse is left out. Without this month there is nothing to show. */
export function tokensOf({ session }: App): ReaderTokens {
  return (identity) =>
    session.tokenOf(identity).catch((error: unknown) => {
      if (identity.month.since(Month.of()) >= 0) throw error;
      return undefined;
    });
}

export function voiceOf(app: App, own: Identity): Voice {
  return (month) => tokensOf(app)(own.inMonth(month));
}
