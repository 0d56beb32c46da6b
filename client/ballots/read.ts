// What clients and nodes read from a ballot box.
import type { BlockTag } from "ethers";
import type { LoIBallotBox } from "../abi/contracts/ballots/LoIBallotBox";
import { explained } from "../chain";
import { compressG1 } from "../network/compress";
import { parseBytes } from "../encoding/bytes";
import { LoIError } from "../errors";
import type { Counts, ElectionId } from "./election";
import { BOX_REFUSALS, STATUSES, WHILE, type ElectionStatus } from "./refusals";
import type { Sum } from "./share";

export interface Election {
  status: ElectionStatus;
  /** The last second in which a ballot is taken. */
  closesAt: Date;
  /** The turnout. A changed ballot counts once. */
  ballots: number;
  /** Once the box has checked them. */
  counts?: Counts;
}

export async function readElection(
  box: LoIBallotBox,
  { organiser, number }: ElectionId,
  blockTag: BlockTag = "latest",
): Promise<Election> {
  const stored = await explained(() => box.election(organiser, number, { blockTag }), BOX_REFUSALS);
  const status = STATUSES[Number(stored.status)] ?? "none";
  const counts = { for: Number(stored.inFavour), against: Number(stored.against), abstain: Number(stored.abstaining) };
  return {
    status,
    closesAt: new Date(Number(stored.closesAt) * 1000),
    ballots: Number(stored.ballots),
    ...(status === "counted" && { counts }),
  };
}

/** It has ended with enough ballots, so its sum can no longer change, and may be opened. */
export function isCountable({ status }: Election): boolean {
  return status === "closed" || status === "counted";
}

export function requireCountable(election: Election): void {
  if (!isCountable(election)) throw new LoIError(...WHILE[election.status]);
}

export async function readSum(
  box: LoIBallotBox,
  { organiser, number }: ElectionId,
  blockTag: BlockTag = "latest",
): Promise<Sum> {
  const bytes = parseBytes(
    await explained(() => box.sum(organiser, number, { blockTag }), BOX_REFUSALS),
    "the sum",
    256,
  );
  return { a: compressG1(bytes.subarray(0, 128)), b: compressG1(bytes.subarray(128)) };
}
