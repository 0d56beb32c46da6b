// Stands in for four countries' CAs, with their OCSP responders and CRLs, and for the apps that sign with their cards.
import { createServer } from "node:http";
import { join } from "node:path";
import express, { type Express } from "express";
import { z } from "zod";
import { validate } from "../../../client/encoding/json";
import { MAX_SIGNED_FILE_BYTES } from "../../../client/login/card-file";
import { writeAtomically } from "../../common/files";
import { errorHandler } from "../../common/http-errors";
import { listen } from "../../common/listen";
import { createLogger } from "../../common/log";
import type { StandIn, StandInContext } from "../stand-in";
import { Authority } from "./authority";
import { packContainer, xadesSignature } from "./container";
import { serveItaly } from "./italy";
import { caFields, layoutOf } from "./layouts";
import { CARD_PROVIDERS, findPerson, type CardProvider, type Person } from "./people";
import { serveCrl, serveOcsp } from "./serve";
import { DAY_MS, Signer } from "./signer";

const signRequestSchema = z.strictObject({
  holder: z.string().max(320),
  content: z.base64(),
  /** Asks for an .asice container, in which the content has this name. */
  containedAs: z.string().min(1).max(255).optional(),
});

export async function startCards({ folder }: StandInContext): Promise<StandIn> {
  const app = express();
  const server = await listen(createServer(app), "127.0.0.1", 0);
  const providers: StandIn["providers"] = {};
  for (const provider of CARD_PROVIDERS) {
    const [path, url] = [join(folder, "cards", `${provider}.pem`), `${server.url}/${provider}`];
    const { issuing, crls } = provider === "dic.it" ? italianCa(app, url) : plainCa(app, url, provider);
    serveCards(app, provider, issuing);
    writeAtomically(path, issuing.signer.chain.map(({ pem }) => pem).join(""), { replace: true });
    providers[provider] = { type: "card", anchors: [path], crls };
  }
  app.use(errorHandler(createLogger("error")));
  return { providers, devnet: { cards: server.url }, close: () => server.close() };
}

interface CountryCa {
  issuing: Authority;
  crls?: string[];
}

/** A devnet must not call the real addresses, and nodes know the root's list only there. So the config names it. */
function italianCa(app: Express, url: string): CountryCa {
  const { issuing } = serveItaly(app, { lists: `${url}/lists`, movedLists: `${url}/movedLists`, ocsp: `${url}/ocsp` });
  return { issuing: issuing[0], crls: [`${url}/lists/cierootca.crl`] };
}

function plainCa(app: Express, url: string, provider: CardProvider): CountryCa {
  const serve = (role: string, signer: Signer): Authority => {
    const authority = new Authority(signer, { ocspUrl: `${url}/${role}/ocsp`, crlUrl: `${url}/${role}/crl` });
    serveOcsp(app, `/${provider}/${role}/ocsp`, authority);
    serveCrl(app, `/${provider}/${role}/crl`, authority);
    return authority;
  };
  const root = serve("root", new Signer(caFields(provider, "root", 1)));
  return { issuing: serve("issuing", root.issue(caFields(provider, "issuing CA", 0))) };
}

function serveCards(app: Express, provider: CardProvider, issuing: Authority): void {
  // A card is made when it is first used, since RSA keys are slow to make.
  const cards = new Map<Person, Signer>();
  const cardOf = (person: Person): Signer => {
    const past = person.name === "expired" && { notBefore: Date.now() - 3650 * DAY_MS, notAfter: Date.now() - DAY_MS };
    const card = cards.get(person) ?? issuing.issue({ ...layoutOf(provider, person), ...past });
    if (person.name === "revoked") issuing.revoke(card);
    cards.set(person, card);
    return card;
  };
  app.post(`/${provider}/sign`, express.json({ limit: 2 * MAX_SIGNED_FILE_BYTES }), async ({ body }, response) => {
    const { holder, content, containedAs: name } = validate(signRequestSchema, body, "the request", "invalid_request");
    const [card, bytes] = [cardOf(findPerson(holder)), Buffer.from(content, "base64")];
    const signed = name ? await packContainer(name, bytes, [xadesSignature(card, name, bytes)]) : card.signFile(bytes);
    response.json({ signedFile: Buffer.from(signed).toString("base64") });
  });
}
