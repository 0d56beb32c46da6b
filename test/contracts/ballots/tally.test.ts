import { expect } from "chai";
import fc from "fast-check";
import { ethers } from "hardhat";
import { ballotContext } from "../../../client/ballots/ballot";
import { isTrueShare, makeTallyShare, sharesToEvm } from "../../../client/ballots/share";
import { dealBallotKey } from "../../../client/network/ballot-sharing";
import { mod } from "../../../client/crypto/scalar";
import { concat, fromBigInt } from "../../../client/encoding/bytes";
import { chainNow, DAY, isolated, mineAt } from "../support";
import { evm, G, isValidBallot, Point, pointAt, times, TORSION } from "./forge";
import { evmOf, testBox, type TestBox } from "./support";

const [OPEN, CLOSED, COUNTED] = [1, 2, 3];
const CHOICES = ["for", "against", "abstain"] as const;

describe("LoIBallotBox: the tally", () => {
  let made: TestBox, box, id, organiser: string, statement;
  let elections = 0n;

  /** Opens an election and casts these ballots, in order. */
  async function hold(votes: (readonly [number, (typeof CHOICES)[number]])[], on = made) {
    const held = { organiser, number: ++elections };
    await on.box.open(held.number, (await chainNow()) + DAY);
    for (const [number, choice] of votes) {
      const voter = ethers.toBeHex(number, 32);
      await on.box.cast(held.number, voter, await on.ballot(held, voter, choice));
    }
    return held;
  }
  const end = async () => mineAt((await chainNow()) + DAY + 1);
  const inTurn = (...choices) => choices.map((choice, i) => [i, choice] as const);

  isolated(async () => {
    made = await testBox(dealBallotKey(3, 5));
    [box, organiser] = [made.box, (await ethers.getSigners())[0].address];
    id = await hold(inTurn("for", "against", "for", "abstain"));
    await end();
    statement = await made.statementOf(id);
  });
  const shareOf = (index: number, about = statement) =>
    sharesToEvm([makeTallyShare(about, made.key.shares[index - 1])]);
  const send = (shares: Uint8Array[], inFavour = 2, against = 1, epoch = 1) =>
    box.tally(organiser, id.number, inFavour, against, epoch, concat(...shares));
  const refused = (call, error: string) => expect(call).to.be.revertedWithCustomError(box, error);

  /** A share by the manual, from a node that may lie in `change`, before it hashes the challenge. */
  function forgeShare(index: number, change: (points: any[]) => unknown = () => {}, k = 5n, secret?: bigint) {
    const e = secret ?? made.key.shares[index - 1].value;
    const a = Point.fromBytes(statement.sum.a);
    const points = [times(a, e), times(G, k), times(a, k)];
    change(points);
    const place = [31337, box.target, organiser, id.number].map((value) => ethers.toBeHex(value, 32));
    const context = ethers.keccak256(ethers.concat([ethers.id("LoI v1 tally"), ...place]));
    const hash = ethers.keccak256(ethers.concat([context, evm(a), ...made.key.commitments.map(evmOf)]));
    const head = ethers.concat([ethers.toBeHex(index, 32), ...points.map(evm)]);
    const c = BigInt(ethers.keccak256(ethers.concat([hash, head])));
    return concat(ethers.getBytes(head), fromBigInt(mod(k + c * e), 32));
  }

  it("records the true counts from anyone, once", async () => {
    const shares = [shareOf(2), forgeShare(4), shareOf(5)];
    const [, stranger] = await ethers.getSigners();
    await expect(box.connect(stranger).tally(organiser, id.number, 2, 1, 1, concat(...shares)))
      .to.emit(box, "ElectionCounted")
      .withArgs(organiser, id.number, 2, 1, 1);
    const [status, , ...rest] = await box.election(organiser, id.number);
    expect([status, ...rest]).to.deep.equal([COUNTED, 4, 2, 1, 1, await chainNow()]);
    await refused(send(shares), "UnexpectedElectionStatus").withArgs(COUNTED, CLOSED);
  });

  it("refuses an election that is still open", async () => {
    const open = await hold(inTurn("for", "for", "for"));
    await refused(made.tally(open), "UnexpectedElectionStatus").withArgs(OPEN, CLOSED);
  });

  it("refuses false counts", async () => {
    const shares = [1, 2, 3].map((index) => shareOf(index));
    const counts = [
      [3, 1],
      [1, 1],
      [2, 0],
      [2, 2],
      [1, 2],
      [0, 0],
      [2 ** 32 - 1, 2 ** 32 - 1],
    ];
    for (const [inFavour, against] of counts) await refused(send(shares, inFavour, against), "InvalidTally");
  });

  it("refuses a false share that would make false counts add up", async () => {
    // Node 3 has the Lagrange weight 1 among nodes 1 to 3, so taking g1 from its share adds a vote in favour.
    const steered = forgeShare(3, (points) => (points[0] = points[0].subtract(G)));
    await refused(send([shareOf(1), shareOf(2), steered], 3, 1), "InvalidTally");
    await send([shareOf(1), shareOf(2), forgeShare(3)]);
  });

  it("refuses shares that add up, but are not those of the commitments", async () => {
    // The Lagrange weights of nodes 1 and 2 are 3 and −3, so the same shift of both cancels.
    const shifted = [1, 2].map((index) => forgeShare(index, undefined, 5n, mod(made.key.shares[index - 1].value + 1n)));
    await refused(send([...shifted, shareOf(3)]), "InvalidTally");
  });

  it("refuses a share of another election, node or key, and false equations that would cancel", async () => {
    const elsewhere = shareOf(3, { ...statement, place: { ...statement.place, number: 99n } });
    const renumbered = concat(fromBigInt(3n, 32), shareOf(4).subarray(32));
    const cancelling = forgeShare(3, (points) => ([points[1], points[2]] = [points[1].add(G), points[2].subtract(G)]));
    for (const third of [elsewhere, renumbered, forgeShare(3, undefined, 5n, 12345n), cancelling]) {
      await refused(send([shareOf(1), shareOf(2), third]), "InvalidTally");
    }
  });

  it("refuses points at infinity, even where the equations hold, and points outside the subgroup", async () => {
    const bad = [
      forgeShare(3, undefined, 0n),
      ...[0, 1, 2].flatMap((at) => [
        forgeShare(3, (points) => (points[at] = Point.ZERO)),
        forgeShare(3, (points) => (points[at] = points[at].add(TORSION))),
      ]),
    ];
    for (const third of bad) await refused(send([shareOf(1), shareOf(2), third]), "InvalidTally");
  });

  it("refuses shares that are repeated, unsorted, too few, too many, or of an unknown epoch", async () => {
    const [one, two, three, four] = [1, 2, 3, 4].map((index) => shareOf(index));
    const numbered = (index: bigint) => concat(fromBigInt(index, 32), one.subarray(32));
    const lists = [
      [one, two, two],
      [one, three, two],
      [one, two],
      [one, two, three, four],
      [one, two, three.subarray(1)],
      [numbered(0n), two, three],
      [one, two, numbered(65_536n)],
    ];
    for (const shares of lists) await refused(send(shares), "InvalidTallyShares");
    for (const shares of [[], [one, two, three]]) await refused(send(shares, 2, 1, 2), "InvalidTallyShares");
  });

  it("counts elections in which all agree", async () => {
    const held = [];
    for (const choice of CHOICES) held.push(await hold(inTurn(choice, choice, choice)));
    await end();
    for (const [i, each] of held.entries()) {
      const counts = CHOICES.map((_, j) => (i === j ? 3 : 0));
      await expect(made.tally(each))
        .to.emit(box, "ElectionCounted")
        .withArgs(organiser, each.number, ...counts);
    }
  });

  it("agrees with the library on random elections", async () => {
    const vote = fc.tuple(fc.nat(5), fc.constantFrom(...CHOICES));
    const secrets = fc.shuffledSubarray(made.key.shares, { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(fc.array(vote, { minLength: 3, maxLength: 9 }), secrets, async (more, nodes) => {
      const votes = [...inTurn(...CHOICES), ...more];
      const held = await hold(votes);
      await end();
      const last = [...new Map(votes).values()];
      const counts = CHOICES.map((choice) => last.filter((each) => each === choice).length);
      await expect(made.tally(held, nodes))
        .to.emit(box, "ElectionCounted")
        .withArgs(organiser, held.number, ...counts);
    });
    await fc.assert(property, { seed: 1997, numRuns: 6, endOnFailure: true });
  });

  it("agrees with the equations on ballots with one changed bit, or none", async () => {
    const held = await hold([]);
    const context = ballotContext(made.placeOf(held), ethers.ZeroHash, 0);
    const bit = fc.option(fc.nat(8 * 1216 - 1), { freq: 4 });
    const property = fc.asyncProperty(fc.constantFrom(...CHOICES), bit, async (choice, at) => {
      const ballot = await made.ballot(held, ethers.ZeroHash, choice);
      if (at !== null) ballot[at >> 3] ^= 1 << (at % 8);
      const taken = await box.cast.staticCall(held.number, ethers.ZeroHash, ballot).then(
        () => true,
        () => false,
      );
      expect([taken, isValidBallot(made.key.commitments[0], context, ballot)]).to.deep.equal([
        at === null,
        at === null,
      ]);
    });
    await fc.assert(property, {
      seed: 2012,
      numRuns: 12,
      endOnFailure: true,
      examples: [
        ["abstain", null],
        ["against", null],
      ],
    });
  });

  it("agrees with the library on which shares are true", () => {
    const compressed = (share: Uint8Array) => ({
      index: 3,
      bytes: concat(...[32, 160, 288].map((at) => pointAt(share, at).toBytes(true)), share.subarray(416)),
    });
    const lies = [0, 1, 2].map((at) => forgeShare(3, (points) => (points[at] = points[at].add(G))));
    expect(isTrueShare(statement, compressed(forgeShare(3)))).to.equal(true);
    for (const lie of [...lies, forgeShare(3, undefined, 5n, 12345n)]) {
      expect(isTrueShare(statement, compressed(lie))).to.equal(false);
    }
  });
});
