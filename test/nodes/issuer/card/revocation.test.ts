import { expect } from "chai";
import { utf8 } from "../../../../client/encoding/bytes";
import { Authority } from "../../../../nodes/dev/card/authority";
import { extension, integer, sequence, tagged, taggedBytes, uri } from "../../../../nodes/dev/card/der";
import { DAY_MS, Signer } from "../../../../nodes/dev/card/signer";
import { Cache } from "../../../../nodes/issuer/providers/card/cache";
import { USAGE } from "../../../../nodes/issuer/providers/card/certificate";
import { OID } from "../../../../nodes/issuer/providers/card/oids";
import { MAX_CRL_BYTES, MAX_OCSP_BYTES } from "../../../../nodes/issuer/providers/card/revocation";
import { rejects } from "../../../support/errors";
import { ALICE, caFields, challenge, italian, pemFile, testPki, type TestPki } from "./support";

describe("revocation of cards", () => {
  let pki: TestPki, card: Signer, file: Uint8Array;
  beforeEach(async () => {
    pki = await testPki();
    card = pki.card();
    file = card.signFile(challenge());
  });
  afterEach(() => pki.close());
  const accepted = async (settings = {}) => expect(await pki.node(settings).subject(file)).to.equal(ALICE);
  const refused = (code: string, settings = {}) => rejects(pki.node(settings).attest(file), code);

  for (const [source, settings] of Object.entries({ ocsp: {}, crl: { ocsp: false } })) {
    describe(`by ${source}`, () => {
      it("refuses a revoked card, even when the check is best effort", async () => {
        pki.ca.revoke(pki.card());
        await accepted(settings);
        pki.ca.revoke(card);
        await refused("card_revoked", settings);
        await refused("card_revoked", { ...settings, revocation: "best-effort" });
      });

      it("refuses the cards of a revoked CA, listed or not, and calls none of its addresses", async () => {
        pki.root.revoke(pki.ca.signer);
        await refused("issuer_revoked", settings);
        await refused("issuer_revoked", { ...settings, anchors: [pemFile(pki.root.signer)] });
        expect(pki.calls).to.deep.equal([`/root/${source}`, `/root/${source}`]);
      });

      it("asks once for many requests, and again when the cache has run out", async () => {
        const node = pki.node(settings);
        await Promise.all([node.attest(file), node.attest(file)]);
        pki.ca.revoke(card);
        await node.attest(file);
        expect(pki.calls).to.deep.equal([`/root/${source}`, `/ca/${source}`]);
        node.clock.skew = 601_000;
        await rejects(node.attest(file), "card_revoked");
      });

      it("keeps nothing past its next update", async () => {
        const dates = { thisUpdate: Date.now(), nextUpdate: Date.now() + 60_000 };
        pki.routes.set(`/ca/${source}`, (body) => (source === "crl" ? pki.ca.crl(dates) : pki.ca.answer(body, dates)));
        const node = pki.node({ ...settings, cacheSeconds: 3600 });
        await node.attest(file);
        node.clock.skew = 7 * 60_000;
        await rejects(node.attest(file), source === "crl" ? "stale_crl" : "stale_ocsp_answer");
      });
    });
  }

  describe("an OCSP answer", () => {
    const signedBy = (signer: Signer) => pki.routes.set("/ca/ocsp", (request) => pki.ca.answer(request, {}, signer));
    const responder = { name: caFields("Responder", 0).name, purposes: [OID.ocspSigning] };

    it("may be signed by the CA itself", async () => (signedBy(pki.ca.signer), accepted()));

    it("is forged if a holder, a stranger, another CA's delegate or an unfit delegate signs it", async () => {
      const forgers = [
        card,
        new Signer(responder),
        pki.root.responder,
        pki.ca.issue({ ...responder, notAfter: Date.now() - 60_000 }),
        pki.ca.issue({ ...responder, usage: 0x20 }),
        pki.ca.issue({ ...responder, extensions: [extension("1.2.3.4", sequence(), true)] }),
      ];
      for (const forger of forgers) {
        signedBy(forger);
        await refused("invalid_ocsp_answer");
      }
      await refused("invalid_ocsp_answer", { revocation: "best-effort" });
    });

    it("may come from the operator's responder and signer", async () => {
      const signer = new Signer(responder);
      pki.routes.set("/own", (request) => pki.ca.answer(request, {}, signer));
      await accepted({ ocsp: `${pki.url}/own`, ocspSigners: [pemFile(signer)] });
      expect(pki.calls).to.deep.equal(["/root/ocsp", "/own"]);
    });

    it("is not played again, for this card or another", async () => {
      let first: Uint8Array;
      pki.routes.set("/ca/ocsp", (request) => (first ??= pki.ca.answer(request)));
      await accepted();
      await refused("stale_ocsp_answer");
      await rejects(pki.node().attest(pki.card().signFile(challenge())), "invalid_ocsp_answer", /another certificate/);
    });

    it("is stale if it is past or in the future", async () => {
      for (const thisUpdate of [Date.now() - 2 * DAY_MS, Date.now() + DAY_MS]) {
        pki.routes.set("/ca/ocsp", (request) => pki.ca.answer(request, { thisUpdate }));
        await refused("stale_ocsp_answer");
      }
    });

    it("refuses a certificate that the CA does not know", async () => {
      file = new Signer({ name: italian(), ocspUrl: `${pki.url}/ca/ocsp` }, pki.ca.signer).signFile(challenge());
      await refused("card_unknown");
    });

    it("gives way to the CRL if it is an error, a page, 'try later' or too large", async () => {
      pki.ca.revoke(card);
      for (const reply of [500, 404, utf8("<html>"), Uint8Array.of(0x30, 3, 10, 1, 3)]) {
        pki.routes.set("/ca/ocsp", () => reply);
        await refused("card_revoked");
      }
      pki.routes.set("/ca/ocsp", (request) => Buffer.concat([pki.ca.answer(request)], MAX_OCSP_BYTES + 1));
      await refused("card_revoked");
      expect(pki.calls.at(-1)).to.equal("/ca/crl");
    });
  });

  describe("a CRL", () => {
    const crlOnly = { ocsp: false };
    const serve = (body: Uint8Array) => pki.routes.set("/ca/crl", () => body);
    const scoped = (...parts) => pki.ca.crl({}, extension(OID.issuingDistributionPoint, sequence(...parts), true));
    const point = (path: string) => tagged(0, tagged(0, uri(pki.url + path)));
    const flag = (tag: number) => taggedBytes(tag, Uint8Array.of(0xff));

    it("counts only if its scope has the card", async () => {
      serve(scoped(point("/ca/crl"), flag(1)));
      await accepted(crlOnly);
      const others = [
        scoped(point("/ca/part-2")),
        scoped(flag(2)),
        scoped(taggedBytes(3, Uint8Array.of(6, 0x40))),
        scoped(flag(4)),
        scoped(flag(5)),
        scoped(integer(1)),
        pki.ca.crl({}, extension(OID.deltaCrl, integer(1))),
        pki.ca.crl({}, extension("1.2.3.4", integer(1), true)),
      ];
      for (const list of others) {
        serve(list);
        await refused("invalid_crl", crlOnly);
      }
    });

    it("must be whole, and signed by the card's own CA", async () => {
      const twin = new Authority(new Signer(caFields("Issuing", 0)));
      for (const list of [twin.crl(), pki.root.crl(), pki.ca.crl().subarray(0, 100), utf8("<html>")]) {
        serve(list);
        await refused("invalid_crl", crlOnly);
      }
    });

    it("must be signed by a key that may sign lists", async () => {
      const ca = pki.authority(pki.root.issue({ ...caFields("No CRLs", 0), usage: USAGE.keyCertSign }), "/other");
      file = ca.issue({ name: italian() }).signFile(challenge());
      await refused("invalid_crl", crlOnly);
    });

    it("may be named in the config, among other CAs' lists", async () => {
      card = pki.card({ ocspUrl: undefined, crlUrl: undefined });
      file = card.signFile(challenge());
      const crls = [`${pki.url}/root/crl`, `${pki.url}/ca/crl`];
      await refused("revocation_unavailable");
      await accepted({ crls });
      pki.ca.revoke(card);
      await refused("card_revoked", { crls });
    });

    it("may have more entries than a signed file has parts, and a serial inside another is not a hit", async () => {
      for (let i = 0n; i < 5000n; i++) pki.ca.revoke({ serial: (card.serial << 16n) + i });
      await accepted(crlOnly);
      pki.ca.revoke(card);
      await refused("card_revoked", crlOnly);
    });

    it("is not read past its size limit", async () => {
      serve(Buffer.concat([pki.ca.crl()], MAX_CRL_BYTES + 1));
      await rejects(pki.node(crlOnly).attest(file), "revocation_unavailable", /more than/);
    });
  });

  describe("with no answer", () => {
    it("refuses, unless the operator chose otherwise", async () => {
      pki.routes.clear();
      await refused("revocation_unavailable");
      const node = pki.node({ revocation: "best-effort" });
      expect(await node.subject(file)).to.equal(ALICE);
      expect(node.logs.join()).to.contain("skipped").and.not.contain(ALICE);
      pki.calls.length = 0;
      await accepted({ revocation: "off" });
      expect(pki.calls).to.deep.equal([]);
    });

    it("tries three of a certificate's addresses, and only those of the web", async () => {
      const urls = ["ldap://127.0.0.1/crl", ...[1, 2, 3, 4].map((n) => `${pki.url}/${n}`)];
      const extensions = [
        extension(OID.crlDistributionPoints, sequence(sequence(tagged(0, tagged(0, ...urls.map(uri)))))),
      ];
      file = pki.card({ ocspUrl: undefined, crlUrl: undefined, extensions }).signFile(challenge());
      await refused("revocation_unavailable");
      expect(pki.calls).to.deep.equal(["/root/ocsp", "/1", "/2", "/3"]);
    });

    it("tries a failed list again after a pause", async () => {
      const node = pki.node({ ocsp: false });
      pki.routes.set("/ca/crl", () => 503);
      await rejects(node.attest(file), "revocation_unavailable");
      pki.routes.set("/ca/crl", () => pki.ca.crl());
      await rejects(node.attest(file), "revocation_unavailable");
      node.clock.skew = 11_000;
      expect(await node.subject(file)).to.equal(ALICE);
    });

    it("accepts a CA that names no source only if the operator listed it", async () => {
      const ca = pki.authority(new Signer(caFields("Silent", 0), pki.root.signer), "/silent");
      file = ca.issue({ name: italian() }).signFile(challenge());
      await refused("revocation_unavailable");
      await accepted({ anchors: [pemFile(...ca.signer.chain)] });
    });
  });
});

describe("the revocation cache", () => {
  it("drops the least recently used entry when it is full", async () => {
    const cache = new Cache<string>(4, () => 0);
    const loaded = [];
    for (const key of "abacab")
      await cache.get(key, async () => (loaded.push(key), { value: key, until: 1, weight: 2 }));
    expect(loaded.join("")).to.equal("abcb");
  });
});
