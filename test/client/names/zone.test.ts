import { expect } from "chai";
import { Egos, MemoryStore, RecordFlag, Resolver, Zone, ZoneKey } from "../../../client/names";
import { exportEgo, importEgo, parseEgoFile } from "../../../client/names/zones/ego-file";
import { rejects } from "../../support/errors";
import { namesChain, record, values, type NamesChain } from "./support";

describe("egos", () => {
  it("never gives a name or a key twice, and renames and deletes", async () => {
    const egos = new Egos(new MemoryStore());
    const { key } = await egos.create(" Alice ");
    await egos.create("__proto__", "PKEY");
    await egos.setSuffix(".pin", key.id);
    for (const name of ["alice", "pin"]) await rejects(egos.create(name), "name_taken");
    await rejects(egos.rename("__proto__", "ALICE"), "name_taken");
    await rejects(egos.setSuffix("pin", ZoneKey.generate().id), "name_taken");
    await rejects(egos.add("twin", key), "key_exists");
    for (const name of ["", "@", "a b", "a.+", "a\u001b", key.id.toString()])
      await rejects(egos.create(name), "invalid_name");
    await egos.rename("alice", "alicia");
    expect((await egos.get("alicia")).key.exportSecret()).to.equal(key.exportSecret());
    await new Zone(egos.store, key).add([record("www", "A", "192.0.2.1")]);
    await egos.delete("alicia");
    await rejects(egos.get("alicia"), "unknown_ego");
    expect(await new Zone(egos.store, key).list()).to.deep.equal([]);
    expect((await egos.list()).map(({ name, key }) => [name, key.id.type])).to.deep.equal([["__proto__", "PKEY"]]);
    await egos.setSuffix("pin", undefined);
    await rejects(egos.setSuffix("pin", undefined), "unknown_suffix");
  });

  it("leaves a damaged store as it is", async () => {
    const store = new MemoryStore();
    await store.write("egos", '{"version": 2}');
    await rejects(new Egos(store).create("a"), "damaged_store");
    expect(await store.read("egos")).to.equal('{"version": 2}');
  });
});

