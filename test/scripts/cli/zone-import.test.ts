import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { Egos, MemoryStore, NEVER, Resolver, Zone } from "../../../client/names";
import { transferZone } from "../../../nodes/dns/transfer";
import { parseZoneFile } from "../../../scripts/cli/zone/bind-file";
import { importZone } from "../../../scripts/cli/zone/from-dns";
import { record, values } from "../../client/names/support";
import { refuses, rejects } from "../../support/errors";
import { dnsServer, soa } from "../../nodes/dns/support";

const sample = readFileSync(join(__dirname, "../../fixtures/names/example.org.zone"), "utf8");

async function machine() {
  const egos = new Egos(new MemoryStore());
  const ego = await egos.create("site");
  const resolver = new Resolver({ egos });
  return {
    egos,
    zone: new Zone(egos.store, ego.key),
    take: (source) => importZone(egos, ego, source, { public: true, expiry: NEVER }),
    ask: async (name: string, type: string) => values((await resolver.resolve(name, type)).records).join(" | "),
  };
}

describe("importing a zone file", () => {
  it("resolves every name as DNS did, and says what it left out", async () => {
    const { take, ask } = await machine();
    const file = parseZoneFile(sample);
    const { egos, warnings } = await take(file);
    const expected = [
      ["site", "SOA", "ns1.site hostmaster.site 2026010101 3600 1800 604800 300"],
      ["site", "NS", ""],
      ["site", "MX", "10 mail.site"],
      ["site", "TXT", 'v=spf1 mx; "quoted" -all'],
      ["site", "CAA", "0 issue ca.example.net"],
      ["www.site", "AAAA", "2001:db8::1"],
      ["mail.site", "A", "192.0.2.25"],
      ["blog.site", "A", "192.0.2.1"],
      ["bücher.site", "A", "192.0.2.9"],
      ["_443._tcp.www.site", "TLSA", "3 1 1 abcd"],
      ["_sip._tcp.site", "SRV", "1 2 5060 www.site"],
      ["eu.site", "A", "192.0.2.10"],
      ["shop.eu.site", "A", "192.0.2.1"],
      [`db.prod.eu.${egos[0].key.id}`, "A", "192.0.2.11"],
      ["legacy.site", "GNS2DNS", "legacy.example.org@192.0.2.54"],
      ["raw.site", "65280", "\\# 2 beef"],
    ];
    for (const [name, type, value] of expected) expect(await ask(name, type), name).to.equal(value);
    expect(egos.map(({ name }) => name)).to.deep.equal(["site", "eu.site", "prod.eu.site"]);
    expect([...file.warnings, ...warnings].join("\n")).to.match(/^line 25: .*HINFO.*\n.*wildcards$/);
  });

  it("gives the same for a BOM, CRLF and tabs", () => {
    expect(parseZoneFile(`\ufeff${sample.replaceAll("\n", "\r\n").replace(/ {2,}/g, "\t")}`)).to.deep.equal(
      parseZoneFile(sample),
    );
  });

  it("updates on a second import, keeps other records, and changes nothing on a conflict", async () => {
    const { take, ask, zone, egos } = await machine();
    await zone.add([record("eu", "TXT", "mine")]);
    await rejects(take(parseZoneFile(sample)), "conflicting_records");
    expect([values(await zone.list()), (await egos.list()).length]).to.deep.equal([["mine"], 1]);
    await zone.remove("eu");
    await zone.add([record("www", "LEHO", "mine")]);
    await take(parseZoneFile(sample));
    await take(parseZoneFile(sample.replace("192.0.2.11", "192.0.2.99")));
    expect([await ask("db.prod.eu.site", "A"), await ask("www.site", "LEHO")]).to.deep.equal(["192.0.2.99", "mine"]);
  });

  it("names the line that it cannot read", () => {
    const faults = {
      "a A 1.2.3": /no A value/,
      "a FOO x": /not a record type/,
      "a PKEY x": /not a type of DNS/,
      "a 5x A 1.2.3.4": /neither a TTL/,
      "a TXT": /no value/,
      'a TXT "open': /quote/,
      "a TXT \\256": /not a byte/,
      "a TXT ( x": /not closed/,
      "a TXT x )": /has no \(/,
      " A 1.2.3.4": /no name/,
      "$INCLUDE other.zone": /only \$ORIGIN/,
      [`a TXT ${"x".repeat(131072)}`]: /longer/,
    };
    for (const [line, cause] of Object.entries(faults)) {
      expect(refuses(() => parseZoneFile(`\n${line}`, "example.org"), "invalid_zone_file", cause).message).to.match(
        /^line 2 /,
      );
    }
    refuses(() => parseZoneFile("a A 1.2.3.4"), "invalid_zone_file", /--origin/);
    refuses(() => parseZoneFile("; nothing"), "invalid_zone_file", /no records/);
  });

  it("refuses more than 10,000 records or 100 subzones", async () => {
    const { take } = await machine();
    const [one] = parseZoneFile("a A 1.2.3.4", "org").records;
    await rejects(take({ origin: "org", records: Array(10_001).fill(one) }), "too_large", /records/);
    const records = Array.from({ length: 101 }, (_, i) => ({ ...one, name: `a.b${i}.org` }));
    await rejects(take({ origin: "org", records }), "too_large", /subzones/);
  });

  it("imports a damaged file or refuses it with an error of its own (fuzz)", async () => {
    const junk = fc.oneof(fc.constantFrom(...'"();\\\n .@$*+'), fc.string({ unit: "binary", maxLength: 3 }));
    const flat = sample.replace(/^.*\.eu .*\n/gm, "");
    const { egos } = await machine();
    const [ego] = await egos.list();
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(fc.nat(flat.length), fc.nat(4), junk), { maxLength: 3 }), async (edits) => {
        const text = edits.reduce((all, [at, cut, add]) => all.slice(0, at) + add + all.slice(at + cut), flat);
        try {
          const file = parseZoneFile(text);
          for (const { type, data } of file.records) if (type === 1) expect(data).to.have.length(4);
          await importZone(new Egos(new MemoryStore()), ego, file, { public: true, expiry: NEVER });
        } catch (error) {
          expect(error.name, error.stack).to.equal("LoIError");
        }
      }),
      { seed: 1035, numRuns: 200 },
    );
  });
});

