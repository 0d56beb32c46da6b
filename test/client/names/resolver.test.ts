import { expect } from "chai";
import { Board, parseRecord, RecordFlag, Resolver, Revocation, ZoneKey } from "../../../client/names";
import { micros } from "../../../client/names/records/record";
import { rejects } from "../../support/errors";
import { HostedRpc, namesChain, record, values, type NamesChain } from "./support";

describe("the resolver", () => {
  let chain: NamesChain;
  let alice, bob, carol, reader;
  let resolver: Resolver;
  const start = Date.now();
  const inSeconds = (seconds: number) => micros(start + 1000 * seconds);
  const ask = async (name: string, type?: string, by = resolver) => values((await by.resolve(name, type)).records);
  const at = (seconds: number) =>
    new Resolver({ board: chain.board({ now: () => start + 1000 * seconds }), egos: reader.egos });

  before(async () => {
    chain = await namesChain();
    [alice, bob, carol] = [
      await chain.machine("alice"),
      await chain.machine("bob", "PKEY"),
      await chain.machine("carol"),
    ];
    reader = await chain.machine("me");
    await reader.egos.setSuffix(".alice", alice.key.id);
    await alice.publish(
      record("bob", "EDKEY", bob.tld),
      record("brief", "EDKEY", carol.tld, { expiry: inSeconds(3600) }),
      record("secret", "A", "10.0.0.1", { public: false }),
      record("far", "REDIRECT", `www.${carol.tld}`),
      record("near", "REDIRECT", "bob.+"),
      record("ping", "REDIRECT", "pong.+"),
      record("pong", "REDIRECT", "ping.+"),
      record("round", "CNAME", "round.+"),
      record("out", "REDIRECT", "www.example.org"),
      record("cdn", "CNAME", "cdn.example.org"),
      record("moving", "A", "192.0.2.1", { expiry: inSeconds(3600) }),
      record("moving", "A", "192.0.2.2", { flags: RecordFlag.SHADOW }),
      record("odd", "70000", "c0ffee"),
      record("strict", "70000", "c0ffee", { flags: RecordFlag.CRITICAL }),
      record("strict", "A", "192.0.2.3"),
    );
    await bob.publish(record("carol", "PKEY", carol.tld), record("@", "TXT", "Bob's"));
    await carol.publish(
      record("www", "A", "192.0.2.7"),
      record("www", "AAAA", "2001:db8::7"),
      record("www", "BOX", "6 443 TLSA 3 1 1 abcd"),
      record("www", "BOX", "6 25 TLSA 3 1 1 ef01"),
      record("blog", "CNAME", "www.+"),
      record("@", "MX", "10,mail.+"),
      record("@", "SOA", "ns.+ root.example.org 1 2 3 4 5"),
      record("@", "BOX", "tcp 5060 SRV 1 2 5060 +"),
    );
    resolver = new Resolver({ board: new Board(new HostedRpc(chain.url), chain.address), egos: reader.egos });
  });
  after(() => chain.close());

  it("follows delegations across both key types, from a suffix or a zone key, in any letter case", async () => {
    for (const name of [
      "www.carol.bob.alice",
      " WWW.Carol.bob.ALICE. ",
      `www.carol.${bob.tld}`,
      `www.${carol.tld.toLowerCase()}`,
    ]) {
      expect(await ask(name, "A")).to.deep.equal(["192.0.2.7"]);
    }
  });

  it("gives a delegation when asked for one, and else the apex behind it", async () => {
    expect(await ask("bob.alice", "EDKEY")).to.deep.equal([bob.tld]);
    expect(await ask("bob.alice")).to.deep.equal(["Bob's"]);
    expect(await ask("@.bob.alice", "TXT")).to.deep.equal(["Bob's"]);
  });

  it("tells a missing name from a missing type", async () => {
    expect(await resolver.resolve("www.carol.bob.alice", "TXT")).to.deep.equal({ records: [], exists: true });
    for (const name of ["nobody.alice", "deep.www.carol.bob.alice", "secret.alice"]) {
      expect(await resolver.resolve(name)).to.deep.equal({ records: [], exists: false });
    }
  });

  it("shows private records to their owner alone, also with no network", async () => {
    const { egos, board } = alice;
    expect(await ask("secret.alice", "A", new Resolver({ egos }))).to.deep.equal(["10.0.0.1"]);
    expect(await ask("secret.alice", "A", new Resolver({ egos, board, publishedOnly: true }))).to.deep.equal([]);
    await rejects(new Resolver({ egos }).resolve("bob.alice"), "network_needed");
  });

  it("prefers the longest suffix", async () => {
    await reader.egos.setSuffix("other.alice", carol.key.id);
    expect(await ask("www.other.alice", "A")).to.deep.equal(["192.0.2.7"]);
  });

  it("expands relative names by the way the zone was reached", async () => {
    expect(await ask("carol.bob.alice", "MX")).to.deep.equal(["10 mail.carol.bob.alice"]);
    expect(await ask("brief.alice", "SOA")).to.deep.equal(["ns.brief.alice root.example.org 1 2 3 4 5"]);
    expect(await ask(carol.tld, "MX")).to.deep.equal([`10 mail.${carol.tld.toLowerCase()}`]);
  });

  it("opens the box of the service that was asked for", async () => {
    expect(await ask("_443._tcp.www.brief.alice", "TLSA")).to.deep.equal(["3 1 1 abcd"]);
    expect(await ask("_smtp._tcp.www.brief.alice")).to.deep.equal(["3 1 1 ef01"]);
    expect(await ask("_sip._tcp.brief.alice", "SRV")).to.deep.equal(["1 2 5060 brief.alice"]);
    expect(await ask("_443._udp.www.brief.alice")).to.deep.equal([]);
  });

  it("follows redirects and aliases, unless they are what was asked for", async () => {
    for (const name of ["far.alice", "www.carol.near.alice", "blog.brief.alice"]) {
      expect(await ask(name, "A")).to.deep.equal(["192.0.2.7"]);
    }
    expect(await ask("near.alice", "REDIRECT")).to.deep.equal(["bob.+"]);
    expect(await ask("blog.brief.alice", "CNAME")).to.deep.equal(["www.brief.alice"]);
  });

  it("with no DNS server, hands back an alias into DNS and refuses a redirect there", async () => {
    expect(await ask("cdn.alice", "A")).to.deep.equal(["cdn.example.org"]);
    await rejects(resolver.resolve("out.alice"), "dns_needed");
  });

  it("ends a loop with an error", async () => {
    await rejects(resolver.resolve("ping.alice"), "resolution_loop", /16 redirects/);
    await rejects(resolver.resolve("round.alice", "A"), "resolution_loop");
    const long = `${"s.".repeat(100)}+`;
    await alice.publish(record("s", "EDKEY", alice.tld), record("long", "REDIRECT", `long.${long}`));
    await rejects(resolver.resolve("long.alice"), "resolution_loop", /128 steps/);
  });

  it("uses a shadow record only once the other has expired", async () => {
    expect(await ask("moving.alice", "A", at(3599))).to.deep.equal(["192.0.2.1"]);
    expect(await ask("moving.alice", "A", at(3601))).to.deep.equal(["192.0.2.2"]);
  });

  it("lets an answer last no longer than the delegation that led to it", async () => {
    expect((await resolver.resolve("www.brief.alice", "A")).records[0].expiry).to.equal(inSeconds(3600));
    expect(await ask("www.brief.alice", "A", at(3601))).to.deep.equal([]);
  });

  it("passes an unknown type through, unless it is critical", async () => {
    expect(await ask("odd.alice", "70000")).to.deep.equal(["\\# 3 c0ffee"]);
    await rejects(resolver.resolve("strict.alice", "A"), "unsupported_record");
  });

  it("refuses sets that another publisher's software should not have made", async () => {
    const key = ZoneKey.generate();
    const delegation = parseRecord("EDKEY", carol.tld);
    await chain.board().publish(key, [
      { label: "@", records: [delegation] },
      { label: "two", records: [delegation, parseRecord("PKEY", bob.tld)] },
      { label: "cut", records: [{ ...parseRecord("REDIRECT", "a.+"), data: Uint8Array.of(97) }] },
      { label: "dns", records: ["a.org@192.0.2.1", "b.org@192.0.2.1"].map((each) => parseRecord("GNS2DNS", each)) },
    ]);
    for (const label of ["@", "two", "cut", "dns"])
      await rejects(resolver.resolve(`${label}.${key.id}`), "invalid_record");
  });

  it("refuses names that it cannot start from", async () => {
    await rejects(resolver.resolve("www.example.org"), "unknown_suffix");
    await rejects(resolver.resolve(`www.000G${"Z".repeat(54)}`), "invalid_zone");
    for (const name of ["", "a..alice", `${"a".repeat(64)}.alice`, `${"a.".repeat(125)}alice`]) {
      await rejects(resolver.resolve(name), "invalid_name");
    }
  });

  it("answers from its cache for ten seconds, and then sees a change and a revocation", async () => {
    const dave = await chain.machine("dave");
    await dave.publish(record("carol", "EDKEY", carol.tld), record("www", "A", "192.0.2.1"));
    await alice.publish(record("dave", "EDKEY", dave.tld));
    let time = start;
    const rpc = new HostedRpc(chain.url);
    const cached = new Resolver({ board: new Board(rpc, chain.address, { now: () => time }), egos: reader.egos });
    expect(await ask("www.dave.alice", "A", cached)).to.deep.equal(["192.0.2.1"]);
    await dave.publish(record("www", "A", "192.0.2.2"));
    [rpc.calls, time] = [[], time + 9999];
    expect(await ask("www.dave.alice", "A", cached)).to.deep.equal(["192.0.2.1"]);
    expect(rpc.calls).to.deep.equal([]);
    time += 1;
    expect(await ask("www.dave.alice", "A", cached)).to.have.length(2);

    await chain.board().revoke(Revocation.create(dave.key));
    time += 10_000;
    for (const name of ["www.dave.alice", "www.carol.dave.alice", dave.tld])
      await rejects(cached.resolve(name), "zone_revoked");
    await rejects(cached.resolve("dave.alice", "EDKEY"), "zone_revoked");
    await rejects(new Resolver(dave).resolve("www.dave"), "zone_revoked");
    await rejects(dave.publish(record("new", "A", "192.0.2.1")), "zone_revoked");
    expect(await ask("www.carol.bob.alice", "A", cached)).to.deep.equal(["192.0.2.7"]);
  });

  it("does not cache a failure", async () => {
    const rpc = new HostedRpc(chain.url);
    const flaky = new Resolver({ board: new Board(rpc, chain.address), cacheMs: 1e9 });
    rpc.losesLogs = true;
    await rejects(flaky.resolve(bob.tld), "missing_log");
    rpc.losesLogs = false;
    expect(await ask(bob.tld, "TXT", flaky)).to.deep.equal(["Bob's"]);
  });
});
