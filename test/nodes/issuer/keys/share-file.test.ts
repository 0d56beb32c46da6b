import { cpSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { commit, deal } from "../../../../client/crypto/sharing";
import { planFileSchema } from "../../../../client/dkg/round";
import { toHex } from "../../../../client/encoding/bytes";
import { LoIError } from "../../../../client/errors";
import { readJson } from "../../../../nodes/common/files";
import { Journal } from "../../../../nodes/dkg/journal";
import { erase, replacedShares, listShares, saveShare } from "../../../../nodes/issuer/keys/key-folder";
import { openShare, readShareFile } from "../../../../nodes/issuer/keys/share-file";
import frozenRound from "../../../fixtures/frozen/dkg/round.json";
import { scratch } from "../../../support/cli";
import { refuses } from "../../../support/errors";

const FROZEN = join(__dirname, "../../../fixtures/frozen/dkg");

describe("a key folder", () => {
  const { commitments, shares } = deal(2, 3);
  const held = { epoch: 1, commitments, share: shares[0] };
  let folder: string, path: string;
  before(() => (path = saveShare((folder = join(scratch(), "keys")), held, "caf\u00e9")));
  const altered = (change: (file: any) => void) => {
    const [file, copy] = [JSON.parse(readFileSync(path, "utf8")), join(scratch(), "copy.json")];
    change(file);
    writeFileSync(copy, JSON.stringify(file));
    return copy;
  };

  it("keeps a share encrypted and private, and opens it with any Unicode form of the passphrase", () => {
    expect(readFileSync(path, "utf8")).not.to.contain(shares[0].value.toString(16));
    expect([statSync(path).mode & 0o777, statSync(folder).mode & 0o777]).to.deep.equal([0o600, 0o700]);
    expect(openShare(readShareFile(path), "cafe\u0301")).to.deep.equal(held);
  });

  it("refuses a wrong passphrase, an altered header, a wrong share and an overwrite", () => {
    refuses(() => openShare(readShareFile(path), "cafe"), "wrong_passphrase");
    refuses(() => openShare(readShareFile(altered((file) => (file.epoch = 2))), "caf\u00e9"), "wrong_passphrase");
    refuses(() => saveShare(scratch(), { ...held, share: { ...shares[0], index: 2 } }, "x"), "share_mismatch");
    refuses(() => saveShare(folder, { ...held, share: shares[1] }, "x"), "file_exists");
  });

  it("refuses another version, and a cost that is too weak or would exhaust memory", () => {
    refuses(() => readShareFile(altered((file) => (file.version = 3))), "unsupported_version", /upgrade/);
    for (const logN of [15, 21])
      refuses(() => readShareFile(altered((file) => (file.secret.logN = logN))), "invalid_format");
  });

  it("gives a clear error for any junk in a field", () => {
    const field = fc.constantFrom("version", "epoch", "index", "commitments", "secret");
    const junk = fc.jsonValue().filter((value) => !Number.isInteger(value));
    const holds = (name, value) =>
      void expect(() => readShareFile(altered((file) => (file[name] = value)))).to.throw(LoIError);
    fc.assert(fc.property(field, junk, holds), { seed: 5, numRuns: 100 });
  });

  it("erases replaced shares and their half-written copies, but no later one and none of another key", () => {
    const own = scratch();
    const save = (epoch: number, secret: bigint, slope: bigint) => {
      const sharing = { epoch, commitments: commit([secret, slope]) };
      const copy = altered((file) => Object.assign(file, { epoch, commitments: sharing.commitments.map(toHex) }));
      const name = `share-${epoch}-${secret}${slope}.json`;
      cpSync(copy, join(own, name));
      return { ...sharing, name };
    };
    const [old, failed, final, later, foreign] = [
      save(1, 5n, 1n),
      save(2, 5n, 2n),
      save(2, 5n, 3n),
      save(3, 5n, 4n),
      save(1, 6n, 1n),
    ];
    writeFileSync(join(own, `.${old.name}.1234.tmp`), "");
    const replaced = replacedShares(own, final);
    for (const file of replaced) erase(file.path);
    expect(replaced.map((file) => basename(file.path))).to.deep.equal([old.name, failed.name]);
    expect(readdirSync(own)).to.have.members([final.name, later.name, foreign.name]);
  });

  it("passes over a file that is gone by the time it is read", () => {
    const own = scratch();
    symlinkSync(join(own, "gone"), join(own, "share-1-0.json"));
    expect(listShares(own)).to.deep.equal([]);
  });

  it("opens the frozen share, plan, round key and dealing", () => {
    const keys = scratch();
    cpSync(join(FROZEN, "keys"), keys, { recursive: true });
    expect(openShare(listShares(keys)[0], "frozen").share).to.deep.equal({ index: 2, value: 19n });
    const plan = readJson(join(FROZEN, "plan.json"), "the plan", planFileSchema);
    const round: any = { chainId: 1n, contract: `0x${"99".padStart(40, "0")}`, plan };
    const journal = new Journal(keys, round, "frozen");
    expect(journal.makeSecret()).to.equal(0x37238f735705aaa1184774485c2b304b5cf8e67f4fff9be98a93b2cb9c180688n);
    expect(toHex(journal.dealing(() => expect.fail("dealt again")))).to.equal(frozenRound.posts[3].data.slice(0, -130));

    new Journal(keys, { ...round, chainId: 2n }, "frozen").eraseRounds(1);
    new Journal(keys, { ...round, plan: { ...plan, round: 2 } }, "frozen").eraseRounds(2);
    expect(readdirSync(keys)).to.have.length(3);
    new Journal(keys, { ...round, plan: { ...plan, round: 2 } }, "frozen").eraseRounds(1);
    expect(readdirSync(keys)).to.have.length(1);
  });
});
