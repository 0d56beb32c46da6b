// Sends an action, directly or through a relayer, and waits until it is in a block.
import type { Interface, Log, Provider, Signer, TransactionReceipt } from "ethers";
import { followTransaction, sendTransaction, TransactionError } from "../chain";
import { parseAddress } from "../encoding/address";
import { LoIError } from "../errors";
import { CHOICES, type Action, type ActionRelayer } from "./actions";
import { DAO_REFUSALS, explainFailure } from "./contract-errors";
import {
  boxAbi,
  electionOf,
  factoryAbi,
  governorAbi,
  membershipAbi,
  pollsAbi,
  proposalIdOf,
  sealedIdOf,
  transactionFor,
  type DaoAddresses,
} from "./transactions";

export interface SendOptions {
  /** With one, the account only signs, and needs no ether. */
  relayer?: ActionRelayer;
  /** The same, but this account sends the transaction and pays for it. */
  payer?: Signer;
  /** Called as soon as the transaction has a hash. */
  onSent?: (hash: string) => void;
}

/** How an action gets to the chain. With no relayer and no payer, `signer` sends it. */
export type Route = SendOptions & { signer?: Signer };

export interface Receipt {
  hash: string;
  blockNumber: number;
  /** Of the whole transaction. A relayer may have put several joins in it. */
  gasUsed: bigint;
}

type Destination = DaoAddresses & { provider: Provider; chainId: number };

/** A secret ballot starts with two points, which the box repeats in its log. */
const CIPHERTEXT_BYTES = 256;

export function receiptOf({ hash, blockNumber, gasUsed }: TransactionReceipt): Receipt {
  return { hash, blockNumber, gasUsed };
}

function requireSigner(signer: Signer | undefined): Signer {
  if (signer) return signer;
  throw new LoIError("no_signer", "the DAO was opened for reading; give it an account with withSigner");
}

/** The account that acts. It signs the action only if someone else is to send it. */
export async function authorOf({
  signer: given,
  relayer,
  payer,
}: Route): Promise<{ account: string; signer?: Signer }> {
  const signer = requireSigner(given);
  return { account: parseAddress(await signer.getAddress()), ...((relayer ?? payer) && { signer }) };
}

/** @param value Wei to send along, which a relayer will not. */
export async function send(dao: Destination, action: Action, route: Route, value?: bigint): Promise<Receipt> {
  const { provider, chainId } = dao;
  const { relayer, payer, signer, onSent } = route;
  const transaction = transactionFor(dao, action);
  const options = { refusals: DAO_REFUSALS, provider, onSent };
  let receipt: TransactionReceipt;
  if (relayer) {
    // Tried here first, so that the reason for a refusal does not rest on the relayer's word.
    await provider.call(transaction);
    const { hash } = await relayer.submit(dao.address, action);
    onSent?.(hash);
    receipt = await followTransaction(provider, hash, options);
  } else {
    receipt = await sendTransaction(payer ?? requireSigner(signer), { ...transaction, chainId, value }, options);
  }
  // A relayer could name any transaction, so its logs must show this action.
  if (receipt.logs.some((log) => shows(dao, log, action))) return receiptOf(receipt);
  const message = `the transaction ${receipt.hash} did not carry out the request; try again`;
  throw new TransactionError("transaction_failed", message, receipt.hash);
}

/** Runs what follows a transaction. If that fails, the error says that the transaction stands, and has its hash. */
export async function afterSending<T>({ hash }: Receipt, done: string, task: () => Promise<T>): Promise<T> {
  try {
    return await task();
  } catch (error) {
    const { code, message } = explainFailure(error);
    throw new TransactionError(
      code,
      `${done} in the transaction ${hash}, so do not repeat that; but then ${message}`,
      hash,
    );
  }
}

function shows(dao: DaoAddresses, log: Log, action: Action): boolean {
  const has = (address: string | undefined, abi: Interface, name: string, fields: Record<string, unknown>): boolean => {
    const event = log.address === address ? abi.parseLog(log) : null;
    return (
      event?.name === name && Object.entries(fields).every(([key, value]) => String(event.args[key]) === String(value))
    );
  };
  const atGovernor = (name: string, fields: Record<string, unknown>): boolean =>
    has(dao.address, governorAbi, name, fields);
  switch (action.type) {
    case "join": {
      const { account, name, year, month } = action;
      return has(dao.membership, membershipAbi, "Joined", { account, name, year, month });
    }
    case "nameplate":
      return has(dao.membership, membershipAbi, "NameplateSet", {});
    case "found":
      return has(action.factory, factoryAbi, "DaoCreated", { governor: dao.address });
    case "propose":
      return atGovernor("ProposalSealed", { proposalId: sealedIdOf(action) });
    case "vote": {
      const { account: voter, proposalId, choice, reason } = action;
      const ballot = { voter, proposalId, support: CHOICES.indexOf(choice) };
      return reason ? atGovernor("VoteCastWithParams", { ...ballot, params: reason }) : atGovernor("VoteCast", ballot);
    }
    case "change": {
      const { account, proposalId, choice, counter, reason = "0x" } = action;
      const ballot = { account, proposalId, support: CHOICES.indexOf(choice), counter: counter + 1, reason };
      return has(dao.polls, pollsAbi, "Voted", { dao: dao.address, ...ballot });
    }
    case "secretVote": {
      const ciphertext = action.ballot.slice(0, 2 + 2 * CIPHERTEXT_BYTES);
      return has(dao.ballotBox, boxAbi, "BallotCast", { ...electionOf(dao, action.proposalId), ciphertext });
    }
    case "tally":
      return has(dao.ballotBox, boxAbi, "ElectionCounted", electionOf(dao, action.proposalId));
    case "relaxSecrecy":
      return has(dao.polls, pollsAbi, "RulesChanged", { dao: dao.address });
    case "cancel":
      return atGovernor("ProposalCanceled", { proposalId: action.proposalId });
    case "execute":
      return atGovernor("ProposalExecuted", { proposalId: proposalIdOf(action) });
  }
}
