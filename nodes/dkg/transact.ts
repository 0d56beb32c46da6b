import type { ContractTransaction, Signer } from "ethers";
import { explainFailure, sendTransaction } from "../../client/chain";
import { LoIError } from "../../client/errors";

/** A post that ends a phase costs a little more than it did when it was estimated. */
const SPARE_GAS = 50_000n;
const RECEIPT_TIMEOUT_MS = 120_000;

/**
 * Sends a transaction and returns the gas that it used. A second try takes the place of one that is stuck, and does
 * not queue behind it, so it is safe also after a `timeout`.
 */
export function transact(signer: Signer, transaction: ContractTransaction): Promise<bigint> {
  const options = { replace: true, spareGas: SPARE_GAS, timeoutMs: RECEIPT_TIMEOUT_MS };
  return paidBy(signer, async () => (await sendTransaction(signer, transaction, options)).gasUsed);
}

/** Runs `task`, and names the account if it cannot pay. */
export async function paidBy<T>(signer: Signer, task: () => Promise<T>): Promise<T> {
  try {
    return await task();
  } catch (error) {
    const failure = explainFailure(error);
    if (failure.code !== "insufficient_funds") throw failure;
    const address = await signer.getAddress();
    const empty = (await signer.provider?.getBalance(address).catch(() => undefined)) === 0n;
    throw new LoIError(
      failure.code,
      `${address} ${empty ? "has no ether, and " : ""}cannot pay for gas; fund it and run the command again`,
    );
  }
}
