import { inspect } from "node:util";
import { expect } from "chai";
import fc from "fast-check";
import { concat, equalBytes, toHex, utf8 } from "../../../client/encoding/bytes";
import { LoIError } from "../../../client/errors";
import { formatValue, NEVER, parseRecord, RecordType, Revocation, ZoneId, ZoneKey } from "../../../client/names";
import { openBlock, queryFor, sealBlock } from "../../../client/names/keys/block";
import { cardLink, parseCardLink } from "../../../client/names/keys/card";
import { parseEgoFile } from "../../../client/names/zones/ego-file";
import { splitName } from "../../../client/names/records/label";
import { decodeRecords, encodeRecords } from "../../../client/names/records/record";
import { uint } from "../../../client/names/records/wire";
import { refuses } from "../../support/errors";

const runs = (numRuns: number) => ({ seed: 9498, numRuns });

function orRefusal<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    expect(error).to.be.instanceOf(LoIError);
  }
}

const anyRecord = fc.record(
  {
    type: fc.integer({ min: 1, max: 2 ** 32 - 1 }),
    data: fc.uint8Array({ maxLength: 40 }),
    expiry: fc.bigInt(0n, NEVER),
    flags: fc.nat(65535),
  },
  { noNullPrototype: true },
);

for (const type of ["EDKEY", "PKEY"] as const) {
  describe(`a zone key of type ${type}`, () => {
    const [key, other] = ["11", "22"].map((byte) => ZoneKey.from(type, byte.repeat(32)));
    const message = utf8("hello");
    const query = queryFor(key.id, "www");

    it("signs for one context, message and key", () => {
      const signature = key.sign("a", message);
      expect(key.id.verify("a", message, signature)).to.equal(true);
      expect(key.id.verify("b", message, signature)).to.equal(false);
      expect(key.id.verify("a", utf8("hullo"), signature)).to.equal(false);
      expect(other.id.verify("a", message, signature)).to.equal(false);
      for (const bad of [
        new Uint8Array(64),
        signature.subarray(1),
        concat(signature.subarray(0, 32), uint(0, 1), signature.subarray(32)),
      ]) {
        expect(key.id.verify("a", message, bad)).to.equal(false);
      }
    });

    it("decrypts only what was encrypted to it, in that context", () => {
      const sealed = key.id.encrypt("a", message);
      expect(key.decrypt("a", sealed)).to.deep.equal(message);
      refuses(() => key.decrypt("b", sealed), "decryption_failed");
      refuses(() => other.decrypt("a", sealed), "decryption_failed");
      for (const i of [0, 1, 40]) refuses(() => key.decrypt("a", sealed.with(i, sealed[i] ^ 1)), "decryption_failed");
    });

    it("derives a different secret for each key and context, and shows none of its own", () => {
      expect(new Set([key.deriveSecret("a"), key.deriveSecret("b"), other.deriveSecret("a")].map(toHex)).size).to.equal(
        3,
      );
      expect(JSON.stringify(key) + inspect(key, { showHidden: true })).not.to.match(/1111|17, 17/);
    });

    it("opens the blocks it sealed, and no block that was changed (fuzz)", () => {
      const change = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 255 }));
      fc.assert(
        fc.property(
          fc.array(anyRecord, { maxLength: 4 }),
          fc.bigInt(0n, NEVER),
          change,
          (records, expiry, [at, bits]) => {
            const block = sealBlock(key, query, { expiry, records });
            const i = at % block.length;
            expect(openBlock(query, block)).to.deep.equal({ expiry, records });
            for (const bad of [block.with(i, block[i] ^ bits), block.subarray(0, i), concat(block, uint(0, 1))]) {
              expect(openBlock(query, bad)).to.equal(undefined);
            }
          },
        ),
        runs(25),
      );
    });

    it("makes a revocation certificate that fits no other zone", () => {
      const text = Revocation.create(key).export();
      expect(Revocation.parse(`\ufeff${text}\r\n`).zone.equals(key.id)).to.equal(true);
      refuses(() => Revocation.parse(text.replace(`${key.id}`, `${other.id}`)), "invalid_signature");
    });
  });
}

describe("zone ids", () => {
  it("refuses an unknown type, a wrong length, and points outside the prime-order group", () => {
    const { publicKey } = ZoneKey.generate().id;
    const identity = concat(uint(1, 1), new Uint8Array(31));
    const edkey = uint(RecordType.EDKEY, 4);
    for (const bytes of [
      concat(uint(1, 4), publicKey),
      concat(edkey, publicKey, uint(0, 1)),
      concat(edkey, identity),
      concat(edkey, new Uint8Array(32)),
    ]) {
      refuses(() => ZoneId.fromBytes(bytes), "invalid_zone");
    }
    refuses(() => ZoneKey.from("PKEY", "00".repeat(32)), "invalid_scalar");
  });
});

