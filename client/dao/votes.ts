// Who voted on a proposal, how, and why.
import { dataSlice, getAddress, getBytes, toBeHex, zeroPadValue } from "ethers";
import { logsInRange } from "../chain";
import type { Token } from "../crypto/token";
import type { Identity } from "../identity/identity";
import { Month } from "../identity/month";
import { CHOICES, type Choice } from "./actions";
import { readerIdentity, type DaoContracts } from "./contracts";
import { logsBackFrom } from "./logs";
import { everyName, readPeople } from "./members";
import type { Loaded } from "./overview";
import { openSealed, type Opened, type Proposal, type Sealed } from "./proposals";
import { decodeReason, reasonData } from "./reasons";
import { governorAbi, pollsAbi } from "./transactions";

/** A member's latest ballot. */
export interface Vote {
  /** Zero if the DAO is of the first release and the member has moved since. */
  memberId: string;
  account: string;
  /** Absent if the vote is secret. */
  choice?: Choice;
  changed: boolean;
  /** `Dao.readReason` opens it. */
  reason?: Sealed;
}

/** The token that reads a proposal also reads its reasons. */
export function reasonReaders(dao: DaoContracts, { sealed, createdAt }: Proposal): Identity {
  return sealed?.identity ?? readerIdentity(dao, Month.of(createdAt));
}

export function readReason(
  dao: DaoContracts,
  { id }: Proposal,
  vote: Vote,
  tokens: readonly Token[],
): Opened<{ text: string }> | undefined {
  return vote.reason && openSealed(dao, vote.reason, tokens, reasonData(dao, id, vote.memberId), decodeReason);
}

export async function listVotes(dao: DaoContracts, loaded: Loaded): Promise<Vote[]> {
  if (loaded.proposal.turnout === 0) return [];
  if (dao.polls === undefined) return releasedVotes(dao, loaded);
  return loaded.proposal.secret ? secretVotes(dao, loaded) : plainVotes(dao, loaded);
}

/** Each event names the block of the one before it. */
async function plainVotes(dao: DaoContracts, { proposal, row }: Loaded): Promise<Vote[]> {
  const topics = [pollsAbi.getEvent("Voted").topicHash, zeroPadValue(dao.address, 32), toBeHex(proposal.id, 32)];
  const identity = reasonReaders(dao, proposal);
  const votes = new Map<string, Vote>();
  for (let block = Number(row.poll.latestVoteBlock); block > 0;) {
    for (const log of await logsBackFrom(dao.provider, { address: dao.polls, topics }, block)) {
      const event = pollsAbi.decodeEventLog("Voted", log.data, log.topics);
      const [memberId, envelope] = [String(event.member), getBytes(String(event.reason))];
      block = Number(event.previousBlock);
      if (votes.has(memberId)) continue;
      votes.set(memberId, {
        memberId,
        account: String(event.account),
        choice: CHOICES[Number(event.support)],
        changed: Number(event.counter) > 1,
        ...(envelope.length > 0 && { reason: { identity, envelope } }),
      });
    }
  }
  return [...votes.values()];
}

async function secretVotes(dao: DaoContracts, { proposal }: Loaded): Promise<Vote[]> {
  const people = await readPeople(dao, await everyName(dao), proposal.id);
  return people.flatMap(({ id: memberId, member, ballots }) =>
    member && ballots > 0 ? [{ memberId, account: member.account, changed: ballots > 1 }] : [],
  );
}

/** The first release keeps no index of votes, so every block since the proposal is searched. */
async function releasedVotes(dao: DaoContracts, { proposal, row }: Loaded): Promise<Vote[]> {
  const events = (["VoteCast", "VoteCastWithParams"] as const).map((name) => governorAbi.getEvent(name).topicHash);
  const logs = await logsInRange(
    dao.provider,
    { address: dao.address, topics: [events] },
    Number(row.entry.blockNumber),
  );
  // The fields after these are passed over: a public reason need not be UTF-8.
  const cast = logs.filter(({ data }) => BigInt(dataSlice(data, 0, 32)) === proposal.id).reverse();
  return Promise.all(
    cast.map(async ({ topics, data }) => {
      const account = getAddress(dataSlice(topics[1] ?? "0x", 12));
      const { id: memberId } = await dao.roster.memberByAccount(account);
      return { memberId, account, choice: CHOICES[Number(dataSlice(data, 32, 64))], changed: false };
    }),
  );
}
