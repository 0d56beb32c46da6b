// Sends a transaction once, and follows it.
import {
  keccak256,
  Transaction,
  type ContractRunner,
  type JsonRpcSigner,
  type Provider,
  type Signer,
  type TransactionReceipt,
  type TransactionRequest,
} from "ethers";
import { hasCode, LoIError } from "../errors";
import { providerOf } from "./blocks";
import { explainFailure, reasonOf, TransactionError } from "./errors";
import { gasLimitFor, goingFees, outbid, priceOf, withFees, type Fees } from "./fees";
import { follow, type FollowOptions, type Sent } from "./follow";
import { ALREADY_KNOWN, UNDERPRICED } from "./wording";

const RAISE_AFTER_MS = 60_000;
/** A stuck transaction is outbid up to this many times the going fees. */
const MAX_OUTBID = 4n;
const MAX_NONCE_TRIES = 16;

export interface SendOptions extends FollowOptions {
  /** The least gas to add to the estimate. A quarter is added in any case. */
  spareGas?: bigint;
  /** Take the place of the account's transaction that is waiting, if there is one, and do not queue behind it. */
  replace?: boolean;
  /** Called as soon as the transaction has a hash, and again if a higher fee gives it another. */
  onSent?: (hash: string) => void;
  /** Where to follow it, if not with the signer's provider. Later reads from there then see what it did. */
  provider?: Provider;
}

/** The nonces of each account's transactions that are on their way, which a lagging endpoint may not count. */
const busyNonces = new WeakMap<Provider, Map<string, Set<number>>>();

/**
 * Estimates, sends and follows. It returns only the receipt of a success. Once the transaction has a hash, every
 * error is a `TransactionError`.
 */
export async function sendTransaction(
  sender: ContractRunner,
  request: TransactionRequest | Promise<TransactionRequest>,
  options: SendOptions = {},
): Promise<TransactionReceipt> {
  const transaction = await request;
  // A runner that is no whole signer has the two methods that the way through a wallet needs.
  const signer = sender as Signer;
  const from = "getAddress" in sender ? await signer.getAddress() : undefined;
  try {
    const gasLimit = transaction.gasLimit ?? gasLimitFor(await signer.estimateGas(transaction), options.spareGas);
    const send = "signingKey" in signer ? sendWithKey : sendThroughWallet;
    return await send(signer, { ...transaction, gasLimit }, options);
  } catch (error) {
    throw explainFailure(error, options.refusals, from);
  }
}

/** Deploys what a contract factory's `getDeployTransaction` gives. */
export async function deployContract(
  signer: Signer,
  request: TransactionRequest | Promise<TransactionRequest>,
  options?: SendOptions,
): Promise<{ address: string; receipt: TransactionReceipt }> {
  const receipt = await sendTransaction(signer, request, options);
  if (receipt.contractAddress) return { address: receipt.contractAddress, receipt };
  throw new TransactionError("transaction_failed", `the transaction ${receipt.hash} made no contract`, receipt.hash);
}

/** Returns the chain's refusal. Any other failure leaves it open whether the transaction is out there. */
export async function broadcast(
  provider: Provider,
  raw: string,
): Promise<{ refusal: LoIError; cause: unknown } | undefined> {
  try {
    // ethers' own method also asks for the block number, and fails with that.
    if ("send" in provider) await (provider as JsonRpcSigner["provider"]).send("eth_sendRawTransaction", [raw]);
    else await provider.broadcastTransaction(raw);
    return undefined;
  } catch (cause) {
    const refusal = explainFailure(cause);
    return refusal.code === "unreachable" || ALREADY_KNOWN.test(reasonOf(cause)) ? undefined : { refusal, cause };
  }
}

