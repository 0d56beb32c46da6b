import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { parseBytes, toHex } from "../../client/encoding/bytes";
import { ZoneId, ZoneKey } from "../../client/names";
import { openBlock, queryFor, sealBlock } from "../../client/names/keys/block";
import { encodeRecords } from "../../client/names/records/record";

describe("the test values of RFC 9498", () => {
  const folder = process.env.LOI_TEST_VECTORS;
  const load = () => JSON.parse(readFileSync(join(folder!, "gns.json"), "utf8")).cases;

  before(function () {
    // They belong to the RFC's authors, and are not in this repository.
    if (!folder) this.skip();
  });

  it("are two cases of each zone type", () => {
    expect(load().map(({ type }) => type)).to.deep.equal(["PKEY", "PKEY", "EDKEY", "EDKEY"]);
  });

  for (const index of [0, 1, 2, 3]) {
    it(`case ${index + 1} verifies, decrypts and is reproduced byte for byte`, () => {
      const vector = load()[index];
      const key = ZoneKey.from(vector.type, vector.zonePrivateKey);
      expect(toHex(key.id.toBytes())).to.equal(vector.zoneId);
      expect(key.id.toString()).to.equal(vector.zTLD);
      const query = queryFor(ZoneId.parse(vector.zTLD), vector.label);
      expect(toHex(query.storageKey)).to.equal(vector.storageKey);
      const block = openBlock(query, parseBytes(vector.block, "the block"))!;
      expect(toHex(encodeRecords(block.records))).to.equal(vector.rdata);
      expect(toHex(sealBlock(key, query, block))).to.equal(vector.block);
    });
  }
});
