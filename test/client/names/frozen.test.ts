import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { parseBytes, toHex, utf8 } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import { Bindings, Egos, MemoryStore, Revocation, Zone, ZoneKey } from "../../../client/names";
import { openBackup } from "../../../client/names/zones/bindings";
import { openBlock, queryFor } from "../../../client/names/keys/block";
import { parseCardLink } from "../../../client/names/keys/card";
import { parseEgoFile } from "../../../client/names/zones/ego-file";
import { ExpiryMarks } from "../../../client/names/board/expiries";
import { isNoticeFor, revocationKey } from "../../../client/names/keys/revocation";
import { tokenFor } from "../../support/keys";
import { namesChain, values } from "./support";

const frozen = (name: string) => readFileSync(join(__dirname, `../../fixtures/frozen/names/${name}.v1.json`), "utf8");
const bytes = (hex: string) => parseBytes(hex, "the sample");

describe("what version 1 stored about names", () => {
  const { key, content } = parseEgoFile(frozen("ego"), "the sample");
  const posted = JSON.parse(frozen("posted"));

  it("opens an export, a backup and a revocation certificate", () => {
    expect(values(content.get("www"))).to.deep.equal(["192.0.2.1"]);
    const backup = openBackup(tokenFor(Identity.parse(posted.backup.identity)), bytes(posted.backup.envelope));
    expect(backup.key.exportSecret()).to.equal(key.exportSecret());
    expect(Revocation.parse(frozen("revocation")).zone.equals(key.id)).to.equal(true);
  });

  it("opens the store", async () => {
    const store = new MemoryStore();
    await store.write("egos", frozen("egos"));
    for (const name of ["zone", "expiries"]) await store.write(`${name}-${key.id}`.toLowerCase(), frozen(name));
    const [egos, zone] = [new Egos(store), new Zone(store, key)];
    expect((await egos.get("alice")).key.exportSecret()).to.equal(key.exportSecret());
    expect((await egos.suffixes()).get("friend").type).to.equal("PKEY");
    expect([values(await zone.list()), await zone.unpublished()]).to.deep.equal([["private", "192.0.2.1"], []]);
    const [mark] = Object.values<string>(JSON.parse(frozen("expiries")).expiries);
    expect((await ExpiryMarks.load(store, key.id)).get(queryFor(key.id, "www"))).to.equal(BigInt(mark));
  });

  it("takes a signed binding, and follows it", async () => {
    const sample = JSON.parse(frozen("binding"));
    const identity = Identity.parse(sample.identity);
    const chain = await namesChain(undefined, identity.month);
    await chain.wallet(1).sendTransaction(sample.transaction);
    const zone = await new Bindings(chain.board()).zoneOf(identity).finally(chain.close);
    expect(zone.equals(key.id)).to.equal(true);
  });

  for (const sample of posted.zones) {
    it(`opens what a zone of type ${sample.type} posted, signed and received`, () => {
      const own = ZoneKey.from(sample.type, sample.secret);
      const { zone, nick } = parseCardLink(sample.link);
      expect(nick).to.equal("zoë");
      expect(values(openBlock(queryFor(zone, "www"), bytes(sample.block)).records)).to.deep.equal(["192.0.2.1"]);
      expect(zone.verify("sample", utf8("hello"), bytes(sample.signature))).to.equal(true);
      expect(own.decrypt("sample", bytes(sample.message))).to.deep.equal(utf8("hello"));
      expect([own.deriveSecret("sample"), revocationKey(zone)].map(toHex)).to.deep.equal([
        sample.derived,
        sample.noticeKey,
      ]);
      expect(isNoticeFor(zone, bytes(sample.notice))).to.equal(true);
    });
  }
});
