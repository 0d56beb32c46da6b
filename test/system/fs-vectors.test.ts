import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { chunksOf } from "../../client/files/streams";
import { portablePrimitives } from "../../client/fs/block";
import { DirectoryWriter, readDirectory } from "../../client/fs/directory";
import { encodeFile } from "../../client/fs/encode";
import { chkUri } from "../../client/fs/uri";
import { nodePrimitives } from "../../scripts/cli/fs/primitives";
import { loiOk } from "../support/cli";

describe("what GNUnet 0.19.3 wrote", () => {
  const folder = process.env.LOI_TEST_VECTORS;
  const load = (name: string) => new Uint8Array(readFileSync(join(folder!, name)));
  const uriOf = async (bytes: Uint8Array, primitives = nodePrimitives) =>
    chkUri(await encodeFile(chunksOf(bytes), primitives, () => undefined));

  before(function () {
    // They are GNUnet's output, and are not in this repository.
    if (!folder) this.skip();
  });

  it("has the URIs that we give, with Node's ciphers and with the portable ones", async () => {
    const { vectors } = JSON.parse(new TextDecoder().decode(load("chk.json")));
    expect(vectors).to.have.length(6);
    for (const { size, uri } of vectors) {
      const content = new Uint8Array(size).map((_, i) => (i * i + 7 * i) % 251);
      expect(await uriOf(content)).to.equal(uri);
      if (size <= 100_000) expect(await uriOf(content, portablePrimitives)).to.equal(uri);
    }
  });

  it("has a directory that we list", async () => {
    const listed = await loiOk(["fs", "directory", join(folder!, "directory.gnd")]);
    expect(listed.match(/^\S+(?= gnunet:)/gm)).to.deep.equal(["sub/", "a.txt", "big.bin"]);
    const { entries } = readDirectory(load("directory.gnd"));
    for (const { uri, content } of entries.slice(0, 2)) expect(await uriOf(content!)).to.equal(uri);
  });

  it("has directories that we write the same, byte for byte", () => {
    const outer = load("directory.gnd");
    for (const bytes of [outer, readDirectory(outer).entries[0].content!]) {
      const { metadata, entries } = readDirectory(bytes);
      const writer = new DirectoryWriter(metadata);
      for (const entry of entries) writer.add(entry);
      expect(writer.finish()).to.deep.equal(bytes);
    }
  });
});
