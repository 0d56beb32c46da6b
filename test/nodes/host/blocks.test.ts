import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { Wallet } from "ethers";
import { makePass } from "../../../client/hosts/pass";
import { encodeFrames } from "../../../client/hosts/wire";
import { hostConfigSchema } from "../../../nodes/host/config";
import { mirror } from "../../../nodes/host/mirror";
import { rejects } from "../../support/errors";
import { filesUnder, nowSeconds, signed, TestHosts } from "../../support/hosts";
import { until } from "../../support/until";
import { newLease, queriesOf, someBlocks } from "./support";

describe("a host's blocks", () => {
  const t = new TestHosts();
  afterEach(() => t.close());
  const storeOf = (host, options?) => t.client([host], options).stores[0];
  const has = async (host, blocks) => (await storeOf(host).get(queriesOf(blocks))).length === blocks.length;
  const shelved = (host) => filesUnder(join(host.folder, "blocks")).length;

  it("are refused if false, too large or on terms that it does not offer", async () => {
    const host = await t.start({ limits: { blockDays: 2 } });
    const [store, { lease }, [block]] = [storeOf(host), newLease(), someBlocks(1)];
    await rejects(store.put([{ ...block, bytes: Buffer.from("other") }], { lease }), "invalid_block");
    await rejects(store.put([], { lease }), "invalid_block");
    await rejects(store.put(someBlocks(1, 32_769), { lease }), "too_large", /32768 bytes/);
    await rejects(store.put(someBlocks(65, 9), { lease }), "too_large", /64 blocks/);
    await rejects(store.put([block], { lease, priority: 1001 }), "invalid_request", /1000/);
    for (const expiresAt of [1, nowSeconds() + 3 * 86_400])
      await rejects(store.put([block], { lease, expiresAt }), "invalid_expiry", /2 days/);
    expect(shelved(host)).to.equal(0);
  });

  it("go when their lease is released, unless another has them too", async () => {
    const host = await t.start();
    const [store, shared, own, mine, theirs] = [storeOf(host), someBlocks(2), someBlocks(2), newLease(), newLease()];
    await store.put([...shared, ...own], { lease: mine.lease });
    await store.put(shared, { lease: theirs.lease });
    // The lease itself is public.
    expect(await store.release(Buffer.from(mine.lease, "hex"))).to.equal(0);
    expect(await store.release(mine.secret)).to.equal(4 * 1512);
    expect([await has(host, shared), await has(host, own), shelved(host)]).to.deep.equal([true, false, 1]);
    await rejects(store.put(own, { lease: mine.lease }), "lease_released");
  });

  it("expire, and storing them again can only prolong that", async () => {
    let now = Date.now();
    const host = await t.start({}, { now: () => now });
    const [store, blocks, { lease }] = [storeOf(host), someBlocks(2), newLease()];
    for (const seconds of [1000, 5000, 1000]) await store.put(blocks, { lease, expiresAt: nowSeconds() + seconds });
    now += 3_000_000;
    expect([await has(host, blocks), shelved(host)]).to.deep.equal([true, 1]);
    now += 3_000_000;
    expect(await has(host, blocks)).to.equal(false);
    await host.store.sweep();
    expect(shelved(host)).to.equal(0);
  });

  it("make room for those of a higher priority only", async () => {
    const host = await t.start({ limits: { blockBytes: 2 * 1512 } });
    const put = (blocks, priority: number) => storeOf(host).put(blocks, { lease: newLease().lease, priority });
    const [low, high, middle] = [someBlocks(1), someBlocks(1), someBlocks(1)];
    await put(low, 1);
    await put(high, 1000);
    await rejects(put(someBlocks(1), 1), "host_full", /3024 bytes/);
    // This would not fit even without the low one, which therefore stays.
    await rejects(put(someBlocks(2), 1000), "host_full");
    expect(await has(host, low)).to.equal(true);
    await put(middle, 500);
    expect([await has(host, low), await has(host, [...high, ...middle]), shelved(host)]).to.deep.equal([
      false,
      true,
      2,
    ]);
  });

  it("are mended by storing them again after the disk lost them", async () => {
    const host = await t.start();
    const [blocks, { lease }] = [someBlocks(2), newLease()];
    await storeOf(host).put(blocks, { lease });
    rmSync(join(host.folder, "blocks"), { recursive: true });
    expect(await has(host, blocks)).to.equal(false);
    await storeOf(host).put(blocks, { lease });
    expect(await has(host, blocks)).to.equal(true);
  });

  it("and events are taken from members alone, each within a quota", async () => {
    const [dao, otherDao] = [Wallet.createRandom().address, Wallet.createRandom().address];
    const [alice, moved, bob, eve] = [0, 1, 2, 3].map(() => Wallet.createRandom());
    const members = new Map([
      [alice.address, "alice"],
      [moved.address, "alice"],
      [bob.address, "bob"],
    ]);
    let now = Date.now();
    const lookup = async (_dao: string, account: string) => members.get(account);
    const host = await t.start({ daos: [dao], limits: { writerBlockBytes: 2000 } }, { lookup, now: () => now });
    const as = (signer, address = dao) => t.client([host], { member: signer && { dao: address, signer } });
    const put = (hosts) => hosts.stores[0].put(someBlocks(1), { lease: newLease().lease });
    const bobs = as(bob);
    for (const write of [(hosts) => hosts.publish(signed()), put]) {
      await rejects(write(as(undefined)), "pass_needed");
      await rejects(write(as(eve)), "not_a_member");
      await rejects(write(as(alice, otherDao)), "not_a_member", /does not serve/);
      await write(as(alice));
      await write(bobs);
    }
    await rejects(put(as(moved)), "quota_exceeded", /2000 bytes/);
    expect(await as(undefined).query({})).to.have.length(2);

    const statusWith = async (pass: string) => {
      const headers = { authorization: `Bearer ${pass}`, "content-type": "application/octet-stream" };
      return (
        await fetch(`${host.url}/blocks?lease=${newLease().lease}`, {
          method: "POST",
          headers,
          body: encodeFrames(someBlocks(1, 1)),
        })
      ).status;
    };
    const passFor = (url: string, time: number) => makePass({ dao, signer: alice }, url, time);
    const passes = [
      passFor(host.url, now),
      passFor("https://other.example", now),
      passFor(host.url, now - 4e6),
      passFor(host.url, now + 4e6),
      "junk",
    ];
    expect(await Promise.all(passes.map(async (pass) => statusWith(await pass)))).to.deep.equal([
      413, 403, 401, 401, 401,
    ]);

    members.delete(bob.address);
    now += 31_000;
    await rejects(bobs.publish(signed()), "not_a_member");
    const kept = Buffer.concat(filesUnder(host.folder)).toString("latin1") + host.logged.join();
    expect(kept).not.to.match(new RegExp(`alice|${alice.address.slice(2)}`, "i"));
  });

  it("and events are mirrored both ways, with what was taken back", async () => {
    const a = await t.start();
    const b = await t.start({ mirror: [a.url], mirrorEveryMs: 50 });
    const [kept, dropped, lease, event] = [someBlocks(2), someBlocks(2), newLease(), signed()];
    await storeOf(a).put(kept, { lease: newLease().lease });
    await storeOf(a).put(dropped, { lease: lease.lease });
    // The source is not believed.
    await a.store.add({ ...signed(), content: "forged" }, "test");
    await t.client([a]).publish(event);
    await until(async () => (await t.client([b]).query({})).length > 0 && (await has(b, [...kept, ...dropped])));
    expect(await b.store.db.selectFrom("loi_events").select("id").execute()).to.deep.equal([{ id: event.id }]);

    await storeOf(b).release(lease.secret);
    await mirror(a.store, b.url, new AbortController().signal);
    expect([await has(a, kept), await has(a, dropped), shelved(a)]).to.deep.equal([true, false, 1]);
  });

  it("open from the first version's storage", async () => {
    const [sample, folder] = [join(__dirname, "../../fixtures/frozen/host/v1"), t.folder()];
    cpSync(sample, folder, { recursive: true });
    const { time, event, query } = JSON.parse(readFileSync(join(sample, "expected.json"), "utf8"));
    const host = await t.start(JSON.parse(readFileSync(join(sample, "host.json"), "utf8")), {
      folder,
      now: () => time,
    });
    expect(await t.client([host]).query({ "#t": ["frozen"] })).to.deep.equal([event]);
    expect(Buffer.from((await storeOf(host).get([query]))[0].bytes).toString()).to.equal("a block");
  });

  it("need a config that says where clients reach a public host", () => {
    const server = { host: "0.0.0.0", trustProxy: ["10.0.0.1"] };
    expect(hostConfigSchema("/").safeParse({ server }).error.message).to.include("needs url");
    expect(hostConfigSchema("/").parse({ server, url: "https://host.example/" }).url).to.equal("https://host.example");
  });
});
