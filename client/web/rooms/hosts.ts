import { Hosts } from "league-of-identity/fs";
import type { App } from "../app/context";
import { signerOf } from "../dao/acting";
import { knownDaos } from "../dao/known";
import { daoIn, openDao } from "../dao/open";
import { Visit } from "../dao/visit";

/** For any page: a host that serves only members is shown the DAO in view, or else the latest. */
export function connect(app: App): Hosts {
  return new Hosts(app.file.hosts, {
    async member() {
      for (const dao of [daoIn(location.hash) ?? [], ...knownDaos(app)].flat()) {
        const { member, account } = await new Visit(app, await openDao(app, dao)).load();
        if (member?.live && account) return { dao, signer: await signerOf(app, account) };
      }
      return undefined;
    },
  });
}