/** A wallet picks the nonce and the fees, and tells the hash only in its answer. */
async function sendThroughWallet(
  signer: Signer,
  transaction: TransactionRequest,
  options: SendOptions,
): Promise<TransactionReceipt> {
  let hash: string;
  try {
    hash =
      "sendUncheckedTransaction" in signer
        ? await (signer as JsonRpcSigner).sendUncheckedTransaction(transaction)
        : (await signer.sendTransaction(transaction)).hash;
  } catch (error) {
    const { code, message } = explainFailure(error);
    if (code !== "unreachable") throw error;
    throw new LoIError(code, `${message}; see in the wallet whether it sent the transaction before you try again`);
  }
  options.onSent?.(hash);
  return follow(options.provider ?? providerOf(signer), { hashes: [hash] }, options);
}

/** With the key at hand the hash is known before the broadcast, so a lost answer loses nothing. */
async function sendWithKey(
  signer: Signer,
  transaction: TransactionRequest,
  options: SendOptions,
): Promise<TransactionReceipt> {
  const provider = providerOf(signer);
  const [{ fees: going }, ...counts] = await Promise.all([
    goingFees(provider),
    signer.getNonce("latest"),
    options.replace ? 0 : signer.getNonce("pending"),
  ]);
  const busy = busyNoncesOf(provider, await signer.getAddress());
  const given = transaction.nonce ?? undefined;
  let nonce = given ?? Math.max(...counts);
  let fees = going;
  for (let tries = 1; ; tries++) {
    if (given === undefined && !options.replace) while (busy.has(nonce)) nonce++;
    const held = nonce;
    busy.add(held);
    try {
      const sent = await start(signer, { ...transaction, nonce }, fees, options.onSent);
      return await follow(options.provider ?? provider, sent, options);
    } catch (error) {
      // Another transaction has the nonce, so this one can never be mined, and it is safe to sign it anew.
      const taken = hasCode(explainFailure(error), "transaction_pending");
      if (!taken || given !== undefined || tries === MAX_NONCE_TRIES) throw error;
      if (options.replace && UNDERPRICED.test(reasonOf(error))) {
        const higher = outbid(fees, going, MAX_OUTBID * priceOf(going));
        if (!higher) throw error;
        fees = higher;
      } else {
        nonce = Math.max(nonce + 1, await signer.getNonce("latest"));
        // It may have done what this one was to do.
        await signer.estimateGas({ ...transaction, gasLimit: undefined });
      }
    } finally {
      busy.delete(held);
    }
  }
}

/** Signs and broadcasts. Throws only what the chain refused. */
async function start(
  signer: Signer,
  transaction: TransactionRequest,
  fees: Fees,
  onSent: SendOptions["onSent"],
): Promise<Sent> {
  const provider = providerOf(signer);
  const ownFees = (transaction.gasPrice ?? transaction.maxFeePerGas ?? undefined) !== undefined;
  const sign = async (offer: Fees): Promise<{ raw: string; offer: Fees; at: number }> => {
    const priced = ownFees ? transaction : withFees(transaction, offer);
    return { raw: await signer.signTransaction(await signer.populateTransaction(priced)), offer, at: Date.now() };
  };
  let latest = await sign(fees);
  const refused = await broadcast(provider, latest.raw);
  if (refused) throw refused.cause;
  const hashes = [keccak256(latest.raw)];
  onSent?.(keccak256(latest.raw));

  const push = async (): Promise<void> => {
    if (!ownFees && Date.now() - latest.at >= RAISE_AFTER_MS) {
      const { fees: going } = await goingFees(provider);
      const higher = outbid(latest.offer, going, MAX_OUTBID * priceOf(fees));
      if (higher) {
        latest = await sign(higher);
        hashes.push(keccak256(latest.raw));
        onSent?.(keccak256(latest.raw));
      }
    }
    await broadcast(provider, latest.raw);
  };
  const { nonce, to, data, value } = Transaction.from(latest.raw);
  return { hashes, content: { from: await signer.getAddress(), nonce, to, data, value }, push };
}

function busyNoncesOf(provider: Provider, account: string): Set<number> {
  const accounts = busyNonces.get(provider) ?? new Map<string, Set<number>>();
  const nonces = accounts.get(account) ?? new Set<number>();
  busyNonces.set(provider, accounts.set(account, nonces));
  return nonces;
}