describe("importing a zone transfer", () => {
  const www = { type: "A", name: "WWW.example.org", data: "192.0.2.1" } as const;
  async function transfer(messages) {
    const server = await dnsServer(() => messages);
    return transferZone(server, "example.org").finally(server.close);
  }

  it("reads all its messages, and leaves out DNSSEC and other domains", async () => {
    const records = await transfer([
      {
        answers: [soa, www, { type: "MX", name: "example.org", data: { preference: 5, exchange: "www.example.org" } }],
      },
      {
        questions: [],
        answers: [
          { type: "TXT", name: "www.example.org", data: ["a", "b"] },
          { ...www, name: "notexample.org" },
        ],
      },
      {
        answers: [{ type: "NSEC", name: "www.example.org", data: { nextDomain: "example.org", rrtypes: ["A"] } }, soa],
      },
    ]);
    const { take, ask } = await machine();
    expect((await take({ origin: "example.org", records })).warnings).to.have.length(1);
    expect([await ask("www.site", "ANY"), await ask("site", "MX")]).to.deep.equal(["192.0.2.1 | ab", "5 www.site"]);
  });

  it("refuses one that is denied, cut short, has no SOA first or passes 4 MiB", async () => {
    await rejects(transfer([{ flags: 5 }]), "dns_failed", /refused/);
    await rejects(transfer([{ answers: [soa, www] }]), "dns_failed", /broke off/);
    await rejects(transfer([{ answers: [www, soa] }]), "dns_failed", /SOA/);
    const bulk = { answers: [{ type: "NULL", name: "example.org", data: Buffer.alloc(60_000) }] };
    await rejects(transfer([{ answers: [soa] }, ...Array(70).fill(bulk), { answers: [soa] }]), "too_large");
  });
});
