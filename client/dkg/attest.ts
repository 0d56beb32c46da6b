// Tells the ballot box which commitments of the ballot key go with an epoch.
import { keccak256, type Provider, type Signer } from "ethers";
import { BallotKeys__factory } from "../abi/factories/contracts/ballots/BallotKeys__factory";
import { curve, readPoint, toEvm } from "../crypto/curve";
import { concat } from "../encoding/bytes";
import { askBox, readBallotCommitments } from "../network/ballot-keys";
import type { Committee } from "../network/committee";
import { quorumOf } from "../network/operators";
import { readRoster } from "../network/registry";

/** Attests as one operator, and publishes the commitments if that makes a quorum. Tells whether they are published. */
export async function attestBallotKey(
  signer: Signer,
  box: string,
  { epoch, commitments }: Pick<Committee, "epoch" | "commitments">,
  ballotCommitments: readonly Uint8Array[],
): Promise<boolean> {
  const provider = signer.provider as Provider;
  const { g1 } = curve();
  const points = concat(...ballotCommitments.map((bytes) => toEvm(g1, readPoint(g1, bytes, "a commitment"))));
  const digest = keccak256(concat(...commitments, points));
  const contract = BallotKeys__factory.connect(box, signer);
  await (await contract.attest(epoch, digest)).wait();
  if (await readBallotCommitments(provider, box, epoch)) return true;
  const roster = await readRoster(provider, await askBox(provider, box, (each) => each.registry()));
  const given = await Promise.all(roster.nodes.map(({ operator }) => contract.attestationOf(epoch, operator)));
  if (given.filter((each) => each === digest).length < quorumOf(roster)) return false;
  await (await contract.publish(points)).wait();
  return true;
}
