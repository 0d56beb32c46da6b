import { expect } from "chai";
import { ZeroAddress } from "ethers";
import fc from "fast-check";
import { curve, readPoint, setCurve } from "../../../client/crypto/curve";
import { useFastCurve } from "../../../client/crypto/fast";
import { MasterKey } from "../../../client/crypto/master-key";
import { noble } from "../../../client/crypto/noble";
import { mod, ORDER } from "../../../client/crypto/scalar";
import { commit, deal, evaluate, lagrange, shareMatches } from "../../../client/crypto/sharing";
import { readComplaints, writeComplaints } from "../../../client/dkg/complaint";
import { readDealing, sealDealing, writeDealing } from "../../../client/dkg/dealing";
import { prove } from "../../../client/dkg/proof";
import { commitmentsFrom } from "../../../client/dkg/public-shares";
import { labelOf, planFileSchema, type Post } from "../../../client/dkg/round";
import { readRoundKey, writeRoundKey } from "../../../client/dkg/round-key";
import { Transcript } from "../../../client/dkg/transcript";
import { concat, fromBigInt, parseBytes, toBigInt, toHex } from "../../../client/encoding/bytes";
import frozen from "../../fixtures/frozen/dkg/round.json";
import { cheatingDealing } from "../../nodes/dkg/support";
import { refuses } from "../../support/errors";
import { dealersIn, faultsOf, node, play, roundOf, secretOf, signed } from "./support";

/** The commitment to the secret that these nodes' shares give. */
function keyOf(transcript: Transcript, indices: number[]) {
  const shares = indices.map((index) => transcript.shareOf(index, secretOf(index)));
  return commit([mod(shares.reduce((sum, { index, value }) => sum + lagrange(indices, index) * value, 0n))])[0];
}

