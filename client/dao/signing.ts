// Builds actions and signs them by EIP-712. With no `signer`, an action is for its own account to send.
import { hexlify, TypedDataEncoder, type Signer, type TypedDataDomain, type TypedDataField } from "ethers";
import { signatureToEvm } from "../crypto/signature";
import type { Token } from "../crypto/token";
import { CHOICES, type Action, type ActionOf, type JoinAction, type ProposeAction, type VoteAction } from "./actions";
import { BY_SENDER, pollsOf, sealedProposalOf, voteChangeOf, type DaoAddresses } from "./transactions";

type Types = Record<string, TypedDataField[]>;
type Place = DaoAddresses & { chainId: number };
type AccountSigner = Pick<Signer, "signTypedData">;
type Unsigned<Type extends Action["type"]> = Omit<ActionOf<Type>, "type" | "signature">;

function struct(name: string, fields: string): Types {
  const pairs = fields.split(",").map((field) => field.split(" "));
  return { [name]: pairs.map(([type = "", field = ""]) => ({ type, name: field })) };
}

const JOIN = struct("Join", "string name,address account,uint16 year,uint8 month,uint32 nonce,uint48 deadline");
const BALLOT = struct("Ballot", "uint256 proposalId,uint8 support,address voter,uint256 nonce");
const REASONED_BALLOT = struct(
  "ExtendedBallot",
  "uint256 proposalId,uint8 support,address voter,uint256 nonce,string reason,bytes params",
);
const VOTE_CHANGE = struct(
  "VoteChange",
  "address dao,uint256 proposalId,address voter,uint8 support,uint32 counter,bytes reason",
);
const SECRET_BALLOT = struct("SecretBallot", "address dao,uint256 proposalId,address voter,bytes ballot");
const CANCEL = struct("Cancel", "uint256 proposalId");
const NAMEPLATE = struct("Nameplate", "address account,uint16 year,uint8 month,bytes envelope,uint32 counter");
const PROPOSAL_FIELDS =
  "address[] targets,uint256[] values,bytes[] calldatas,bytes envelope,uint16 year,uint8 month,address proposer,uint48 deadline";

/** How long a signed join or proposal stays good. */
const REQUEST_SECONDS = 3600;

/** An idle development chain's latest block can be hours old. */
export function deadlineAfter(chainNow: Date): number {
  return Math.floor(Math.max(chainNow.getTime(), Date.now()) / 1000) + REQUEST_SECONDS;
}

function domainOf(dao: Place, name: "LoIGovernor" | "LoIMembership" | "LoIPolls"): TypedDataDomain {
  const verifyingContract = name === "LoIPolls" ? pollsOf(dao) : name === "LoIGovernor" ? dao.address : dao.membership;
  return { name, version: "1", chainId: dao.chainId, verifyingContract };
}

async function signAs(
  signer: AccountSigner | undefined,
  ...typed: Parameters<Signer["signTypedData"]>
): Promise<string> {
  return signer ? hexlify(await signer.signTypedData(...typed)) : BY_SENDER;
}

export async function signJoin(
  dao: Place,
  token: Pick<Token, "identity" | "signDigest">,
  { nonce, ...request }: Pick<JoinAction, "name" | "account" | "deadline"> & { nonce: bigint },
  signer?: AccountSigner,
): Promise<JoinAction> {
  const domain = domainOf(dao, "LoIMembership");
  const { year, month } = token.identity.month;
  const message = { ...request, year, month, nonce };
  const signature = hexlify(signatureToEvm(token.signDigest(TypedDataEncoder.hash(domain, JOIN, message))));
  return { type: "join", ...request, year, month, signature, consent: await signAs(signer, domain, JOIN, message) };
}

export async function signProposal(
  dao: Place,
  proposal: Unsigned<"propose">,
  signer?: AccountSigner,
): Promise<ProposeAction> {
  const action = { type: "propose" as const, ...proposal, signature: BY_SENDER };
  const message = { ...sealedProposalOf(action), proposer: action.account, deadline: action.deadline };
  const types = struct(action.secret ? "SecretProposal" : "Proposal", PROPOSAL_FIELDS);
  return { ...action, signature: await signAs(signer, domainOf(dao, "LoIGovernor"), types, message) };
}

export async function signVote(dao: Place, vote: Unsigned<"vote">, signer?: AccountSigner): Promise<VoteAction> {
  const message = { proposalId: vote.proposalId, support: CHOICES.indexOf(vote.choice), voter: vote.account, nonce: 0 };
  const [types, reasoned] =
    vote.reason === undefined ? [BALLOT, {}] : [REASONED_BALLOT, { reason: "", params: vote.reason }];
  const signature = await signAs(signer, domainOf(dao, "LoIGovernor"), types, { ...message, ...reasoned });
  return { type: "vote", ...vote, signature };
}

export async function signChange(dao: Place, change: Unsigned<"change">, signer?: AccountSigner): Promise<Action> {
  const action = { type: "change" as const, ...change };
  return {
    ...action,
    signature: await signAs(signer, domainOf(dao, "LoIPolls"), VOTE_CHANGE, voteChangeOf(dao, action)),
  };
}

export async function signSecretVote(
  dao: Place,
  vote: Unsigned<"secretVote">,
  signer?: AccountSigner,
): Promise<Action> {
  const message = { dao: dao.address, proposalId: vote.proposalId, voter: vote.account, ballot: vote.ballot };
  return {
    type: "secretVote",
    ...vote,
    signature: await signAs(signer, domainOf(dao, "LoIPolls"), SECRET_BALLOT, message),
  };
}

export async function signCancel(dao: Place, cancel: Unsigned<"cancel">, signer?: AccountSigner): Promise<Action> {
  const signature = await signAs(signer, domainOf(dao, "LoIGovernor"), CANCEL, { proposalId: cancel.proposalId });
  return { type: "cancel", ...cancel, signature };
}

export async function signNameplate(
  dao: Place,
  { counter, ...nameplate }: Unsigned<"nameplate"> & { counter: bigint },
  signer?: AccountSigner,
): Promise<Action> {
  const signature = await signAs(signer, domainOf(dao, "LoIMembership"), NAMEPLATE, { ...nameplate, counter });
  return { type: "nameplate", ...nameplate, signature };
}
