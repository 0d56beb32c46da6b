// `npm run bench:ballots [-- BALLOTS]`: a ballot against a signature, and counting BALLOTS against a tenth as many.
// It exits with 1 if a target is missed.
import { ballotContext, encryptBallot } from "../../client/ballots/ballot";
import { countVotes } from "../../client/ballots/count";
import { VALUES, type Choice } from "../../client/ballots/election";
import { isTrueShare, makeTallyShare } from "../../client/ballots/share";
import { dealBallotKey } from "../../client/network/ballot-sharing";
import { curve, readPoint, setCurve } from "../../client/crypto/curve";
import { useFastCurve } from "../../client/crypto/fast";
import { noble } from "../../client/crypto/noble";
import { randomScalar } from "../../client/crypto/scalar";
import { randomBytes } from "../../client/encoding/bytes";
import { printTable } from "../cli/support/output";
import { newToken } from "./speed/fixture";
import { isMet, race, rowOf, type Figure } from "./speed/report";

const ROUNDS = 60;
const COUNT_ROUNDS = 3;

const { commitments, shares } = dealBallotKey(2, 3);
const ballotKey = commitments[0] as Uint8Array;
const place = { chainId: 1n, box: `0x${"b0".repeat(20)}`, organiser: `0x${"da".repeat(20)}`, number: 1n };

async function measureBallot(backEnd: string): Promise<Figure> {
  const [token, message, context] = [newToken(), randomBytes(16), ballotContext(place, "0x01", 0)];
  const ballots = (Object.keys(VALUES) as Choice[]).map((choice) => () => encryptBallot(ballotKey, context, choice));
  const [signature = NaN, ...times] = await race(ROUNDS, [() => token.sign(message), ...ballots]);
  return {
    what: `a ballot against a signature, on ${backEnd}`,
    measured: `${times.map((time) => time.toFixed(1)).join(", ")} ms by choice; ${signature.toFixed(1)} ms`,
    value: Math.max(...times) / signature,
    unit: "×",
    target: { most: 8 },
  };
}

/** All that follows the vote, in its slowest case: every ballot is against. The box adds ballots as they come. */
function countingOf(ballots: number): () => void {
  const { g1 } = curve();
  const r = randomScalar();
  const total = g1.multiplyPublic(g1.base, BigInt(ballots) * VALUES.against);
  const b = g1.add(total, g1.multiply(readPoint(g1, ballotKey, "the ballot key"), r));
  const statement = { place, commitments, sum: { a: g1.encode(g1.multiply(g1.base, r)), b: g1.encode(b) } };
  return () => {
    const given = shares.slice(1).map((share) => makeTallyShare(statement, share));
    const proven = given.filter((share) => isTrueShare(statement, share));
    if (countVotes(statement.sum, proven, ballots).against !== ballots) throw new Error("the count is wrong");
  };
}

async function measureCounting(ballots: number): Promise<Figure> {
  const tenth = Math.round(ballots / 10);
  const [few = NaN, many = NaN] = await race(COUNT_ROUNDS, [countingOf(tenth), countingOf(ballots)]);
  return {
    what: `counting ${ballots.toLocaleString("en")} against ${tenth.toLocaleString("en")}, on mcl`,
    measured: `${many.toFixed(0)} ms; ${few.toFixed(0)} ms`,
    value: many / few,
    unit: "×",
    // Linear growth gives 10, and trying every pair of counts would give 100.
    target: { most: 13 },
  };
}

async function main(ballots: number): Promise<void> {
  if (!Number.isSafeInteger(ballots) || ballots < 30) throw new Error("give a whole number of ballots, at least 30");
  setCurve(noble);
  const figures = [await measureBallot("noble")];
  await useFastCurve();
  figures.push(await measureBallot("mcl"), await measureCounting(ballots));
  printTable([["WHAT", "MEASURED", "RESULT", "TARGET", ""], ...figures.map(rowOf)]);
  process.exitCode = figures.every(isMet) ? 0 : 1;
}

void main(Number(process.argv[2] ?? 100_000));