describe("a round's transcript", () => {
  const round = roundOf(3, [1, 2, 3, 4, 5]);
  before(useFastCurve);

  it("gives a key that any three shares make and no two do", () => {
    const transcript = play(round);
    expect(faultsOf(transcript)).to.deep.equal([]);
    expect(keyOf(transcript, [1, 2, 3])).to.deep.equal(transcript.commitments[0]);
    expect(keyOf(transcript, [2, 4, 5])).to.deep.equal(transcript.commitments[0]);
    expect(keyOf(transcript, [1, 2])).not.to.deep.equal(transcript.commitments[0]);
  });

  it("keeps the key through a resharing to any threshold and indices", () => {
    const indices = fc.uniqueArray(fc.integer({ min: 1, max: 65535 }), { minLength: 4, maxLength: 4 });
    const threshold = fc.integer({ min: 1, max: 3 });
    const holds = (oldThreshold, newThreshold, members) => {
      const old = deal(oldThreshold, 4);
      const transcript = play(roundOf(newThreshold, members, old), { "deal 2": () => undefined }, old);
      expect(transcript.commitments).to.have.length(newThreshold);
      expect(transcript.commitments[0]).to.deep.equal(old.commitments[0]);
      expect(keyOf(transcript, members.slice(0, newThreshold))).to.deep.equal(old.commitments[0]);
    };
    fc.assert(fc.property(threshold, threshold, indices, holds), { seed: 5, numRuns: 4 });
  });

  it("excludes an old operator who deals anything but its share", () => {
    const old = deal(2, 3);
    const next = roundOf(2, [1, 2], old);
    const transcript = play(next, { "deal 1": ({ keys }) => writeDealing(next, 1, keys, old.shares[1].value) }, old);
    expect(faultsOf(transcript)).to.deep.equal(["1 wrong_secret"]);
    expect(keyOf(transcript, [1, 2])).to.deep.equal(old.commitments[0]);
  });

  it("excludes the dealer of a bad share, and names one who registers no valid key", () => {
    const infinity = concat(Uint8Array.of(1, 0xc0), new Uint8Array(47));
    const transcript = play(round, { "deal 2": (t) => cheatingDealing(t, 2, 1), "register 5": () => infinity });
    expect(faultsOf(transcript)).to.deep.equal(["5 invalid_key", "2 bad_share"]);
    expect(dealersIn(transcript)).to.deep.equal([1, 3, 4, 5]);
    expect(keyOf(transcript, [1, 3, 4])).to.deep.equal(transcript.commitments[0]);
  });

  it("counts a share of zero or beyond the group order as bad", () => {
    const coefficients = [5n, 6n, 7n];
    const dealing = (wrong) => (t, i) =>
      sealDealing(round, i, t.keys, coefficients, (j) => (j === 1 ? wrong : evaluate(coefficients, j)));
    const transcript = play(round, { "deal 2": dealing(0n), "deal 3": dealing(18n + ORDER) });
    expect(faultsOf(transcript)).to.deep.equal(["2 bad_share", "3 bad_share"]);
  });

  it("gives no share to a node that kept quiet about a bad one", () => {
    const transcript = play(round, { "deal 2": (t) => cheatingDealing(t, 2, 1), "complain 1": () => undefined });
    expect(transcript.shareOf(1, secretOf(1))).to.equal(undefined);
    expect(shareMatches(transcript.commitments, transcript.shareOf(3, secretOf(3)))).to.equal(true);
  });

  const falseComplaints = {
    "true evidence of a good share": ({ dealings }) => writeComplaints(round, [dealings[0]], 4, secretOf(4)),
    "evidence made with another key": ({ dealings }) => writeComplaints(round, [dealings[0]], 4, 77n),
    "a dealer who does not exist": ({ dealings }) => writeComplaints(round, [{ ...dealings[0], dealer: 9 }], 4, 77n),
    "evidence that is no point": () => concat(Uint8Array.of(1, 0, 1), new Uint8Array(112)),
    "a malformed list": () => Uint8Array.of(1, 2),
  };
  for (const [name, write] of Object.entries(falseComplaints)) {
    it(`names the accuser and keeps the dealer, given ${name}`, () => {
      const transcript = play(round, { "complain 4": write });
      expect([faultsOf(transcript), dealersIn(transcript)]).to.deep.equal([["4 false_complaint"], [1, 2, 3, 4, 5]]);
    });
  }

  /** Dealer 1's dealing, changed by dealer 5, who proves whatever it knows. */
  function forge(posts: Post[], known: { secret?: bigint; r?: bigint }) {
    const { g1, g2 } = curve();
    const body = posts.find(({ phase }) => phase === "deal").data.slice(0, -128 - 65);
    if (known.secret) body.set(commit([known.secret])[0], 1);
    if (known.r) body.set(g1.encode(g1.multiply(g1.base, known.r)), 1 + 96 * 3);
    const proof = (group, at, purpose, secret = 1n) => {
      const pairs = [{ base: group.base, image: readPoint(group, body.slice(at, at + group.size), "it") }];
      return prove({ group, pairs, message: concat(labelOf(round, purpose, 5), body) }, secret);
    };
    return concat(body, proof(g2, 1, "secret", known.secret), proof(g1, 1 + 96 * 3, "ephemeral", known.r));
  }

  it("refuses a constant term that the dealer does not know", () => {
    expect(faultsOf(play(round, { "deal 5": (_t, _i, posts) => forge(posts, { r: 3n }) }))).to.deep.equal([
      "5 invalid_dealing",
    ]);
    expect(faultsOf(play(round, { "deal 5": (_t, _i, posts) => forge(posts, { r: 3n, secret: 4n }) }))).to.deep.equal([
      "5 bad_share",
    ]);
  });

  it("draws no complaint with a copied R, since that would reveal another dealer's share", () => {
    let seen: Post[];
    const transcript = play(round, { "deal 5": (_t, _i, posts) => forge((seen = posts), { secret: 4n }) });
    expect(faultsOf(transcript)).to.deep.equal(["5 invalid_dealing"]);
    expect(seen.filter(({ phase }) => phase === "complain").map(({ data }) => data.length)).to.deep.equal([
      1, 1, 1, 1, 1,
    ]);
  });

  it("takes no key or dealing that its operator did not sign for this round", () => {
    const key = writeRoundKey(5n);
    const later = { ...round, plan: { ...round.plan, round: 2 } };
    const keys = [
      signed(round, "register", key, 1),
      signed(round, "register", key, 9),
      signed(later, "register", key, 3),
      key,
      concat(key, new Uint8Array(65)),
    ];
    const posts: Post[] = keys.map((data, i) => ({ phase: "register", operator: node(i + 1).operator, data }));
    for (const [dealer, signer] of [
      [1, 1],
      [2, 9],
    ]) {
      const data = signed(round, "deal", writeDealing(round, dealer, new Map(), 7n), signer);
      posts.push({ phase: "deal", operator: node(dealer).operator, data });
    }
    const transcript = new Transcript(round, posts, "complain");
    expect([[...transcript.keys.keys()], dealersIn(transcript)]).to.deep.equal([[1], [1]]);
  });

  it("has no result with too few dealings, or with a commitment at infinity", () => {
    const silent = () => undefined;
    expect(play(round, { "deal 1": silent, "deal 2": silent, "deal 3": silent }).commitments).to.equal(undefined);
    const pair = roundOf(2, [1, 2]);
    const dealing = (coefficients) => (t, i) =>
      sealDealing(pair, i, t.keys, coefficients, (j) => evaluate(coefficients, j));
    const flat = play(pair, { "deal 1": dealing([5n, 7n]), "deal 2": dealing([100n, ORDER - 7n]) });
    expect([faultsOf(flat), flat.commitments]).to.deep.equal([[], undefined]);
  });

  it("reads a frozen round alike on both back ends", () => {
    const posts = frozen.posts.map((post) => ({ ...post, data: parseBytes(post.data, "it") })) as Post[];
    const fast = curve();
    for (const backEnd of [noble, fast]) {
      setCurve(backEnd);
      const transcript = new Transcript(roundOf(2, [1, 2, 3]), posts, "done");
      expect(faultsOf(transcript)).to.deep.equal(["2 bad_share"]);
      expect(transcript.commitments.map(toHex)).to.deep.equal(frozen.commitments);
      expect(toHex(keyOf(transcript, [1, 3]))).to.equal(frozen.commitments[0]);
    }
  });
});

