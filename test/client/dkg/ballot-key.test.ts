import { expect } from "chai";
import fc from "fast-check";
import { curve, setCurve } from "../../../client/crypto/curve";
import { useFastCurve } from "../../../client/crypto/fast";
import { noble } from "../../../client/crypto/noble";
import { mod, randomScalar } from "../../../client/crypto/scalar";
import { deal, evaluate, lagrange } from "../../../client/crypto/sharing";
import { dealingBytes, readDealing, sealDealing, writeDealing } from "../../../client/dkg/dealing";
import type { Post } from "../../../client/dkg/round";
import { publicRoundKey } from "../../../client/dkg/round-key";
import { Transcript } from "../../../client/dkg/transcript";
import { parseBytes, toHex } from "../../../client/encoding/bytes";
import { commitBallotKey, dealBallotKey } from "../../../client/network/ballot-sharing";
import frozen from "../../fixtures/frozen/dkg/round.v2.json";
import { dealersIn, faultsOf, play, roundOf, secretOf } from "./support";

/** The key that these nodes' ballot shares give. */
function ballotKeyOf(transcript: Transcript, indices: number[]) {
  const terms = indices.map((i) => lagrange(indices, i) * transcript.shareOf(i, secretOf(i)).ballot.share.value);
  return commitBallotKey([mod(terms.reduce((a, b) => a + b))])[0];
}

describe("the ballot key in a round", () => {
  let old: ReturnType<typeof deal>, oldBallot: ReturnType<typeof deal>;
  before(async () => {
    await useFastCurve();
    [old, oldBallot] = [deal(2, 3), dealBallotKey(2, 3)];
  });
  const dealing = (ballotOf: (i: number) => any) => (t: Transcript, i: number) =>
    writeDealing(t.round, i, t.keys, t.round.previous.epoch ? old.shares[i - 1].value : randomScalar(), ballotOf(i));
  const fresh = dealing(() => ({ secret: randomScalar(), previous: [] }));
  const handOn = dealing((i) => ({ secret: oldBallot.shares[i - 1].value, previous: oldBallot.commitments }));
  const masterOnly = dealing(() => undefined);
  const silent = () => undefined;
  const reshare = (...deals) =>
    play(roundOf(3, [1, 2, 4, 5], old), Object.fromEntries(deals.map((write, i) => [`deal ${i + 1}`, write])), old);

  it("is made with a new master key, or in the resharing of one that has none", () => {
    const first = play(roundOf(2, [1, 2, 3]), { "deal 1": fresh, "deal 2": fresh, "deal 3": fresh });
    expect(ballotKeyOf(first, [1, 3])).to.deep.equal(first.ballotCommitments[0]);
    const later = reshare(fresh, masterOnly, fresh);
    expect([faultsOf(later), later.commitments[0]]).to.deep.equal([[], old.commitments[0]]);
    expect(ballotKeyOf(later, [1, 4, 5])).to.deep.equal(later.ballotCommitments[0]);
    expect(ballotKeyOf(later, [1, 4])).not.to.deep.equal(later.ballotCommitments[0]);
  });

  it("is not made by fewer dealers than the threshold, who could know it", () => {
    const transcript = reshare(fresh, masterOnly, masterOnly);
    expect([transcript.commitments.length, transcript.ballotCommitments]).to.deep.equal([3, undefined]);
    expect(transcript.shareOf(1, secretOf(1)).ballot).to.equal(undefined);
  });

  const cheats = {
    "drops it": masterOnly,
    "deals a new one": fresh,
    "deals another's share of it": dealing(() => ({
      secret: oldBallot.shares[1].value,
      previous: oldBallot.commitments,
    })),
    "makes up its commitments": dealing(() => ({ secret: 12n, previous: commitBallotKey([5n, 7n]) })),
  };
  for (const [name, cheat] of Object.entries(cheats)) {
    it(`stays the same, or the round has no result, if a dealer ${name}`, () => {
      const transcript = reshare(cheat, handOn, handOn);
      expect(faultsOf(transcript)).to.deep.equal(["1 wrong_secret"]);
      expect(ballotKeyOf(transcript, [2, 4, 5])).to.deep.equal(oldBallot.commitments[0]);
      expect(reshare(cheat, handOn, silent).commitments).to.equal(undefined);
    });
  }

  it("costs a dealer its place if the ballot share alone is bad", () => {
    const cheat = ({ round, keys }) => {
      const [own, coefficients] = [old, oldBallot].map(({ shares }) => [shares[0].value, 2n, 3n]);
      const shareFor = (j: number) => evaluate(coefficients, j) + (j === 4 ? 1n : 0n);
      return sealDealing(round, 1, keys, own, (j) => evaluate(own, j), {
        coefficients,
        shareFor,
        previous: oldBallot.commitments,
      });
    };
    const transcript = reshare(cheat, handOn, handOn);
    expect([faultsOf(transcript), dealersIn(transcript)]).to.deep.equal([["1 bad_share"], [2, 3]]);
    expect(ballotKeyOf(transcript, [1, 4, 5])).to.deep.equal(oldBallot.commitments[0]);
  });

  it("is encrypted under pads of its own, and every bit of its dealing is proven", () => {
    const round = roundOf(1, [1], old);
    const data = writeDealing(round, 1, new Map([[1, publicRoundKey(5n)]]), 9n, {
      secret: 9n,
      previous: oldBallot.commitments,
    });
    const { ciphertexts, ballot } = readDealing(round, 1, data);
    expect(data).to.have.length(dealingBytes(round.plan, 2));
    expect(ballot.ciphertexts.get(1)).not.to.deep.equal(ciphertexts.get(1));
    const flipped = (at, bit) => !readDealing(round, 1, data.with(at, data[at] ^ (1 << bit)));
    fc.assert(fc.property(fc.nat(data.length - 1), fc.nat(7), flipped), { seed: 5, numRuns: 100 });
    expect([flipped(data.length - 1, 0), readDealing(roundOf(1, [1]), 1, data)]).to.deep.equal([true, undefined]);
  });

  it("never has a secret of its own multiplied in G2", () => {
    const real = curve();
    const used = { g1: new Set<bigint>(), g2: new Set<bigint>() };
    const watched = (name: "g1" | "g2"): any => ({
      ...real[name],
      multiply: (point, scalar) => (used[name].add(scalar), (real[name] as any).multiply(point, scalar)),
    });
    setCurve({ ...real, g1: watched("g1"), g2: watched("g2") });
    try {
      const transcript = reshare(handOn, handOn, handOn);
      transcript.shareOf(4, secretOf(4));
    } finally {
      setCurve(real);
    }
    expect([used.g1.has(oldBallot.shares[0].value), used.g2.has(old.shares[0].value)]).to.deep.equal([true, true]);
    expect([...used.g1].filter((scalar) => used.g2.has(scalar))).to.deep.equal([]);
  });

  it("is read from a frozen resharing alike on both back ends", () => {
    const posts = frozen.posts.map((post) => ({ ...post, data: parseBytes(post.data, "it") })) as Post[];
    const previous: any = {
      shares: [{ index: 1 }, { index: 2 }],
      commitments: frozen.previous.map((hex) => parseBytes(hex, "it")),
    };
    const fast = curve();
    for (const backEnd of [noble, fast]) {
      setCurve(backEnd);
      const transcript = new Transcript(roundOf(2, [1, 3], previous), posts, "attest");
      expect(transcript.ballotCommitments.map(toHex)).to.deep.equal(frozen.ballotCommitments);
      expect(ballotKeyOf(transcript, [1, 3])).to.deep.equal(commitBallotKey([11n])[0]);
    }
  });
});
