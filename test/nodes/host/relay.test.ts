import { once } from "node:events";
import { expect } from "chai";
import fc from "fast-check";
import { matchFilter } from "nostr-tools/filter";
import { fetchRelayInformation } from "nostr-tools/nip11";
import { generateSecretKey } from "nostr-tools/pure";
import { Relay, useWebSocketImplementation } from "nostr-tools/relay";
import { WebSocket } from "ws";
import { newestFirst } from "../../../client/hosts/wire";
import { findEvents } from "../../../nodes/host/event-keys";
import { nowSeconds, signed, TestHosts } from "../../support/hosts";
import { until } from "../../support/until";
import { refusal } from "./support";

const ids = (events: { id: string }[]) => events.map(({ id }) => id);

/** Sends one raw message at a time, and returns the first answer to it. */
async function rawSocket(url: string) {
  const socket = new WebSocket(url);
  await once(socket, "open");
  return async (message: unknown) => {
    socket.send(typeof message === "string" ? message : JSON.stringify(message));
    return JSON.parse(String((await once(socket, "message"))[0]));
  };
}

describe("a host's relay", () => {
  const t = new TestHosts();
  afterEach(() => t.close());

  it("serves a stock nostr-tools client", async () => {
    const host = await t.start();
    useWebSocketImplementation(WebSocket);
    const relay = await Relay.connect(host.url.replace("http", "ws"));
    const [old, live, passing] = [1, 1, 20_001].map((kind, i) =>
      signed({ kind, tags: [["t", "a"]], content: `\0é"${i}` }),
    );
    await relay.publish(old);
    const heard: unknown[] = [];
    await new Promise<void>((oneose) =>
      relay.subscribe([{ "#t": ["a"] }], { onevent: ({ id }) => heard.push(id), oneose }),
    );
    for (const event of [signed({ tags: [["t", "b"]] }), live, passing]) await relay.publish(event);
    await until(() => heard.length === 3);
    expect(heard).to.deep.equal(ids([old, live, passing]));
    expect(await relay.publish(old)).to.match(/^duplicate:/);
    relay.close();
    expect(await host.store.db.selectFrom("loi_events").select("id").where("id", "=", passing.id).execute()).to.be
      .empty;
    expect((await fetchRelayInformation(host.url)).limitation).to.include({ max_limit: 500, restricted_writes: false });
  });

  it("finds what nostr-tools says that a filter matches, in order", async () => {
    const { store } = await t.start();
    const keys = [generateSecretKey(), generateSecretKey()];
    const events = Array.from({ length: 24 }, (_, i) =>
      signed(
        {
          kind: 1 + (i % 2),
          created_at: 100 + (i % 7),
          content: `${i}`,
          tags: [
            ["t", `${i % 3}`],
            ["t", `${i % 4}`],
            ["P", `${i % 5}`],
          ],
        },
        keys[i % 3 && 1],
      ),
    );
    for (const event of events) await store.add(event, "test");
    const some = <T>(values: T[]) => fc.subarray(values);
    const filters = fc.record(
      {
        ids: some(ids(events)),
        authors: some([events[0].pubkey, events[1].pubkey]),
        kinds: some([1, 2, 3]),
        "#t": some(["0", "1", "2", "3"]),
        "#P": some(["0", "1", "4"]),
        since: fc.integer({ min: 99, max: 107 }),
        until: fc.integer({ min: 99, max: 107 }),
        limit: fc.nat(10),
      },
      { requiredKeys: [] },
    );
    const property = fc.asyncProperty(filters, async (filter) => {
      const expected = events
        .filter((event) => matchFilter(filter, event))
        .sort(newestFirst)
        .slice(0, filter.limit);
      expect(await findEvents(store.db, filter, nowSeconds())).to.deep.equal(ids(expected));
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("keeps the newest of replaceable events", async () => {
    const hosts = t.client([await t.start()]);
    const key = generateSecretKey();
    const at = (created_at: number, d: string) => signed({ kind: 30_000, created_at, tags: [["d", d]] }, key);
    const events = [
      at(2, "a"),
      at(3, "a"),
      at(1, "a"),
      at(1, "b"),
      signed({ kind: 30_000, created_at: 9, tags: [["d", "a"]] }),
    ];
    for (const event of events) await hosts.publish(event);
    expect(ids(await hosts.query({}))).to.deep.equal(ids([events[4], events[1], events[3]]));
  });

  it("deletes only the author's own events, and does not take them again", async () => {
    const hosts = t.client([await t.start()]);
    const key = generateSecretKey();
    const [own, other] = [signed({}, key), signed()];
    const [named, later] = [10, 30].map((created_at) => signed({ kind: 30_000, created_at, tags: [["d", "x"]] }, key));
    for (const event of [own, other, named]) await hosts.publish(event);
    await hosts.publish(
      signed(
        {
          kind: 5,
          created_at: 20,
          tags: [
            ["e", own.id],
            ["e", other.id],
            ["a", `30000:${own.pubkey}:x`],
          ],
        },
        key,
      ),
    );
    expect(ids(await hosts.query({ kinds: [1, 30_000] }))).to.deep.equal([other.id]);
    for (const event of [own, named]) expect((await refusal(hosts.publish(event))).message).to.include("deleted");
    await hosts.publish(later);
  });

  it("hides and then drops an expired event", async () => {
    let now = Date.now();
    const host = await t.start({}, { now: () => now });
    const hosts = t.client([host]);
    const event = signed({ tags: [["expiration", `${nowSeconds() + 1000}`]] });
    await hosts.publish(event);
    expect(await hosts.query({})).to.have.length(1);
    now += 2_000_000;
    expect(await hosts.query({})).to.be.empty;
    await host.store.sweep();
    for (const table of ["loi_events", "loi_event_keys", "loi_usage"] as const) {
      expect(await host.store.db.selectFrom(table).selectAll().execute()).to.be.empty;
    }
    expect((await refusal(hosts.publish(event))).message).to.include("expired");
  });

  it("refuses what passes a limit, and names the limit", async () => {
    const host = await t.start({ limits: { writerEventBytes: 2000, connectionsPerAddress: 1 } });
    const ask = await rawSocket(host.url);
    const key = generateSecretKey();
    const first = signed({ content: "x".repeat(1500) }, key);
    expect((await ask(["EVENT", first]))[2]).to.equal(true);
    const cases: [unknown, RegExp][] = [
      [["EVENT", { ...signed(), content: "altered" }], /^invalid: .*signature/],
      [["EVENT", signed({ created_at: nowSeconds() + 2000 })], /900 s ahead/],
      [["EVENT", signed({ content: "x".repeat(131_072) })], /at most 131072 bytes/],
      [["EVENT", signed({ tags: Array(257).fill(["t"]) })], /256/],
      [["EVENT", signed({ kind: 22_242 })], /with AUTH/],
      [["EVENT", signed()], /^blocked: one writer may keep 2000 bytes/],
      [["REQ", "a", ...Array(11).fill({})], /10/],
      [["REQ", "a", { kinds: Array(257).fill(1) }], /256/],
      [["REQ", "a", { search: "x" }], /search/],
      [["REQ", "a".repeat(65), {}], /1 to 64/],
    ];
    for (const [message, reason] of cases) expect((await ask(message)).at(-1)).to.match(reason);
    // Deleting works over the quota, and makes room.
    expect(
      (await ask(["EVENT", signed({ kind: 5, tags: [["e", first.id]], content: "x".repeat(2000) }, key)]))[2],
    ).to.equal(true);
    for (let i = 0; i < 64; i++) expect((await ask(["REQ", `${i}`, { limit: 0 }]))[0]).to.equal("EOSE");
    expect((await ask(["REQ", "more", {}]))[2]).to.include("at most 64 subscriptions");
    expect((await refusal(rawSocket(host.url))).message).to.include("429");

    const small = await rawSocket((await t.start({ limits: { eventBytes: 100, messagesPerMinute: 1 } })).url);
    expect((await small(["EVENT", signed()]))[3]).to.include("100 bytes for events are used up");
    expect((await small(["REQ", "a", {}]))[2]).to.match(/^rate-limited: more than 1 /);
  });

  it("answers any message with a refusal, and never fails", async () => {
    const host = await t.start();
    const ask = await rawSocket(host.url);
    const event = signed();
    const altered = fc
      .tuple(fc.constantFrom(...Object.keys(event)), fc.jsonValue())
      .map(([name, value]) => ({ ...event, content: "x", [name]: value }));
    const messages = fc.oneof(
      fc.string(),
      fc.tuple(fc.constantFrom("EVENT", "AUTH", "COUNT"), fc.oneof(fc.jsonValue(), altered)),
      fc.tuple(
        fc.constant("REQ"),
        fc.string(),
        fc.dictionary(fc.constantFrom("ids", "#t", "since", "limit", "kinds", "__proto__"), fc.jsonValue()),
      ),
    );
    const property = fc.asyncProperty(messages, async (message) => {
      const answer = await ask(message);
      if (answer[0] !== "EOSE") expect(answer.at(-1)).to.match(/^invalid: /);
    });
    await fc.assert(property, { seed: 2, numRuns: 300 });
  });
});
