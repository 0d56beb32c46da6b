import { keccak256 } from "ethers";
import type { LoIBallotBox } from "../../../client/abi/contracts/ballots/LoIBallotBox";
import { LoIBallotBox__factory } from "../../../client/abi/factories/contracts/ballots/LoIBallotBox__factory";
import { deployBallotBox } from "../../../client/ballots";
import { curve, toEvm } from "../../../client/crypto/curve";
import { deal, type Dealing } from "../../../client/crypto/sharing";
import { concat } from "../../../client/encoding/bytes";
import { dealBallotKey } from "../../../client/network/ballot-sharing";
import { deployRegistry } from "../../../client/network/deploy";
import type { Bench } from "./bench";

/** The ballot box of a new network, with a key whose shares the benchmark knows. */
export async function newBox(
  bench: Bench,
  threshold: number,
  count: number,
): Promise<{ box: LoIBallotBox; key: Dealing }> {
  const operators = await Promise.all(Array.from({ length: count }, () => bench.account()));
  const { commitments } = deal(threshold, count);
  const nodes = operators.map(({ address }, i) => ({ index: i + 1, url: `https://${i}.example`, operator: address }));
  const { registry } = await deployRegistry(bench.payer, { commitments, nodes });
  const box = LoIBallotBox__factory.connect(await deployBallotBox(bench.payer, registry), bench.provider);

  const key = dealBallotKey(threshold, count);
  const points = concat(...key.commitments.map((point) => toEvm(curve().g1, curve().g1.decode(point))));
  const attest = await box.attest.populateTransaction(1, keccak256(concat(...commitments, points)));
  for (const operator of operators) await bench.gasOf(attest, operator);
  await bench.gasOf(box.publish.populateTransaction(points));
  return { box, key };
}
