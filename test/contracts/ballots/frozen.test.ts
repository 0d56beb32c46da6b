import { expect } from "chai";
import { ethers, network } from "hardhat";
import { ballotContext, encryptBallot } from "../../../client/ballots/ballot";
import { countVotes } from "../../../client/ballots/count";
import { isTrueShare, makeTallyShare, sharesToEvm } from "../../../client/ballots/share";
import { curve, setCurve } from "../../../client/crypto/curve";
import { useFastCurve } from "../../../client/crypto/fast";
import { noble } from "../../../client/crypto/noble";
import frozen from "../../fixtures/frozen/ballots/election.v1.json";
import { chainNow, DAY, isolated, mineAt } from "../support";
import { testBox } from "./support";

const { getBytes, hexlify } = ethers;
const place = { ...frozen.place, chainId: BigInt(frozen.place.chainId), number: BigInt(frozen.place.number) };
const commitments = frozen.commitments.map((hex) => getBytes(hex));
const secrets = frozen.secrets.map(({ index, value }) => ({ index, value: BigInt(value) }));
const sum = { a: getBytes(frozen.sum.a), b: getBytes(frozen.sum.b) };

describe("the known answers of a secret election", () => {
  isolated(async () => {});
  afterEach(useFastCurve);

  for (const backEnd of ["noble", "mcl"]) {
    it(`are what the library makes on ${backEnd}`, () => {
      setCurve(backEnd === "noble" ? noble : curve());
      for (const { voter, counter, choice, random, ballot } of frozen.ballots) {
        const scalars = random.map(BigInt);
        const made = encryptBallot(commitments[0], ballotContext(place, voter, counter), choice as any, () =>
          scalars.shift(),
        );
        expect(hexlify(made)).to.equal(ballot.slice(0, 2 + 2 * 1216));
      }
      const statement = { place, sum, commitments };
      const shares = frozen.shares.map(({ index, entropy, share }) => {
        const made = makeTallyShare(statement, secrets[index - 1], getBytes(entropy));
        expect([hexlify(made.bytes), isTrueShare(statement, made)]).to.deep.equal([share, true]);
        return made;
      });
      expect(hexlify(sharesToEvm(shares))).to.equal(frozen.evmShares);
      expect(countVotes(sum, shares, 4)).to.deep.equal(frozen.counts);
      expect(() => countVotes(sum, shares, 2)).to.throw(/not that of 2 ballots/);
    });
  }

  it("are what the box takes", async () => {
    await network.provider.send("hardhat_setBalance", [place.organiser, ethers.toQuantity(10n ** 20n)]);
    const organiser = await ethers.getImpersonatedSigner(place.organiser);
    const { box, statementOf } = await testBox({ commitments, shares: secrets }, organiser);
    expect(box.target).to.equal(place.box);
    const closesAt = (await chainNow()) + DAY;
    await box.open(place.number, closesAt);
    for (const { voter, ballot } of frozen.ballots) await box.cast(place.number, voter, ballot);
    await mineAt(closesAt + 1);
    expect((await statementOf(place)).sum).to.deep.equal(sum);
    const { for: inFavour, against, abstain } = frozen.counts;
    await expect(box.tally(place.organiser, place.number, inFavour, against, 1, frozen.evmShares))
      .to.emit(box, "ElectionCounted")
      .withArgs(place.organiser, place.number, inFavour, against, abstain);
  });
});
