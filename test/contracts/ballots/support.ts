// A ballot box on Hardhat's own chain, whose key the test knows, so that it needs no nodes.
import { ethers } from "hardhat";
import { ballotContext, encryptBallot } from "../../../client/ballots/ballot";
import { countVotes } from "../../../client/ballots/count";
import type { Choice, ElectionId } from "../../../client/ballots/election";
import { readSum } from "../../../client/ballots/read";
import { makeTallyShare, sharesToEvm } from "../../../client/ballots/share";
import { dealBallotKey } from "../../../client/network/ballot-sharing";
import { curve, toEvm } from "../../../client/crypto/curve";
import { deal, type Dealing } from "../../../client/crypto/sharing";
import { concat } from "../../../client/encoding/bytes";
import { deployRegistry } from "../../../client/network/deploy";

export const evmOf = (compressed: Uint8Array) => toEvm(curve().g1, curve().g1.decode(compressed));

/** @param key `publish` puts it in the box. */
export async function keylessBox(key: Dealing = dealBallotKey(2, 3), deployer?) {
  const operators = (await ethers.getSigners()).slice(0, key.shares.length);
  const { commitments } = deal(key.commitments.length, operators.length);
  const nodes = operators.map(({ address }, i) => ({ index: i + 1, url: `https://${i}.example`, operator: address }));
  const { registry } = await deployRegistry(operators[0], { commitments, nodes });
  const box: any = await ethers.deployContract("LoIBallotBox", [registry], deployer);
  const placeOf = (id: ElectionId) => ({ ...id, chainId: 31337n, box: box.target });
  const statementOf = async (id: ElectionId) => ({
    place: placeOf(id),
    sum: await readSum(box, id),
    commitments: key.commitments,
  });
  return {
    box,
    key,
    placeOf,
    statementOf,
    async publish() {
      const points = concat(...key.commitments.map(evmOf));
      const digest = ethers.keccak256(concat(...commitments, points));
      for (const operator of operators) await box.connect(operator).attest(1, digest);
      await box.publish(points);
    },
    /** A first ballot, or a change if the voter has one. */
    async ballot(id: ElectionId, voter: string, choice: Choice) {
      const [counter, block] = (await box.ballotOf(id.organiser, id.number, voter)).map(Number);
      const ballot = encryptBallot(key.commitments[0], ballotContext(placeOf(id), voter, counter), choice);
      if (counter === 0) return ballot;
      const events = await box.queryFilter(box.filters.BallotCast(id.organiser, id.number, voter), block, block);
      return concat(ballot, ethers.getBytes(events.at(-1).args.ciphertext));
    },
    /** Counts a closed election with the shares of these nodes, and sends the tally. */
    async tally(id: ElectionId, secrets = key.shares.slice(0, key.commitments.length)) {
      const statement = await statementOf(id);
      const shares = secrets.map((secret) => makeTallyShare(statement, secret));
      const { ballots } = await box.election(id.organiser, id.number);
      const counts = countVotes(statement.sum, shares, Number(ballots));
      return box.tally(id.organiser, id.number, counts.for, counts.against, 1, sharesToEvm(shares));
    },
  };
}

export async function testBox(key?: Dealing, deployer?) {
  const made = await keylessBox(key, deployer);
  await made.publish();
  return made;
}

export type TestBox = Awaited<ReturnType<typeof testBox>>;