describe("a zone", () => {
  let chain: NamesChain;
  before(async () => (chain = await namesChain()));
  after(() => chain.close());
  const read = async ({ key }, label: string) => values(await chain.board().read(key.id, label));

  it("publishes what has changed, renews relative expiries, and keeps private records off the chain", async () => {
    const { zone, key, store } = await chain.machine("alice");
    let time = Date.now();
    const board = chain.board({ store, now: () => time });
    await zone.add([
      record("fixed", "A", "192.0.2.1"),
      record("fixed", "TXT", "private", { public: false }),
      record("hidden", "TXT", "private", { public: false }),
      record("daily", "A", "192.0.2.2", { lifetime: 86400 }),
    ]);
    expect((await zone.publish(board)).labels).to.deep.equal(["daily", "fixed"]);
    expect(values(await board.read(key.id, "fixed"))).to.deep.equal(["192.0.2.1"]);
    time += 86400_000;
    expect(await board.read(key.id, "daily")).to.deep.equal([]);
    expect(await zone.publish(board, { renew: false })).to.deep.equal({ labels: [], gasUsed: 0n });
    expect((await zone.publish(board)).labels).to.deep.equal(["daily"]);
    expect(values(await board.read(key.id, "daily"))).to.deep.equal(["192.0.2.2"]);
  });

  it("takes a record off the chain when it is removed or made private", async () => {
    const alice = await chain.machine("alice");
    await alice.publish(record("a", "A", "192.0.2.1"), record("b", "A", "192.0.2.2"));
    await alice.zone.remove("A");
    await alice.publish(record("b", "A", "192.0.2.2", { public: false }));
    expect([await read(alice, "a"), await read(alice, "b"), await alice.zone.unpublished()]).to.deep.equal([
      [],
      [],
      [],
    ]);
  });

  it("sends its NICK with every answer", async () => {
    const alice = await chain.machine("alice");
    await alice.publish(record("www", "A", "192.0.2.1"));
    await alice.publish(record("@", "NICK", "ali"));
    const resolver = new Resolver({ board: chain.board() });
    const { records } = await resolver.resolve(`www.${alice.tld}`, "A");
    expect([values(records), records[1].flags]).to.deep.equal([["192.0.2.1", "ali"], RecordFlag.SUPPLEMENTAL]);
    expect((await resolver.resolve(`www.${alice.tld}`, "TXT")).records).to.deep.equal([]);
  });

  it("refuses records that cannot share a label, and adds none of them", async () => {
    const { zone, tld } = await chain.machine("alice");
    const other = ZoneKey.generate("PKEY").id.toString();
    for (const records of [
      [record("x", "EDKEY", tld), record("x", "A", "192.0.2.1")],
      [record("x", "EDKEY", tld), record("x", "PKEY", other)],
      [record("x", "REDIRECT", "a.+"), record("x", "REDIRECT", "b.+")],
      [record("x", "GNS2DNS", "a.org@192.0.2.1"), record("x", "TXT", "t")],
      [record("@", "EDKEY", tld)],
      [record("x", "NICK", "n")],
    ]) {
      await rejects(zone.add(records), "conflicting_records");
    }
    await rejects(zone.add([record("x", "TXT", "x".repeat(32768))]), "too_large");
    await rejects(zone.add([record("x", "TXT", "x", { lifetime: 0.5 })]), "invalid_record");
    expect(await zone.list()).to.deep.equal([]);
    await zone.add([record("x", "EDKEY", tld), record("x", "PKEY", other, { flags: RecordFlag.SHADOW })]);
    await zone.add([record("x", "PKEY", other)], { replace: true });
    expect(values(await zone.list())).to.deep.equal([other]);
  });

  it("does not bring a deleted record back from an old export, nor drop a newer one", async () => {
    const old = await chain.machine("alice");
    await old.publish(record("www", "TXT", "deleted", { lifetime: 3600 }), record("www", "TXT", "stays"));
    const file = JSON.stringify(await exportEgo(old.egos, "alice"));
    await old.zone.remove("www", ({ lifetime }) => lifetime !== undefined);
    await old.publish(record("www", "TXT", "newer"));

    const store = new MemoryStore();
    const zone = new Zone(store, (await importEgo(new Egos(store), parseEgoFile(file, "the file"))).key);
    await zone.add([record("www", "TXT", "newest")]);
    await zone.publish(chain.board({ store }));
    expect(await read(old, "www")).to.have.members(["stays", "newer", "newest"]);
    expect((await old.publish()).labels).to.deep.equal([]);
    expect(values(await old.zone.list())).to.have.members(["stays", "newer", "newest"]);
  });

  it("publishes a label again after a crash between the transaction and its note", async () => {
    const alice = await chain.machine("alice");
    const crashing = chain.board({ store: alice.store });
    crashing.publish = (...args) => alice.board.publish(...args).then(() => Promise.reject({ code: "crash" }));
    await alice.zone.add([record("www", "A", "192.0.2.1")]);
    await rejects(alice.zone.publish(crashing), "crash");
    expect(await read(alice, "www")).to.have.length(1);
    await alice.zone.remove("www");
    await alice.zone.publish(alice.board);
    expect(await read(alice, "www")).to.deep.equal([]);
  });

  it("spreads a large zone over several transactions", async () => {
    const alice = await chain.machine("alice");
    const before = await chain.provider.getBlockNumber();
    await alice.publish(...["a", "b", "c", "d"].map((label) => record(label, "TXT", label.repeat(20_000))));
    expect((await chain.provider.getBlockNumber()) - before).to.equal(2);
    expect(await read(alice, "d")).to.deep.equal(["d".repeat(20_000)]);
  });
});
