import { expect } from "chai";
import fc from "fast-check";
import { LoIError } from "../../../client/errors";
import { QuorumError } from "../../../client/network/ask";
import { parseRoute } from "../../../client/web/app/route";
import { parseList, parseWhole } from "../../../client/web/dao/typed";
import { parseSignature } from "../../../client/web/tools/signature";
import { explain } from "../../../client/web/ui/explain";
import { readFile } from "../../../client/web/ui/files";
import { duration, shortSubject } from "../../../client/web/ui/format";

const seeded = { seed: 6, numRuns: 500 };
const outcome = (parse: () => unknown) => {
  try {
    return parse();
  } catch (error) {
    expect(error).to.be.instanceOf(LoIError);
    return undefined;
  }
};

describe("what people type into the web app", () => {
  it("reads a list of addresses however it was pasted", () => {
    for (const typed of ["a@x.org b@y.org", "\ufeffa@x.org,\r\nb@y.org\r\n", "Al Bo <a@x.org>; b@y.org\t"]) {
      expect(parseList(typed), typed).to.deep.equal(["a@x.org", "b@y.org"]);
    }
  });

  it("refuses counts that are not whole or past the limit", () => {
    expect(parseWhole(" 999999999 ", "it")).to.equal(999_999_999);
    for (const typed of ["", "1.5", "1000000000"]) expect(() => parseWhole(typed, "it")).to.throw(LoIError);
  });

  it("never takes a text for another number than it says", () => {
    const texts = fc.string({ unit: fc.constantFrom(..."0123456789.,- ex"), maxLength: 8 });
    const property = fc.property(texts, (text) => {
      expect(outcome(() => parseWhole(text, "it"))).to.be.oneOf([undefined, Number(text)]);
    });
    fc.assert(property, seeded);
  });

  it("reads a pasted signature of 96 bytes, and of no other length", () => {
    const property = fc.property(fc.uint8Array({ minLength: 94, maxLength: 98 }), fc.string(), (bytes, junk) => {
      const pasted = ` "0X${Buffer.from(bytes).toString("hex").toUpperCase().replace(/.{64}/g, "$&\r\n")}"`;
      expect(outcome(() => parseSignature(pasted))).to.deep.equal(bytes.length === 96 ? bytes : undefined);
      expect(outcome(() => parseSignature(junk))).to.equal(undefined);
    });
    fc.assert(property, seeded);
  });

  it("reads any fragment as a route", () => {
    const { path, query } = parseRoute("#/dao/0x12//members/?page=2&next=#/a?b");
    expect([path, query.get("page"), query.get("next")]).to.deep.equal([["dao", "0x12", "members"], "2", "#/a?b"]);
    expect(parseRoute("#id_token=a/b").path).to.deep.equal([]);
    const texts = fc.string({ unit: fc.constantFrom(..."#/?%=&a") });
    fc.assert(
      fc.property(texts, (text) => parseRoute(`#/${text}`).path.every((part) => /^[^/?]+$/.test(part))),
      seeded,
    );
  });

  it("refuses a file past 256 MiB before reading it", async () => {
    const file = (size: number) => ({ size, arrayBuffer: async () => new ArrayBuffer(1) }) as File;
    expect(await readFile(file(2 ** 28))).to.have.length(1);
    expect(await readFile(file(2 ** 28 + 1)).catch((error) => error.code)).to.equal("too_large");
  });
});

describe("what the web app says", () => {
  it("gives a duration in its two largest units", () => {
    const texts = [0, 59, 61, 3600, 90_061].map(duration);
    expect(texts).to.deep.equal(["0 seconds", "59 seconds", "1 minute 1 second", "1 hour", "1 day 1 hour"]);
  });

  it("shortens addresses and pseudonyms, but no email address", () => {
    expect(shortSubject(`7@0x${"ab".repeat(20)}`)).to.equal("0xabab…abab");
    expect(shortSubject(`s:${"ab".repeat(32)}@x.org`)).to.equal("s:ababab…abab@x.org");
    expect(shortSubject(`${"ab".repeat(25)}@x.org`)).to.have.length(56);
  });

  it("explains a failed request by what most nodes said", () => {
    const failure = (...codes: string[]) =>
      explain(
        new QuorumError(
          "no token:",
          codes.map((code, i) => ({ index: i + 1, url: "", code, message: `it said ${code}` })),
        ),
      );
    expect(failure("timeout", "login_expired", "login_expired")).to.include({ needsLogin: true });
    expect(failure("ok", "timeout", "unreachable").text).to.match(/^Too few nodes can be reached/);
    expect(failure("below_minimum", "below_minimum", "timeout").text).to.equal("It said below_minimum.");
    expect(failure("ok", "timeout").details).to.deep.equal(["Node 1: it said ok", "Node 2: it said timeout"]);
  });
});