describe("the posts of a round", () => {
  const round = roundOf(2, [1, 2]);
  let dealing: Uint8Array;
  before(async () => {
    await useFastCurve();
    dealing = writeDealing(round, 1, new Map([[1, readRoundKey(writeRoundKey(5n))]]), 9n);
  });

  it("tie a dealing to its chain, contract, round and dealer", () => {
    expect(readDealing(round, 1, dealing).dealer).to.equal(1);
    const others = [{ chainId: 2n }, { contract: node(98).operator }, { plan: { ...round.plan, round: 2 } }];
    for (const change of others) expect(readDealing({ ...round, ...change }, 1, dealing)).to.equal(undefined);
    expect(readDealing(round, 2, dealing)).to.equal(undefined);
  });

  it("refuse a dealing with any bit changed, another length or an unreduced proof", () => {
    const flipped = (at, bit) => !readDealing(round, 1, dealing.with(at, dealing[at] ^ (1 << bit)));
    fc.assert(fc.property(fc.nat(dealing.length - 1), fc.nat(7), flipped), { seed: 5, numRuns: 150 });
    const unreduced = concat(dealing.slice(0, -32), fromBigInt(toBigInt(dealing.slice(-32)) + ORDER, 32));
    for (const data of [dealing.slice(0, -1), concat(dealing, Uint8Array.of(0)), dealing.with(0, 2), unreduced]) {
      expect(readDealing(round, 1, data)).to.equal(undefined);
    }
  });

  it("refuse a dealing whose later commitment is invalid, though its proofs hold", () => {
    const { g1, g2 } = curve();
    const dealingWith = (second: Uint8Array) => {
      const body = concat(Uint8Array.of(1), g2.encode(g2.base), second, g1.encode(g1.base), new Uint8Array(64));
      const proof = (group, purpose) =>
        prove(
          {
            group,
            pairs: [{ base: group.base, image: group.base }],
            message: concat(labelOf(round, purpose, 1), body),
          },
          1n,
        );
      return readDealing(round, 1, concat(body, proof(g2, "secret"), proof(g1, "ephemeral")));
    };
    expect(dealingWith(g2.encode(g2.base)).dealer).to.equal(1);
    expect(dealingWith(new Uint8Array(96).with(0, 0xc0))).to.equal(undefined);
  });

  it("refuse another version, and a dealer accused twice", () => {
    const posted = readDealing(round, 1, dealing);
    expect(readComplaints(writeComplaints(round, [posted], 1, 5n))).to.have.length(1);
    expect(readComplaints(writeComplaints(round, [posted, posted], 1, 5n))).to.equal(undefined);
    expect([readComplaints(Uint8Array.of(2)), readRoundKey(writeRoundKey(5n).with(0, 2))]).to.deep.equal([
      undefined,
      undefined,
    ]);
  });

  it("never let random bytes crash the judge or harm an honest operator", () => {
    const lengths = fc.constantFrom(0, 1, 48, 114, 228, dealing.length - 1, 1000);
    const junk = lengths
      .chain((n) => fc.uint8Array({ minLength: n, maxLength: n }))
      .map((b) => concat(Uint8Array.of(1), b));
    const three = roundOf(2, [1, 2, 3]);
    const holds = (phase, data) => {
      const transcript = play(three, { [`${phase} 3`]: () => data });
      expect(transcript.faults.filter(({ index }) => index !== 3)).to.deep.equal([]);
      expect(keyOf(transcript, [1, 2])).to.deep.equal(transcript.commitments[0]);
    };
    fc.assert(fc.property(fc.constantFrom("register", "deal", "complain"), junk, holds), { seed: 5, numRuns: 15 });
  });
});

