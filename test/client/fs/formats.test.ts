import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect } from "chai";
import fc from "fast-check";
import { decodeContent, encodeContent } from "../../../client/dao/content";
import { concat } from "../../../client/encoding/bytes";
import { LoIError } from "../../../client/errors";
import { DirectoryWriter, readDirectory } from "../../../client/fs/directory";
import { fileNamer, safeFileName } from "../../../client/fs/file-name";
import { openListing, sealListing } from "../../../client/fs/listing";
import { decodeMetadata, encodeMetadata } from "../../../client/fs/metadata";
import { chkUri, keywordsOf, parseUri, plainUri, sksUri } from "../../../client/fs/uri";
import { ZoneId, ZoneKey } from "../../../client/names";
import { uint } from "../../../client/names/records/wire";
import { publishedSchema } from "../../../scripts/cli/fs/published";
import { downloadCommand } from "../../../scripts/cli/fs/results";
import { refuses } from "../../support/errors";

const uri = chkUri({ key: new Uint8Array(64).fill(1), query: "02".repeat(64), size: 5 });
const named = (value: string) => [{ type: "filename", value }];
const frozen = (name: string) => JSON.parse(readFileSync(join(__dirname, "../../fixtures/frozen/fs", name), "utf8"));

function directoryOf(entries) {
  const writer = new DirectoryWriter(named("top/"));
  for (const entry of entries) writer.add(entry);
  return writer.finish();
}

