import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { useFastCurve } from "../../../../client/crypto/fast";
import { commit } from "../../../../client/crypto/sharing";
import { endorse, recoveryFileSchema } from "../../../../client/dkg/recovery";
import { toHex } from "../../../../client/encoding/bytes";
import { signHolding } from "../../../../client/network/holding";
import { recoveryStatement } from "../../../../client/network/successor";
import { readJson } from "../../../../nodes/common/files";
import { erase, listDamaged, listShares, saveShare, setAsideDamaged } from "../../../../nodes/issuer/keys/key-folder";
import { holdingOf, retireShares } from "../../../../nodes/issuer/keys/retirement";
import { openShare } from "../../../../nodes/issuer/keys/share-file";
import signatures from "../../../fixtures/frozen/dkg/signatures.v1.json";
import { scratch } from "../../../support/cli";
import { refuses } from "../../../support/errors";

const FROZEN = join(__dirname, "../../../fixtures/frozen/dkg");

/** Node 2's share of epoch 2, under the polynomials 5 + 7x and 11 + 13x. */
function frozenFolder() {
  const folder = scratch();
  cpSync(join(FROZEN, "keys.v2"), folder, { recursive: true });
  return folder;
}

describe("erasing an old share", () => {
  let ballotKey: string;
  before(async () => {
    await useFastCurve();
    ballotKey = toHex(listShares(frozenFolder())[0].ballotCommitments[0]);
  });
  const sign = (index: number, value: bigint, request, key?: string, commitments = commit([5n, 9n])) =>
    signHolding({ share: { index, value }, commitments }, request, key);
  const honest = (index: number, request) => ({
    signature: sign(index, 5n + 9n * BigInt(index), request, ballotKey),
    ballotKey,
  });

  /** Epoch 3 has one node for each of `answers`. */
  async function retire(...answers: (typeof honest | ((index, request) => object))[]) {
    const folder = frozenFolder();
    const nodes = answers.map((_, i) => ({ index: i + 1, url: `https://${i + 1}.example` }));
    const fetch: any = async (url, { body }) => {
      const index = Number(/\d/.exec(url)[0]);
      return Response.json({ oldShares: 0, ...answers[index - 1](index, JSON.parse(body)) });
    };
    const { reason } = await retireShares(
      folder,
      { epoch: 3, threshold: 2, commitments: commit([5n, 9n]), nodes },
      { fetch },
    );
    expect(readdirSync(folder)).to.have.length(reason ? 1 : 0);
    return reason ?? "erased";
  }
  const down = () => expect.fail("the node is down");

  it("takes proof from one node more than the threshold, or from all", async () => {
    expect(await retire(honest, honest, down)).to.match(/3 nodes must prove a share of epoch 3, and 2 did.*node 3/);
    expect(await retire(honest, down, honest, honest)).to.equal("erased");
    expect(await retire(honest, honest)).to.equal("erased");
  });

  it("takes no proof that is stale, another node's, of the old share or for another ballot key", async () => {
    const cheats = [
      (index, request) => honest(index, { ...request, challenge: "00".repeat(32) }),
      (_index, request) => honest(1, request),
      (index, request) => ({ signature: sign(index, 32n, request, ballotKey, commit([5n, 8n])), ballotKey }),
      (index, request) => ({ signature: sign(index, 26n, request, ballotKey), ballotKey }),
      (index, request) => ({ signature: sign(index, 32n, request), ballotKey }),
    ];
    for (const cheat of cheats) expect(await retire(honest, honest, cheat)).to.contain("and 2 did");
    const lacking = (index, request) => ({ signature: sign(index, 32n, request) });
    expect(await retire(honest, honest, lacking)).to.contain("a ballot key that epoch 3 lacks");
  });

  it("is not brought about by an endpoint that makes up an epoch of which it knows one share", async () => {
    const fetch: any = async (_url, { body }) => Response.json({ oldShares: 0, ...honest(1, JSON.parse(body)) });
    for (const count of [1, 3]) {
      const [folder, nodes] = [
        frozenFolder(),
        Array.from({ length: count }, () => ({ index: 1, url: "https://1.example" })),
      ];
      await retireShares(folder, { epoch: 3, threshold: 1, commitments: commit([5n, 9n]), nodes }, { fetch });
      expect(readdirSync(folder)).to.have.length(1);
    }
  });

  it("gets no proof from a node whose share is in memory alone", () => {
    const folder = frozenFolder();
    const [file] = listShares(folder);
    const key: any = openShare(file, "frozen");
    expect([key.share.value, key.ballot.share.value]).to.deep.equal([19n, 37n]);
    const request = { epoch: 2, challenge: "07".repeat(32) };
    expect(holdingOf(folder, key, file, request)).to.deep.equal({
      signature: signatures.holding,
      ballotKey,
      oldShares: 0,
    });
    erase(file.path);
    refuses(() => holdingOf(folder, key, file, request), "not_ready");
  });
});

describe("a damaged share file", () => {
  const damages = {
    "cut short": (text) => text.slice(0, 100),
    empty: () => "",
    "a changed ciphertext": (text) => text.replace(/("ciphertext": ")(.)/, (_, a, b) => a + (b === "0" ? "1" : "0")),
    "a changed epoch": (text) => text.replace('"epoch": 2', '"epoch": 1'),
  };

  it("is passed over, and set aside with its bytes as they are", () => {
    for (const [name, damage] of Object.entries(damages)) {
      const folder = frozenFolder();
      const [{ path }] = listShares(folder);
      const damaged = damage(readFileSync(path, "utf8"));
      writeFileSync(path, damaged);
      expect([listShares(folder), listDamaged(folder)], name).to.deep.equal([[], [path]]);
      const aside = setAsideDamaged(folder);
      expect([listDamaged(folder), readFileSync(aside[0], "utf8")]).to.deep.equal([aside, damaged]);
    }
  });

  it("of the first release is known by its name, and gives way to a restored one", () => {
    const folder = scratch();
    cpSync(join(FROZEN, "keys"), folder, { recursive: true });
    const [file] = listShares(folder);
    const held = openShare(file, "frozen");
    writeFileSync(file.path, readFileSync(file.path, "utf8").replace('"epoch": 1', '"epoch": 3'));
    saveShare(folder, held, "frozen");
    expect([listShares(folder).map(({ epoch }) => epoch), listDamaged(folder).length]).to.deep.equal([[1], 1]);
  });

  it("is not what a later release's file is taken for", () => {
    const folder = frozenFolder();
    writeFileSync(listShares(folder)[0].path, '{"version": 3}');
    refuses(() => setAsideDamaged(folder), "unsupported_version");
  });
});

describe("a frozen recovery file", () => {
  it("opens, and is endorsed as it was", () => {
    const { deployed, holders } = readJson(join(FROZEN, "recovery.v1.json"), "it", recoveryFileSchema);
    expect([deployed.epoch, holders.length]).to.deep.equal([3, 2]);
    const endorsement = endorse({ index: 2, value: 19n }, recoveryStatement(1n, deployed.registry));
    expect(toHex(endorsement)).to.equal(signatures.endorsement);
  });
});
