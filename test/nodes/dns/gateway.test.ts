import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect } from "node:net";
import { expect } from "chai";
import { decode, encode, TRUNCATED_RESPONSE } from "dns-packet";
import fc from "fast-check";
import { Egos, MemoryStore, Resolver, Zone, ZoneKey } from "../../../client/names";
import { createLogger } from "../../../nodes/common/log";
import { exchange, parseServer } from "../../../nodes/dns/exchange";
import { startGateway } from "../../../nodes/dns/gateway";
import { dnsLookup } from "../../../nodes/dns/lookup";
import { framed, messagesOf } from "../../../nodes/dns/packet";
import { respond } from "../../../nodes/dns/respond";
import { record, values } from "../../client/names/support";
import { refuses, rejects } from "../../support/errors";
import { dnsServer } from "./support";

describe("ordinary DNS", () => {
  const egos = new Egos(new MemoryStore());
  const logs: string[] = [];
  const log = createLogger("debug", { write: (line) => void logs.push(line) });
  let legacy, silent, fallback, gateway, alone;
  let resolver: Resolver;

  const a = (name: string, data: string) => ({ type: "A", name, ttl: 300, data }) as const;
  const alias = (name: string, data: string) => ({ type: "CNAME", name, ttl: 300, data }) as const;
  const query = (name: string, type = "A", more = {}) => encode({ questions: [{ name, type: type as any }], ...more });
  const send = async (message: Buffer, tcp = false, { port } = gateway): Promise<any> =>
    (await exchange({ host: "127.0.0.1", port }, message, tcp, 30_000)).packet;
  const dataOf = (packet) => packet.answers.map(({ data }) => data);

  before(async () => {
    legacy = await dnsServer(({ name }, tcp) => {
      const answers = {
        "www.example.org": [a("elsewhere.example.org", "203.0.113.66"), a(name, "192.0.2.80")],
        "blog.example.org": [alias(name, "www.example.org")],
        "both.example.org": [alias(name, "x.example.org"), a("x.example.org", "192.0.2.81")],
        "cdn.example.org": [alias(name, "cdn.example.net")],
        "loop.example.org": [alias(name, name)],
        "big.example.org": [a(name, "192.0.2.82")],
      }[name];
      if (name === "big.example.org" && !tcp) return [{ flags: TRUNCATED_RESPONSE }];
      const stray = {
        questions: [{ type: "A", name: "other.example.org" }],
        answers: [a(name, "203.0.113.66")],
      } as any;
      return [stray, answers ? { answers } : { flags: name.startsWith("broken") ? 2 : 3 }];
    });
    silent = await dnsServer(() => [{ flags: 5 }]);
    fallback = await dnsServer(({ name }) => [{ answers: [a(name, "198.51.100.1")] }]);
    const { key: keys } = await egos.create("keys");
    await new Zone(egos.store, keys).add([record("s1", "TXT", "v=DKIM1")]);
    await new Zone(egos.store, (await egos.create("alice")).key).add([
      record("www", "A", "192.0.2.1"),
      record("www", "LEHO", "www.example.org"),
      record("brief", "A", "192.0.2.2", { lifetime: 30 }),
      record("bücher", "MX", "10 bücher.+"),
      record("long", "TXT", "x".repeat(600)),
      record("pet", "GNS2DNS", `example.org@${silent.address}`),
      record("pet", "GNS2DNS", `example.org@${legacy.address}`),
      record("named", "GNS2DNS", "example.org@ns.+"),
      record("ns", "A", "192.0.2.53"),
      record("self", "GNS2DNS", "example.org@ns.self.+"),
      record("_domainkey", "EDKEY", keys.id.toString()),
      record("@", "BOX", "6 443 16 apex"),
      record("www", "BOX", "17 53 16 below"),
      record("dangling", "CNAME", "none.+"),
      record("pair", "A", "192.0.2.3", { lifetime: 30 }),
      record("pair", "A", "192.0.2.4"),
      record("out", "REDIRECT", "example.net"),
      record("secretlabel", "REDIRECT", "secretlabel.+"),
    ]);
    resolver = new Resolver({ egos, dns: dnsLookup({ fallback, allowLocal: true, timeoutMs: 30_000 }) });
    gateway = await startGateway({ host: "127.0.0.1", port: 0, resolver, fallback, log });
    alone = await startGateway({ host: "127.0.0.1", port: 0, resolver: new Resolver({ egos }), log });
  });
  after(() => Promise.all([legacy, silent, fallback, gateway, alone].map((server) => server.close())));

  describe("behind GNS2DNS and redirects", () => {
    const ask = async (name: string) => values((await resolver.resolve(name, "A")).records);

    it("asks the next server when one refuses, and takes only the answer to its question", async () => {
      expect(await ask("www.pet.alice")).to.deep.equal(["192.0.2.80"]);
      expect(silent.asked).to.include("www.example.org");
      expect(await resolver.resolve("none.pet.alice")).to.deep.equal({ records: [], exists: false });
      await rejects(ask("broken.pet.alice"), "dns_failed");
    });

    it("follows aliases, and asks again over TCP when an answer is cut", async () => {
      const answers = await Promise.all(["blog", "both", "cdn", "big"].map((label) => ask(`${label}.pet.alice`)));
      expect(answers.flat()).to.deep.equal(["192.0.2.80", "192.0.2.81", "198.51.100.1", "192.0.2.82"]);
      await rejects(ask("loop.pet.alice"), "resolution_loop");
    });

    it("finds a server by a relative name, and ends if that needs the server itself", async () => {
      const calls = [];
      const dns = async (...args) => (calls.push(args), { records: [], exists: true });
      await new Resolver({ egos, dns }).resolve("www.named.alice", "A");
      expect(calls).to.deep.equal([["www.example.org", 1, "192.0.2.53"]]);
      await rejects(new Resolver({ egos, dns }).resolve("www.self.alice"), "resolution_loop");
    });

    it("takes a redirect into DNS to the user's own server", async () => {
      expect(await ask("www.out.alice")).to.deep.equal(["198.51.100.1"]);
      expect(fallback.asked).to.include("www.example.net");
    });

    it("sends nothing to a local address unless that is allowed", async () => {
      const before = legacy.asked.length;
      for (const address of [legacy.address, `[::ffff:127.0.0.1]:${legacy.port}`]) {
        await rejects(dnsLookup()("www.example.org", 1, address), "local_dns_refused");
      }
      expect(legacy.asked).to.have.length(before);
    });

    it("gives up on a server that sends no answer", async () => {
      const wrong = await dnsServer(() => [{ type: "query" }]);
      await rejects(exchange(wrong, query("a"), false, 50), "dns_failed", /in time/);
      await rejects(exchange(wrong, query("a"), true, 30_000), "dns_failed", /no answer/);
      wrong.close();
    });

    it("reads a server's address", () => {
      expect(
        ["192.0.2.1", "[::1]:54", "2001:db8::1"].map((text) => Object.values(parseServer(text)).join(" ")),
      ).to.deep.equal(["192.0.2.1 53", "::1 54", "2001:db8::1 53"]);
      for (const text of ["ns.example.org", "192.0.2.1:0", "192.0.2.1:65536", ""])
        refuses(() => parseServer(text), "invalid_server");
    });
  });

  describe("in front of the resolver", () => {
    for (const tcp of [false, true]) {
      it(`answers over ${tcp ? "TCP" : "UDP"}, and passes on only names outside GNS`, async () => {
        const reply = await send(query("wWw.AlIcE", "ANY"), tcp);
        expect(reply.answers).to.have.length(1);
        expect(reply.answers[0]).to.include({ name: "wWw.AlIcE", type: "A", ttl: 60, data: "192.0.2.1" });
        expect(dataOf(await send(query("example.com"), tcp))).to.deep.equal(["198.51.100.1"]);
        expect((await send(query("example.com"), tcp, alone)).rcode).to.equal("REFUSED");
        const before = fallback.asked.length;
        for (const name of ["none.alice", "a b.alice", "a@b.alice", `a.000g${"z".repeat(54)}`]) {
          expect((await send(query(name), tcp)).rcode).to.equal("NXDOMAIN");
        }
        expect((await send(query(`a.${ZoneKey.generate().id}`), tcp)).rcode).to.equal("SERVFAIL");
        expect(fallback.asked).to.have.length(before);
      });
    }

    it("keeps a TTL within the record's life, tells no data from no name, and speaks punycode", async () => {
      expect((await send(query("brief.alice"))).answers[0].ttl).to.be.within(0, 30);
      expect(await send(query("www.alice", "AAAA"))).to.deep.include({ rcode: "NOERROR", answers: [] });
      expect(dataOf(await send(query("xn--bcher-kva.alice", "MX")))).to.deep.equal([
        { preference: 10, exchange: "xn--bcher-kva.alice" },
      ]);
    });

    it("cuts an answer that UDP cannot carry", async () => {
      expect(await send(query("long.alice", "TXT"))).to.deep.include({ flag_tc: true, answers: [] });
      const additionals = [{ type: "OPT", name: ".", udpPayloadSize: 4096 }];
      for (const reply of [
        await send(query("long.alice", "TXT"), true),
        await send(query("long.alice", "TXT", { additionals })),
      ]) {
        expect(dataOf(reply)[0].map(({ length }) => length)).to.deep.equal([255, 255, 90]);
      }
    });

    it("fails on a loop, and logs no name", async () => {
      expect((await send(query("secretlabel.alice"))).rcode).to.equal("SERVFAIL");
      expect(logs.join()).to.include("resolution_loop").and.not.include("secretlabel");
    });

    it("takes several questions in pieces on one connection, which the client then half closes", async () => {
      const socket = connect(gateway.port, "127.0.0.1");
      const bytes = Buffer.concat([query("www.alice"), query("ns.alice")].map(framed));
      await once(socket, "connect");
      await new Promise((resolve) => socket.write(bytes.subarray(0, 5), resolve));
      socket.end(bytes.subarray(5));
      const answers = [];
      for await (const message of messagesOf(socket)) answers.push(...dataOf(decode(message)));
      expect(answers).to.have.members(["192.0.2.1", "192.0.2.53"]);
    });

    it("answers a quick question on a connection before a slow one that came first", async () => {
      const slow: any = { suffixOf: async (name) => (name === "slow" ? new Promise(() => undefined) : undefined) };
      const server = await startGateway({ host: "127.0.0.1", port: 0, resolver: slow, log });
      const socket = connect(server.port, "127.0.0.1");
      socket.write(Buffer.concat([query("slow"), query("quick")].map(framed)));
      expect(decode((await messagesOf(socket).next()).value).questions[0].name).to.equal("quick");
      socket.destroy();
      await server.close();
    });

    it("denies no name that has names below it, or that is an alias", async () => {
      const rcodes = (...names) => Promise.all(names.map(async (name) => (await send(query(name, "TXT"))).rcode));
      expect(dataOf(await send(query("s1._domainkey.alice", "TXT"))).join()).to.equal("v=DKIM1");
      expect(await rcodes("_domainkey.alice", "keys", "_tcp.alice", "_udp.www.alice", "dangling.alice")).to.deep.equal(
        Array(5).fill("NOERROR"),
      );
      expect(await rcodes("s2._domainkey.alice", "_udp.alice", "_tcp.www.alice")).to.deep.equal(
        Array(3).fill("NXDOMAIN"),
      );
    });

    it("puts the zone's SOA in a negative answer, so that resolvers may keep it", async () => {
      for (const name of ["none.alice", "www.alice", "a b.alice"]) {
        const { authorities, flag_aa } = await send(query(name, "AAAA"));
        expect([authorities[0].name, authorities[0].data.minimum, flag_aa]).to.deep.equal(["alice", 10, true]);
      }
      expect((await send(query("alice", "SOA"))).answers[0]).to.include({ name: "alice", type: "SOA" });
    });

    it("gives the records of one type one TTL", async () => {
      const [first, second] = (await send(query("pair.alice"))).answers;
      expect(second.ttl).to.equal(first.ttl).and.be.at.most(30);
    });

    it("repeats the DO and CD bits, serves class ANY, and refuses a malformed OPT", async () => {
      const opt = { type: "OPT", name: ".", flags: 0x8000 };
      const reply = await send(query("www.alice", "A", { flags: 0x10, additionals: [opt] }));
      expect([reply.flag_cd, reply.additionals[0].flag_do]).to.deep.equal([true, true]);
      const any = encode({ questions: [{ name: "www.alice", type: "A", class: "ANY" }] });
      expect(dataOf(await send(any))).to.deep.equal(["192.0.2.1"]);
      const named = { type: "UNKNOWN_41", name: "a", data: Buffer.alloc(0) };
      for (const additionals of [[opt, opt], [named]]) {
        expect((await send(query("www.alice", "A", { additionals }))).rcode).to.equal("FORMERR");
      }
    });

    it("holds no more than 128 connections and 256 datagrams at once", async () => {
      let [waiting, arrived] = [0, () => undefined];
      const stuck: any = { suffixOf: () => (waiting++, arrived(), new Promise(() => undefined)) };
      const busy = await startGateway({ host: "127.0.0.1", port: 0, resolver: stuck, log });
      const taken = (send: () => void) => new Promise<void>((resolve) => ((arrived = resolve), send()));
      const open = () => connect(busy.port, "127.0.0.1").on("error", () => undefined);
      const udp = createSocket("udp4");
      const datagram = () => udp.send(query("a"), busy.port, "127.0.0.1");
      for (let i = 0; i < 256; i++) await taken(datagram);
      datagram();
      for (let i = 0; i < 128; i++) await taken(() => open().write(framed(query("a"))));
      await once(open().resume(), "close");
      expect(waiting).to.equal(256 + 128);
      udp.close();
      await busy.close();
    });

    it("refuses what it does not serve", async () => {
      const rcode = async (message: Buffer) => (decode(await respond(message, false, { resolver, log })) as any).rcode;
      expect(await rcode(query("alice", "AXFR"))).to.equal("REFUSED");
      expect(await rcode(encode({ questions: [{ name: "www.alice", type: "A", class: "CH" }] }))).to.equal("REFUSED");
      expect(await rcode(query("www.alice", "A", { flags: 5 << 11 }))).to.equal("NOTIMP");
      expect(await rcode(encode({}))).to.equal("FORMERR");
      expect(await rcode(Buffer.from(query("www-alice").toString("latin1").replace("-", "."), "latin1"))).to.equal(
        "FORMERR",
      );
      const future = await send(query("www.alice", "A", { additionals: [{ type: "OPT", name: ".", ednsVersion: 1 }] }));
      expect([future.answers, future.additionals[0].extendedRcode]).to.deep.equal([[], 1]);
      expect(await respond(query("www.alice", "A", { type: "response" }), false, { resolver, log })).to.equal(
        undefined,
      );
      await rejects(startGateway({ host: "127.0.0.1", port: gateway.port, resolver, log }), "cannot_listen", /in use/);
    });

    it("answers any damaged message soundly or not at all (fuzz)", async () => {
      const sound = query("www.alice", "A", { id: 7, additionals: [{ type: "OPT", name: "." }] });
      const edits = fc.array(
        fc.tuple(fc.nat(sound.length - 1), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 12, 0xc0))),
        { maxLength: 4 },
      );
      const options = { resolver: new Resolver({ egos }), log };
      await fc.assert(
        fc.asyncProperty(edits, fc.nat(3), fc.uint8Array(), async (changes, cut, tail) => {
          const message = Buffer.concat([sound.subarray(0, sound.length - cut), tail]);
          for (const [at, byte] of changes) message[at] = byte;
          const reply = await respond(message, false, options);
          if (!reply) return void expect(message[2] & 0x80).to.equal(0x80);
          const { id, type, answers } = decode(reply);
          expect([id, type]).to.deep.equal([message.readUInt16BE(0), "response"]);
          for (const { name } of answers) expect(name.toLowerCase()).to.equal("www.alice");
        }),
        { seed: 1035, numRuns: 1000 },
      );
    });
  });
});
