// See support/history.ts for what is real here. To save time, one hash stands in for scrypt, and only the first few
// histories run on BLS12-381: the others run on support/open-curve.ts.
import crypto from "node:crypto";
import { mock } from "node:test";
import { expect } from "chai";
import { SigningKey } from "ethers";
import { curve, setCurve } from "../../client/crypto/curve";
import { useFastCurve } from "../../client/crypto/fast";
import { MasterKey } from "../../client/crypto/master-key";
import { interpolate } from "../../client/crypto/sharing";
import { isTokenOf } from "../../client/crypto/token";
import { utf8 } from "../../client/encoding/bytes";
import { readShareFile, sameSharing } from "../../nodes/issuer/keys/share-file";
import { History, OPERATORS } from "./support/history";
import { openCurve } from "./support/open-curve";

const HISTORIES = 200;
const ON_THE_REAL_CURVE = 4;
/** A threshold and its nodes. Each has a node to spare. */
const SHAPES: [number, number[]][] = [
  ...Array(5).fill([2, [1, 2, 3]]),
  [2, [1, 2, 4]],
  [2, [2, 3, 4, 5]],
  [3, [1, 2, 3, 4]],
];

function randomOf(seed: number) {
  let count = 0;
  const below = (limit: number) => crypto.hash("sha256", `${seed} ${count++}`, "buffer").readUInt32BE() % limit;
  return { below, pick: <T>(list: T[]) => list[below(list.length)] };
}

/** Plays one history, and returns how many disks it lost. */
async function play(history: History, { below, pick }: ReturnType<typeof randomOf>) {
  let losses = 0;
  const lose = () => (
    losses++,
    pick([history.loseDisk, history.loseDisk, history.damageFiles])(pick(history.members()))
  );
  const reshare = () => {
    // An unlucky operator is away from one step to another: it misses the round, or is killed and may come back.
    const away = OPERATORS.map(() =>
      below(4) > 0
        ? []
        : pick([
            [0, 4],
            [0, 4],
            [1 + below(4), 4],
            [below(4), 3],
          ]),
    );
    const lossAt = below(30);
    history.reshare(...pick(SHAPES), {
      runs: (i, step) => !(step >= away[i - 1][0] && step <= away[i - 1][1]),
      before: (step) => void (step === lossAt && lose()),
    });
  };
  const backUp = () => history.members().forEach((i) => below(3) > 0 && history.backUp(i));
  const restore = () => history.backups.length > 0 && history.restore(readShareFile(pick(history.backups)));
  for (const event of [
    backUp,
    reshare,
    ...Array.from({ length: 4 }, () => pick([reshare, lose, lose, backUp, restore])),
  ]) {
    event();
    const couldRecover = history.survivors({ withBackups: true }) !== undefined;
    await history.runNodes(OPERATORS.filter(() => below(8) > 0));
    if (couldRecover)
      expect(history.survivors({ withBackups: true }), "a node erased a needed share").to.be.an("array");
  }
  return losses;
}

describe("histories of resharings, missed rounds, kills, lost disks and restores", function () {
  this.timeout(1_200_000);
  before(async () => {
    await useFastCurve();
    mock.method(crypto, "scryptSync", (passphrase, salt) =>
      crypto.createHmac("sha256", salt).update(passphrase).digest(),
    );
    // Each phase judges the earlier posts again, and their signatures are the dearest part.
    const [signers, recover] = [new Map(), SigningKey.recoverPublicKey];
    mock.method(SigningKey, "recoverPublicKey", (digest, signature) => {
      const key = `${digest} ${signature}`;
      return signers.get(key) ?? signers.set(key, recover(digest, signature)).get(key);
    });
  });
  after(() => (mock.restoreAll(), useFastCurve()));

  it("end with the same keys whenever t shares of one epoch remain, and need no backup after one loss", async () => {
    const seen = { reshared: 0, recovered: 0, recoveredAfterOneLoss: 0, neededBackups: 0, lost: 0, erasures: 0 };
    for (let seed = 1; seed <= HISTORIES; seed++) {
      if (seed > ON_THE_REAL_CURVE) setCurve(openCurve);
      const history = new History(2, 3);
      const losses = await play(history, randomOf(seed));
      seen.erasures += history.erasures;
      const onDisk = history.survivors({ withBackups: false });
      if (losses <= 1) expect(onDisk, `history ${seed} needs a backup`).to.be.an("array");
      const holders = onDisk ?? history.survivors({ withBackups: true });
      if (!holders) {
        seen.lost++;
        continue;
      }

      // The guide's steps, with all nodes left running.
      if (!onDisk) seen.neededBackups++;
      for (const file of holders) history.restore(file);
      await history.runNodes(OPERATORS);
      if (sameSharing(holders[0], history.roster)) seen.reshared++;
      else {
        expect(history.recover(holders), `history ${seed} has no certificate`).to.equal(true);
        seen.recovered++;
        if (losses <= 1) seen.recoveredAfterOneLoss++;
      }
      expect(history.reshare(2, [1, 2, 3]), `history ${seed} cannot reshare`).to.equal(true);

      const { g1, hashToG1 } = curve();
      const identity = utf8(`identity ${seed}`);
      const shares = [1, 3].map((i) => history.presentShare(i));
      const combine = (point, part) =>
        interpolate(shares.map(part).map(({ index, value }) => ({ index, point: g1.multiply(point, value) })));
      const token = combine(hashToG1(identity), ({ share }) => share);
      expect(isTokenOf(MasterKey.from(history.first.commitments[0]), identity, token)).to.equal(true);
      expect(g1.encode(combine(g1.base, ({ ballot }) => ballot.share))).to.deep.equal(
        history.first.ballot.commitments[0],
      );
    }
    for (const [kind, count] of Object.entries(seen)) expect(count, kind).to.be.at.least(5);
  });
});