/** `read` gives a result or an error of ours, for any damage to `sample`. */
function fuzz(sample: Uint8Array, read: (bytes: Uint8Array) => unknown) {
  const edits = fc.array(fc.tuple(fc.nat(sample.length - 1), fc.nat(255)), { maxLength: 3 });
  const property = fc.property(edits, fc.option(fc.nat(sample.length), { nil: undefined, freq: 2 }), (changes, end) => {
    try {
      read(changes.reduce((bytes, [at, byte]) => bytes.with(at, byte), sample).slice(0, end));
    } catch (error) {
      expect(error).to.be.instanceOf(LoIError);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 1500 });
}

describe("file sharing's formats", () => {
  it("read a URI as people paste it", () => {
    for (const text of [` "${uri}"\r\n`, uri.toLowerCase(), `<${uri}>`, uri.replace(/(.{70})/g, "$1\n")])
      expect(plainUri(text)).to.equal(uri);
    for (const text of [
      uri.slice(0, 150),
      `${uri}.1`,
      uri.replace(/5$/, "-5"),
      `${uri}${"0".repeat(16)}`,
      "http://x",
    ]) {
      expect(refuses(() => parseUri(text), "invalid_uri").message).not.to.include(uri.slice(20, 40));
    }
    const zone = ZoneKey.generate().id;
    expect(parseUri(sksUri(zone, "a/b ü'"))).to.include({ identifier: "a/b ü'" });
  });

  it("read keywords by the handbook's rules", () => {
    const words = (keywords) => keywords.map(({ word, mandatory }) => (mandatory ? `[${word}]` : word));
    expect(words(keywordsOf(["Das Kapital", "+1867", '""foo bar""', 'a "b c"', "e\u0301"]))).to.deep.equal([
      "Das Kapital",
      "[1867]",
      "foo",
      "bar",
      "a",
      "b c",
      "é",
    ]);
    expect(words(parseUri('gnunet://fs/ksk/a+%2Bb+"c+d"+%C3%A9')["keywords"])).to.deep.equal(["a", "[b]", "c+d", "é"]);
    for (const rest of ["+a", "a+", "a++b", "%"]) refuses(() => parseUri(`gnunet://fs/ksk/${rest}`), "invalid_uri");
    for (const typed of [[""], ['"a'], ["x".repeat(257)], Array(33).fill("a")])
      refuses(() => keywordsOf(typed), "invalid_keyword");
  });

  it("keep a directory's entries, none of which straddles a block", () => {
    const entries = Array.from({ length: 300 }, (_, i) => ({
      uri,
      metadata: named(`file ${i} é`),
      content: Uint8Array.of(i),
    }));
    const bytes = directoryOf(entries);
    expect(readDirectory(bytes)).to.deep.equal({ metadata: named("top/"), entries });
    expect(Buffer.from(bytes).toString("latin1", 32_768, 32_777)).to.equal("gnunet://");
    refuses(() => readDirectory(bytes.subarray(0, -1)), "invalid_directory");
  });

  it("refuse metadata that unpacks to more than it says, and a directory that unpacks to too much", () => {
    const packed = (size: number, body: Uint8Array) =>
      concat(uint(0x8000_0002, 4), uint(0, 4), uint(size, 4), deflateSync(body));
    refuses(() => decodeMetadata(packed(10, new Uint8Array(1e6))), "invalid_metadata");
    refuses(() => decodeMetadata(packed(2e6, new Uint8Array(2e6))), "invalid_metadata");
    const large = packed(2 ** 20, new Uint8Array(2 ** 20));
    const entry = concat(Buffer.from(`${uri}\0`), uint(large.length, 4), large);
    refuses(() => readDirectory(concat(directoryOf([]), ...Array(65).fill(entry))), "too_large");
  });

  it("give a result or a refusal for damaged input", () => {
    fuzz(
      directoryOf([
        { uri, metadata: named("a"), content: Uint8Array.of(1) },
        { uri, metadata: named("b") },
      ]),
      readDirectory,
    );
    fuzz(encodeMetadata({ items: named("a name"), content: new Uint8Array(300) }), decodeMetadata);
    fuzz(
      concat(...[2, 1, 24, 180, 1, 2, 1, 1].map((number) => uint(number, 4)), Buffer.from("\0\0a\0")),
      decodeMetadata,
    );
    for (const text of [uri, frozen("listings.v1.json").loc, 'gnunet://fs/ksk/a+"b c"+%C3%A9']) {
      fuzz(new TextEncoder().encode(text), (bytes) => parseUri(new TextDecoder().decode(bytes)));
    }
  });

  it("turn any names into different ones that stay in their folder", () => {
    const pieces = fc.constantFrom(
      "..",
      ".",
      "/",
      "\\",
      "a",
      "A",
      " (2)",
      "C:",
      "\0",
      "con",
      " ",
      "é".repeat(100),
      "\ud800",
    );
    const property = fc.property(
      fc.array(fc.array(pieces, { maxLength: 4 }).map((parts) => parts.join(""))),
      (names) => {
        const safe = names.map(fileNamer());
        expect(new Set(safe.map((name) => name.toLowerCase())).size).to.equal(names.length);
        for (const name of safe) {
          expect(name)
            .to.match(/^[^/\\:\0]*[^/\\:\0. ]$/)
            .and.not.match(/^con(\.|$)/i);
          expect(Buffer.byteLength(name)).to.be.at.most(245);
        }
      },
    );
    fc.assert(property, { seed: 6, numRuns: 500 });
    expect(safeFileName("Budget 2027 (final).pdf")).to.equal("Budget 2027 (final).pdf");
    expect(downloadCommand(uri, named('.bashrc"; $(x) `y`!\n'))).to.equal(
      `loi fs download -o "_bashrc_; _(x) _y___" ${uri}`,
    );
  });

  it("open a listing only under its word, and in a namespace only with its ego's signature", () => {
    const [ego, thief] = [ZoneKey.generate(), ZoneKey.generate()];
    const listing = { uri, metadata: named("a") };
    expect(openListing({ word: "a" }, sealListing("a", listing, 1))).to.deep.equal({ ...listing, time: 1 });
    expect(openListing({ word: "A" }, sealListing("a", listing, 1))).to.equal(undefined);
    const under = { word: "root", zone: ego.id };
    expect(openListing(under, sealListing("root", { ...listing, next: "2" }, 1, ego))).to.include({ next: "2" });
    // Whoever can read a namespace can also encrypt to it.
    const forger = { id: ego.id, sign: thief.sign.bind(thief) } as ZoneKey;
    expect(openListing(under, sealListing("root", listing, 1, forger))).to.equal(undefined);
  });

  it("carry a proposal's attachments after its text", () => {
    const attachment = { name: "a\nb.pdf", size: 5, uri, expiresAt: "2030-01-01T00:00:00.000Z" };
    const content = { title: "Budget", text: "See the file.", attachments: [attachment] };
    expect(decodeContent(encodeContent(content))).to.deep.equal(content);
    refuses(() => encodeContent({ ...content, attachments: Array(9).fill(attachment) }), "invalid_proposal", /8/);
  });

  it("open the samples of their first version", () => {
    const { keyword, namespace, zone, listing, loc } = frozen("listings.v1.json");
    expect(openListing({ word: "budget" }, keyword)).to.deep.include(listing);
    expect(openListing({ word: "root", zone: ZoneId.parse(zone) }, namespace)).to.deep.include({
      ...listing,
      next: "second",
    });
    expect([parseUri(loc)["location"].url, plainUri(loc.toLowerCase())]).to.deep.equal(["https://host.example", loc]);
    refuses(() => parseUri(loc.replace(/\.(\d+)$/, ".1$1")), "invalid_uri", /signature/);
    expect(publishedSchema.parse(frozen("published.v1.json")).publications).to.have.length(1);
    const { content, attachment } = frozen("attachment.v1.json");
    expect(decodeContent(Buffer.from(content, "hex")).attachments).to.deep.equal([attachment]);
  });
});