describe("a plan file", () => {
  const plan = { round: 1, threshold: 2, nodes: [node(2), node(1)] };

  it("is sorted, so that the order of its nodes does not change its hash", () => {
    expect(planFileSchema.parse(plan)).to.deep.equal({
      ...plan,
      version: 1,
      phaseSeconds: 3600,
      nodes: [node(1), node(2)],
    });
  });

  it("is refused past each limit", () => {
    const withNode = (change) => ({ nodes: [node(1), { ...node(2), ...change }] });
    const changes = [
      ...[{ version: 2 }, { round: 0 }, { threshold: 3 }, { phaseSeconds: 9 }, { phaseSeconds: 604_801 }, { extra: 1 }],
      { nodes: Array.from({ length: 65 }, (_, i) => node(i + 1)) },
      ...[{ index: 1 }, { index: 65536 }, { operator: node(1).operator }, { operator: ZeroAddress }].map(withNode),
      ...["http://a.example", "https://ä.example", "https://a.example/".padEnd(129, "a")].map((url) =>
        withNode({ url }),
      ),
    ];
    for (const change of changes)
      expect(planFileSchema.safeParse({ ...plan, ...change }).success, JSON.stringify(change)).to.equal(false);
  });
});

describe("commitments from public shares", () => {
  before(useFastCurve);

  it("are the dealer's, and a share of another key or threshold is refused", () => {
    const { commitments, shares } = deal(3, 5);
    const mpk = MasterKey.from(commitments[0]);
    const publicOf = (indices: number[]) => new Map(indices.map((i) => [i, commit([shares[i - 1].value])[0]]));
    expect(commitmentsFrom(mpk, 3, publicOf([5, 2, 4]))).to.deep.equal(commitments);
    refuses(() => commitmentsFrom(mpk, 3, publicOf([1, 2])), "too_few_shares");
    refuses(() => commitmentsFrom(mpk, 2, publicOf([1, 2])), "share_mismatch");
    refuses(() => commitmentsFrom(mpk, 4, publicOf([1, 2, 3, 4])), "share_mismatch");
    refuses(() => commitmentsFrom(mpk, 3, publicOf([1, 2, 3]).set(4, commitments[1])), "share_mismatch");
  });
});
