import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import type { Authority } from "../../../../nodes/dev/card/authority";
import { serveItaly, type ItalianCas } from "../../../../nodes/dev/card/italy";
import { layoutOf } from "../../../../nodes/dev/card/layouts";
import { findPerson } from "../../../../nodes/dev/card/people";
import { startSite } from "../../../../nodes/dev/support/site";
import { scratch } from "../../../support/cli";
import { rejects } from "../../../support/errors";
import { ALICE, challenge, providerWith } from "./support";

const REAL = {
  lists: "http://ldap.cie.interno.gov.it",
  movedLists: "https://ldap.cie.interno.gov.it",
  ocsp: "https://ocsp.cie.interno.gov.it/",
};
const MANUAL = readFileSync(join(__dirname, "../../../../docs/reference/cards.md"), "utf8");

describe("Italy's CAs, with their real addresses and the manual's config", () => {
  const layout = layoutOf("dic.it", findPerson("alice"));
  let site: Awaited<ReturnType<typeof startSite>>, cas: ItalianCas, config: object;
  let calls: string[], answers: Record<string, () => Response>;

  /** Takes each real address to the stand-in, and no address anywhere else. */
  async function local(url: string, init: RequestInit) {
    calls.push(url);
    if (answers[url]) return answers[url]();
    const [route, start] = Object.entries(REAL).find(([, each]) => url.startsWith(each));
    return fetch(`${site.url}/dic.it/${route}${url.slice(start.length)}`, { ...init, redirect: "manual" });
  }

  beforeEach(async () => {
    [site, calls, answers] = [await startSite(), [], {}];
    cas = serveItaly(site.app, REAL);
    const documented = JSON.parse(/```json\n(.*?)```/s.exec(MANUAL)[1])["dic.it"];
    const folder = join(scratch(), documented.anchors[0]);
    mkdirSync(folder, { recursive: true });
    [...cas.roots, ...cas.issuing].forEach(({ signer }, i) => writeFileSync(join(folder, `${i}.pem`), signer.pem));
    config = { ...documented, anchors: [folder] };
  });
  afterEach(() => site.close());

  const logIn = (card, settings = {}) =>
    providerWith({ ...config, ...settings }, "dic.it", local).subject(card.signFile(challenge()));
  const cardOf = (ca: Authority) => ca.issue(layout);

  for (const [i, name] of ["subca1", "subca002", "subca003"].entries()) {
    it(`accepts a card of ${name} until it is revoked, by OCSP and by the redirected list`, async () => {
      const card = cardOf(cas.issuing[i]);
      expect(await logIn(card)).to.equal(ALICE);
      expect(calls.splice(0)).to.deep.equal([`${REAL.movedLists}/cierootca.crl`, REAL.ocsp]);
      expect(await logIn(card, { ocsp: false })).to.equal(ALICE);
      expect(calls.slice(1)).to.deep.equal([`${REAL.lists}/cie${name}.crl`, `${REAL.movedLists}/cie${name}.crl`]);
      cas.issuing[i].revoke(card);
      await rejects(logIn(card), "card_revoked");
      await rejects(logIn(card, { ocsp: false }), "card_revoked");
    });
  }

  it("notices that SUBCA1 is revoked, though it names the wrong list", async () => {
    cas.roots[0].revoke(cas.issuing[0].signer);
    await rejects(logIn(cardOf(cas.issuing[0])), "issuer_revoked");
  });

  it("waits for the root's list, unless the check is best effort", async () => {
    answers[`${REAL.movedLists}/cierootca.crl`] = () => new Response("", { status: 503 });
    await rejects(logIn(cardOf(cas.issuing[0])), "revocation_unavailable");
    expect(await logIn(cardOf(cas.issuing[0]), { revocation: "best-effort" })).to.equal(ALICE);
  });

  it("follows no redirect to another host or port, back to http, or without end", async () => {
    const list = `${REAL.movedLists}/cierootca.crl`;
    for (const to of ["https://other.invalid/", `${REAL.movedLists}:8443/`, `${REAL.lists}/cierootca.crl`, list]) {
      answers[list] = () => Response.redirect(to, 302);
      calls = [];
      await rejects(logIn(cardOf(cas.issuing[1])), "revocation_unavailable", /redirects/);
      expect(calls).to.deep.equal(Array(to === list ? 4 : 1).fill(list));
    }
  });
});