describe("record values", () => {
  const cases = [
    ["a", " 192.0.2.1 ", "192.0.2.1", "c0000201"],
    ["AAAA", "2001:DB8:0::0.0.0.1", "2001:db8::1", "20010db8000000000000000000000001"],
    ["AAAA", "::", "::", "00".repeat(16)],
    ["TXT", ' "a" é', ' "a" é', "2022612220c3a9"],
    ["MX", "10,Mail.bar.", "10 mail.bar", "000a046d61696c0362617200"],
    ["MX", "0 .", "0 .", "000000"],
    ["SRV", "1 2 3 a.+", "1 2 3 a.+", "0001000200030161012b00"],
    [
      "SOA",
      "rname=a.b mname=c\\.d.e 1,2,3,4,5",
      "a.b c\\.d.e 1 2 3 4 5",
      "016101620003632e640165000000000100000002000000030000000400000005",
    ],
    ["PTR", "a", "a", "016100"],
    ["CNAME", "é.a", "é.a", "02c3a9016100"],
    ["TLSA", "3 1 1 AB CD", "3 1 1 abcd", "030101abcd"],
    ["CERT", "PGP 0 0 AQID", "3 0 0 AQID", "0003000000010203"],
    ["CAA", '0 issue "a"', "0 issue a", "0005697373756561"],
    ["NICK", "bob", "bob", "626f62"],
    ["LEHO", "a.b", "a.b", "612e62"],
    ["BOX", "6 443 52 3 1 1 ab", "6 443 TLSA 3 1 1 ab", "000601bb00000034030101ab"],
    ["REDIRECT", "a.+", "a.+", "612e2b00"],
    ["GNS2DNS", "a.b@c.+", "a.b@c.+", "612e6200632e2b00"],
    ["RECLAIM_OIDC_REDIRECT", "A:b", "A:b", "413a62"],
    ["TYPE70000", "0xC0FFEE", "\\# 3 c0ffee", "c0ffee"],
    ["A", "\\# 4 01020304", "1.2.3.4", "01020304"],
  ];
  for (const [type, typed, shown, hex] of cases) {
    it(`reads ${type} ${typed}`, () => {
      const record = parseRecord(type, typed);
      expect([toHex(record.data), formatValue(record)]).to.deep.equal([hex, shown]);
      expect(parseRecord(type, shown)).to.deep.equal(record);
    });
  }

  it("refuses what is not a value of its type", () => {
    const wrong = {
      A: ["1.2.3", "1.2.3.256", "01.2.3.4", "\\# 1 00"],
      AAAA: ["1::2::3", "::1]/", "1.2.3.4"],
      MX: ["a", "65536 a", "1 a b", `1 ${"a".repeat(64)}`, `1 ${"abc.".repeat(64)}`],
      BOX: ["6 1 BOX 6 1 A 1.2.3.4", "6 1 A x"],
      GNS2DNS: ["a.org"],
      ...{ TOMBSTONE: ["00"], ANY: ["00"], NOPE: ["00"], 0: ["00"], 4294967296: ["00"], 70000: ["xyz"] },
    };
    for (const [type, list] of Object.entries(wrong)) {
      for (const value of list) refuses(() => parseRecord(type, value), "invalid_record");
    }
  });

  const anyType = fc.constantFrom(...Object.values(RecordType));
  const anyText = fc.oneof(
    fc.string({ unit: "binary" }),
    fc
      .array(fc.constantFrom(..."1 6 443 a ab . , : :: @ + \\# \\. TXT A".split(" "), " ", " "))
      .map((words) => words.join("")),
  );

  it("shows any data, and reads back what it showed of anything it accepts (fuzz)", () => {
    fc.assert(
      fc.property(anyType, anyText, fc.uint8Array({ maxLength: 24 }), (type, text, data) => {
        expect(formatValue({ type, data })).to.be.a("string");
        const record = orRefusal(() => parseRecord(type, text));
        if (record) expect(parseRecord(type, formatValue(record))).to.deep.equal(record);
      }),
      runs(3000),
    );
  });

  it("reads from any bytes only records that are in them (fuzz)", () => {
    const sparse = fc
      .array(fc.constantFrom(0, 0, 0, 0, 1, 2), { maxLength: 80, size: "max" })
      .map((list) => Uint8Array.from(list));
    fc.assert(
      fc.property(sparse, (bytes) => {
        const records = orRefusal(() => decodeRecords(bytes));
        const padded = (data: Uint8Array) => concat(data, new Uint8Array(256 - data.length));
        return !records || equalBytes(padded(encodeRecords(records)), padded(bytes));
      }),
      runs(1000),
    );
  });

  it("refuses any other text as a name, zone key, link, certificate or ego file (fuzz)", () => {
    const { id } = ZoneKey.generate();
    fc.assert(
      fc.property(fc.oneof(anyText, fc.json()), (text) => {
        for (const parse of [ZoneId.parse, parseCardLink, Revocation.parse, (each) => parseEgoFile(each, "it")]) {
          expect(orRefusal(() => parse(text))).to.equal(undefined);
        }
        const labels = orRefusal(() => splitName(text));
        if (labels) expect(splitName(labels.join("."))).to.deep.equal(labels);
        const card = orRefusal(() => parseCardLink(`gnunet://gns/${id}/${text}`));
        if (card) expect(parseCardLink(cardLink(id, card.nick)).nick).to.equal(card.nick);
      }),
      runs(200),
    );
  });
});
