import { expect } from "chai";
import { ethers } from "hardhat";
import { ballotContext, encryptBallot } from "../../../client/ballots/ballot";
import { ORDER } from "../../../client/crypto/scalar";
import { concat, fromBigInt, toBigInt } from "../../../client/encoding/bytes";
import { chainNow, DAY, isolated, mineAt } from "../support";
import { forge, G, Point, TORSION, type Forgery } from "./forge";
import { keylessBox, testBox, type TestBox } from "./support";

const [NONE, OPEN, CLOSED, , VOID] = [0, 1, 2, 3, 4];
const [alice, bob, carol] = ["alice", "bob", "carol"].map((name) => ethers.id(name));

describe("LoIBallotBox: elections and ballots", () => {
  let made: TestBox, box, id, closesAt: number, stranger;
  isolated(async () => {
    made = await testBox();
    box = made.box;
    const [organiser, other] = await ethers.getSigners();
    [id, stranger, closesAt] = [{ organiser: organiser.address, number: 7n }, other, (await chainNow()) + DAY];
    await box.open(7, closesAt);
  });
  const vote = async (voter: string, choice: any = "for") => box.cast(7, voter, await made.ballot(id, voter, choice));
  const status = async () => (await box.election(id.organiser, 7)).status;
  const refused = (call, error: string) => expect(call).to.be.revertedWithCustomError(box, error);
  const forged = (forgery?: Forgery) =>
    forge(made.key.commitments[0], ballotContext(made.placeOf(id), alice, 0), forgery);

  describe("an election", () => {
    it("needs the ballot key, a time that has not passed, and a number that its organiser has not used", async () => {
      await refused((await keylessBox()).box.open(7, closesAt), "NoBallotKey");
      await refused(box.open(8, (await chainNow()) - 1), "InvalidClosingTime");
      await refused(box.open(7, closesAt), "UnexpectedElectionStatus").withArgs(OPEN, NONE);
      await expect(box.connect(stranger).open(7, closesAt))
        .to.emit(box, "ElectionOpened")
        .withArgs(stranger.address, 7, closesAt);
    });

    it("takes ballots from its organiser alone, up to its last second", async () => {
      const ballot = await made.ballot(id, alice, "for");
      await refused(box.connect(stranger).cast(7, alice, ballot), "UnexpectedElectionStatus").withArgs(NONE, OPEN);
      await vote(bob);
      await vote(carol);
      await mineAt(closesAt - 1);
      await expect(box.cast(7, alice, ballot))
        .to.emit(box, "BallotCast")
        .withArgs(id.organiser, 7, alice, ballot.subarray(0, 256));
      expect([await chainNow(), await status()]).to.deep.equal([closesAt, OPEN]);
      await refused(vote(alice, "against"), "UnexpectedElectionStatus").withArgs(CLOSED, OPEN);
    });

    it("is void with two voters, however often they change their ballots", async () => {
      for (const voter of [alice, bob, alice, bob]) await vote(voter);
      await mineAt(closesAt + 1);
      expect([...(await box.election(id.organiser, 7))]).to.deep.equal([VOID, closesAt, 2, 0, 0, 0, 0]);
      await refused(made.tally(id), "UnexpectedElectionStatus").withArgs(VOID, CLOSED);
    });

    it("is void for good once its organiser cancels it", async () => {
      for (const voter of [alice, bob, carol]) await vote(voter);
      await expect(box.connect(stranger).cancel(7)).not.to.emit(box, "ElectionCancelled");
      await expect(box.cancel(7)).to.emit(box, "ElectionCancelled").withArgs(id.organiser, 7);
      await refused(vote(alice), "UnexpectedElectionStatus").withArgs(VOID, OPEN);
      await refused(box.open(7, closesAt), "UnexpectedElectionStatus").withArgs(VOID, NONE);
      await mineAt(closesAt + 1);
      await refused(made.tally(id), "UnexpectedElectionStatus").withArgs(VOID, CLOSED);
    });

    it("cannot be cancelled after its end", async () => {
      for (const voter of [alice, bob, carol]) await vote(voter);
      await mineAt(closesAt + 1);
      await box.cancel(7);
      expect(await status()).to.equal(CLOSED);
    });
  });

  describe("a ballot", () => {
    const plus = (at: number, point) => (points) => (points[at] = points[at].add(point));
    const forgeries: Record<string, Forgery[]> = {
      "for 2 or −1 votes": [2n, -1n].flatMap((m) => [0, 1, 2].map((branch) => ({ m, branch }))),
      "for and against at once": [{ m: (1n << 32n) + 1n, branch: 2 }],
      "whose every branch is simulated": [{ m: 2n, branch: -1 }],
      "whose A is a point that the voter chose": [0n, 1n, 1n << 32n].map((m, branch) => ({
        m,
        branch,
        ciphertext: plus(0, G),
      })),
      "with two false equations that would cancel without weights": [
        [2, 3],
        [2, 4],
        [4, 5],
        [3, 7],
        [4, 6],
      ].map(([one, other]) => ({ points: (points) => (plus(one, G)(points), plus(other, G.negate())(points)) })),
      "with a point at infinity, although its equations hold": [{ r: 0n }, { w: 0n }],
      "with a point outside the subgroup": [0, 1, 2, 3, 4, 5, 6, 7].map((at) => ({ points: plus(at, TORSION) })),
      "with a point off the curve": [{ points: (points) => (points[5] = Point.fromAffine({ x: 1n, y: 1n })) }],
      "that takes the sum to infinity": [{ r: -1n }],
    };

    it("is taken when another implementation makes it honestly", async () => {
      for (const [branch, m] of [0n, 1n, 1n << 32n].entries()) {
        expect(await box.cast.staticCall(7, alice, forged({ m, branch }))).to.equal(false);
      }
    });

    for (const [what, cases] of Object.entries(forgeries)) {
      it(`is refused: one ${what}`, async () => {
        for (const each of cases) await refused(box.cast.staticCall(7, alice, forged(each)), "InvalidBallot");
      });
    }

    it("has one spelling, and one length", async () => {
      const ballot = await made.ballot(id, alice, "for");
      for (const at of [1024, 1184]) {
        const respelled = ballot.slice();
        respelled.set(fromBigInt(toBigInt(ballot.subarray(at, at + 32)) + ORDER, 32), at);
        await refused(box.cast(7, alice, respelled), "InvalidBallot");
      }
      for (const bytes of [new Uint8Array(), ballot.subarray(1), concat(ballot, Uint8Array.of(0))]) {
        await refused(box.cast(7, alice, bytes), "InvalidBallotLength").withArgs(bytes.length);
      }
    });

    it("cannot be copied from another member, election, organiser, box or chain", async () => {
      const place = made.placeOf(id);
      const others = [{ number: 8n }, { organiser: stranger.address }, { box: stranger.address }, { chainId: 1n }];
      const contexts = [
        ballotContext(place, bob, 0),
        ...others.map((change) => ballotContext({ ...place, ...change }, alice, 0)),
      ];
      for (const context of contexts) {
        await refused(box.cast(7, alice, encryptBallot(made.key.commitments[0], context, "for")), "InvalidBallot");
      }
    });

    it("does not burn the sender's gas on a bad point, and never takes a lack of gas for a bad ballot", async () => {
      const ballot = await made.ballot(id, alice, "for");
      await refused(
        box.cast.staticCall(7, alice, forged({ points: plus(3, TORSION) }), { gasLimit: 200_000 }),
        "InvalidBallot",
      );
      await refused(box.cast.staticCall(7, alice, ballot, { gasLimit: 120_000 }), "InsufficientGas");
    });
  });

  describe("a change", () => {
    it("must show the voter's own present ballot", async () => {
      const [first, bobs] = [await made.ballot(id, alice, "for"), await made.ballot(id, bob, "for")];
      await refused(box.cast(7, alice, concat(first, new Uint8Array(256))), "WrongPreviousBallot").withArgs(alice);
      await box.cast(7, alice, first);
      await box.cast(7, bob, bobs);
      const change = await made.ballot(id, alice, "against");
      const bare = change.subarray(0, 1216);
      await refused(box.cast(7, alice, bare), "BallotAlreadyCast").withArgs(alice);
      await refused(box.cast(7, alice, concat(bare, bobs.subarray(0, 256))), "WrongPreviousBallot");
      expect(await box.cast.staticCall(7, alice, change)).to.equal(true);
      const { blockNumber } = await (await box.cast(7, alice, change)).wait();
      expect([...(await box.ballotOf(id.organiser, 7, alice))]).to.deep.equal([2, blockNumber]);
    });

    it("cannot be undone by replaying an earlier ballot", async () => {
      const cast: Uint8Array[] = [];
      for (const choice of ["for", "against", "abstain"] as const) {
        cast.push(await made.ballot(id, alice, choice));
        await box.cast(7, alice, cast.at(-1));
      }
      await refused(box.cast(7, alice, cast[0]), "BallotAlreadyCast");
      await refused(box.cast(7, alice, cast[1]), "WrongPreviousBallot");
      for (const earlier of cast) {
        const replay = concat(earlier.subarray(0, 1216), cast[2].subarray(0, 256));
        await refused(box.cast(7, alice, replay), "InvalidBallot");
      }
    });
  });

  it("costs the same for each choice, and for the first voter, apart from the price of random zero bytes", async () => {
    const seen = new Set<string>();
    for (const [i, choice] of (["for", "against", "abstain", "abstain", "against", "for"] as const).entries()) {
      const sent = await vote(ethers.id(`voter ${i}`), choice);
      const data = ethers.getBytes(sent.data);
      const zeros = data.filter((byte) => byte === 0).length;
      seen.add(`${data.length} bytes, ${(await sent.wait()).gasUsed + 12n * BigInt(zeros)} gas`);
    }
    expect([...seen]).to.have.length(1);
  });
});
