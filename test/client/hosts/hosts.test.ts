import { expect } from "chai";
import fc from "fast-check";
import { walkBack } from "../../../client/hosts/history";
import { Hosts } from "../../../client/hosts/hosts";
import { decodeFrames, encodeFrames, newestFirst, type HostEvent } from "../../../client/hosts/wire";
import { LoIError } from "../../../client/errors";
import { refusal } from "../../nodes/host/support";
import { nowSeconds, signed, TestHosts } from "../../support/hosts";
import { until } from "../../support/until";

const ids = (events: { id: string }[]) => events.map(({ id }) => id);

describe("Hosts", () => {
  const t = new TestHosts();
  afterEach(() => t.close());

  it("writes to all hosts, and goes on while one is left", async () => {
    const [a, b] = [await t.start(), await t.start()];
    const hosts = t.client([a, b]);
    const [first, second] = [signed({ created_at: 1 }), signed({ created_at: 2 })];
    expect(await hosts.publish(first)).to.have.members([a.url, b.url]);
    await a.close();
    expect(await hosts.publish(second)).to.deep.equal([b.url]);
    expect(await hosts.query({})).to.deep.equal([second, first]);
    await b.close();
    expect(await refusal(hosts.query({}))).to.include({ code: "unreachable" });
  });

  it("passes on each event once, though a relay forges, repeats and reorders", async () => {
    const honest = await t.start();
    const tags = [["t", "room"]];
    const events = [3, 2, 1].map((created_at) => signed({ created_at, tags }));
    for (const event of events) await t.client([honest]).publish(event);
    const lies = [
      { ...events[0], content: "forged" },
      { ...signed({ tags }), sig: events[0].sig },
      signed({ tags: [["t", "another room"]] }),
      signed({ tags: [...tags, ["expiration", "5"]] }),
      null,
      events[2],
      events[1],
      events[2],
    ];
    const liar = await t.fakeRelay(([type, id]) =>
      type === "REQ" ? ["{", ...lies.map((lie) => ["EVENT", id, lie]), ["EOSE", id]] : [],
    );
    const hosts = t.client([liar, honest]);
    expect(await hosts.query({ "#t": ["room"] })).to.deep.equal(events);
    const heard: HostEvent[] = [];
    await hosts.subscribe({ "#t": ["room"] }, (event) => heard.push(event)).ready;
    expect(heard).to.have.deep.members(events);
  });

  it("waits only once for a relay that says nothing", async () => {
    const hosts = t.client([await t.fakeRelay(() => []), await t.start()], { timeoutMs: 1000 });
    await hosts.publish(signed());
    const silent = hosts.relays[0].page({}).catch(() => "timeout");
    expect(await Promise.race([hosts.query({}), silent])).to.have.length(1);
  });

  it("reconnects, and fetches what it missed", async () => {
    const host = await t.start();
    const hosts = t.client([host]);
    const heard: HostEvent[] = [];
    const [before, missed, after] = [signed(), signed(), signed()];
    await hosts.publish(before);
    await hosts.subscribe({ since: nowSeconds() - 600 }, (event) => heard.push(event)).ready;
    await host.close();
    const elsewhere = await t.start({}, { folder: host.folder });
    await elsewhere.store.add(missed, "test");
    await elsewhere.close();
    const back = await t.start({ server: { port: host.port } }, { folder: host.folder });
    await until(() => heard.length === 2);
    await t.client([back]).publish(after);
    await until(() => heard.length === 3);
    expect(ids(heard)).to.deep.equal(ids([before, missed, after]));
  });

  it("pages through relays that hold different events and cut their pages short", async () => {
    const relay = fc.record({
      held: fc.uniqueArray(fc.nat(59), { maxLength: 60, size: "max" }),
      cap: fc.integer({ min: 6, max: 50 }),
    });
    const property = fc.asyncProperty(
      fc.array(relay, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 1, max: 6 }),
      async (relays, limit) => {
        const eventOf = (n: number) => ({ id: `${100 + n}`, created_at: 1 + Math.floor(n / 6) }) as HostEvent;
        const pagesOf = async ({ until = Infinity, limit = 0 }) =>
          relays.map(({ held, cap }) =>
            held
              .map(eventOf)
              .filter((event) => event.created_at <= until)
              .sort(newestFirst)
              .slice(0, Math.min(cap, limit)),
          );
        const found: HostEvent[] = [];
        for await (const event of walkBack({ limit }, pagesOf)) found.push(event);
        const all = [...new Set(relays.flatMap(({ held }) => held))].map(eventOf).sort(newestFirst);
        expect(ids(found)).to.have.members(ids(all));
        expect(found.map((event) => event.created_at)).to.deep.equal(all.map((event) => event.created_at));
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 200 });
  });

  it("refuses a list with no host, or one without TLS", () => {
    expect(() => new Hosts(undefined)).to.throw("add hosts to the network file");
    expect(() => new Hosts(["ws://relay.example"])).to.throw("must be an https or wss address");
  });

  it("reads any bytes as frames, or refuses them", () => {
    const frames = encodeFrames([0, 3].map((size) => ({ query: "ab".repeat(64), bytes: new Uint8Array(size) })));
    const property = fc.property(fc.nat(frames.length), fc.nat(frames.length - 1), fc.nat(255), (length, at, byte) => {
      const bytes = frames.with(at, byte).slice(0, length);
      try {
        expect(encodeFrames(decodeFrames(bytes))).to.deep.equal(bytes);
      } catch (error) {
        expect(error).to.be.instanceOf(LoIError);
      }
    });
    fc.assert(property, { seed: 4, numRuns: 1000 });
  });
});
