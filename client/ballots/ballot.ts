// A ballot of Cramer, Gennaro and Schoenmakers (EUROCRYPT 1997): A = r·g1, B = m·g1 + r·K, with a proof that m is one
// of three values mⱼ. The challenge covers the whole statement (Bernhard, Pereira and Warinschi, ASIACRYPT 2012).
//   aⱼ = zⱼ·g1 − cⱼ·A    bⱼ = zⱼ·K − cⱼ·(B − mⱼ·g1)    c₀ + c₁ + c₂ = H(context, K, A, B, every aⱼ and bⱼ)
// With zⱼ = wⱼ + cⱼ·r these are aⱼ = wⱼ·g1 and bⱼ = wⱼ·K + cⱼ·(mⱼ − m)·g1. So the true branch can take its cⱼ last.
import { curve, readPoint, toEvm } from "../crypto/curve";
import { mod, randomScalar } from "../crypto/scalar";
import { concat } from "../encoding/bytes";
import { contextOf, hashToScalar, VALUES, word, type Choice, type ElectionPlace } from "./election";

/** A voter's first ballot. A later one is followed by the ciphertext that it replaces. */
export const BALLOT_BYTES = 1216;
export const CIPHERTEXT_BYTES = 256;

/** @param counter How many ballots the voter has cast in this election before. */
export function ballotContext(place: ElectionPlace, voter: string, counter: number): Uint8Array {
  return contextOf("LoI v1 ballot", place, BigInt(voter), BigInt(counter));
}

/**
 * Takes the same steps for each choice.
 * @param ballotKey K, compressed.
 */
export function encryptBallot(
  ballotKey: Uint8Array,
  context: Uint8Array,
  choice: Choice,
  random: () => bigint = randomScalar,
): Uint8Array {
  const { g1 } = curve();
  const key = readPoint(g1, ballotKey, "the ballot key");
  const m = VALUES[choice];
  const r = random();
  // A secret scalar cannot be zero, so m·g1 is (m + 1)·g1 − g1.
  const vote = g1.add(g1.multiply(g1.base, m + 1n), g1.negate(g1.base));
  const branches = Object.values(VALUES).map((value) => {
    const w = random();
    const c = value === m ? 0n : random();
    const mask = g1.multiply(key, w);
    const b = value === m ? mask : g1.add(mask, g1.ephemeral(mod(c * (value - m))));
    return { value, w, c, points: [g1.ephemeral(w), b] };
  });
  const ciphertext = [g1.ephemeral(r), g1.add(vote, g1.multiply(key, r))];
  const points = [...ciphertext, ...branches.flatMap((branch) => branch.points)].map((point) => toEvm(g1, point));

  const challenge = hashToScalar(context, toEvm(g1, key), ...points);
  const remainder = mod(branches.reduce((rest, { c }) => rest - c, challenge));
  const scalars = branches.flatMap(({ value, w, c: chosen }) => {
    const c = value === m ? remainder : chosen;
    return [c, mod(w + c * r)];
  });
  return concat(...points, ...scalars.map(word));
}
