import { id } from "ethers";
import { ballotContext, encryptBallot } from "../../../client/ballots/ballot";
import { readSum } from "../../../client/ballots/read";
import { makeTallyShare, sharesToEvm } from "../../../client/ballots/share";
import { DEV_CHAIN_ID } from "../../../nodes/dev/chain";
import { MONTH, type Bench } from "./bench";
import { newBox } from "./box";

/** The payer is the organiser here: a tally goes straight to the box, and costs the same for a DAO. */
async function tallyGas(
  bench: Bench,
  threshold: number,
  nodes: number,
  voters: number,
  closesAt: number,
): Promise<number> {
  const { box, key } = await newBox(bench, threshold, nodes);
  const place = {
    organiser: bench.payer.address,
    number: 1n,
    chainId: BigInt(DEV_CHAIN_ID),
    box: await box.getAddress(),
  };
  await bench.gasOf(box.open.populateTransaction(place.number, closesAt / 1000));
  for (let i = 0; i < voters; i++) {
    const voter = id(`member${i}`);
    const ballot = encryptBallot(
      key.commitments[0] ?? new Uint8Array(),
      ballotContext(place, voter, 0),
      i === 0 ? "against" : "for",
    );
    await bench.gasOf(box.cast.populateTransaction(place.number, voter, ballot));
  }
  await bench.skipTo(closesAt + 1000);
  const statement = { place, sum: await readSum(box, place), commitments: key.commitments };
  const shares = key.shares.slice(-threshold).map((secret) => makeTallyShare(statement, secret));
  return bench.gasOf(
    box.tally.populateTransaction(place.organiser, place.number, voters - 1, 1, 1, sharesToEvm(shares)),
  );
}

export async function measureTallies(bench: Bench): Promise<void> {
  bench.record("tally by 2 of 3 nodes, 3 ballots", await tallyGas(bench, 2, 3, 3, MONTH.add(1).start), 300_000);
  bench.record("tally by 2 of 3 nodes, 30 ballots", await tallyGas(bench, 2, 3, 30, MONTH.add(2).start), 300_000);
  bench.record("tally by 11 of 16 nodes, 3 ballots", await tallyGas(bench, 11, 16, 3, MONTH.add(3).start), 800_000);
}
