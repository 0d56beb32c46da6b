// Deploying the names contract and talking to it, with what it refuses in plain words.
import type { BaseContract, ContractTransaction, Signer, TransactionReceipt } from "ethers";
import { LoINames__factory } from "../../abi/factories/contracts/names/LoINames__factory";
import { deployContract, explained, sendTransaction, type Explanation, type Refusals } from "../../chain";
import { parseAddress } from "../../encoding/address";
import { LoIError } from "../../errors";

export const STALE_CHANGE: Explanation = [
  "stale_change",
  "another account made a change meanwhile, which this one would undo; nothing was changed, so try again",
];

const WORDS: Record<string, Explanation> = {
  MonthNotCurrent: ["wrong_month", "the token is not of the present month on the chain; run loi token"],
  MonthDisplaced: ["token_superseded", "this identity has already used a later month's token here; run loi token"],
  StaleChange: STALE_CHANGE,
  InvalidSignature: ["invalid_signature", "the token is of another network, or another change came first; try again"],
};

const refusals: Refusals = {
  abis: [LoINames__factory.createInterface()],
  explain: ({ name }) => WORDS[name],
  noContract: ["wrong_contract", "there is no names contract at that address; check names in the network file"],
};

/** Deploys `LoINames` on the given `LoIVerifier`, and returns its address. */
export async function deployNames(signer: Signer, verifier: string): Promise<string> {
  const request = new LoINames__factory().getDeployTransaction(parseAddress(verifier, "the verifier's address"));
  return (await deployContract(signer, request, { refusals })).address;
}

export function onChain<T>(task: () => Promise<T>): Promise<T> {
  return explained(task, refusals);
}

/** Sends a transaction from the contract's runner, and waits until it is in a block. */
export async function transact(
  { runner }: BaseContract,
  transaction: ContractTransaction | Promise<ContractTransaction>,
  spareGas?: bigint,
): Promise<TransactionReceipt> {
  if (!runner?.sendTransaction) throw new LoIError("no_signer", "to send a transaction, open the board with a signer");
  return sendTransaction(runner, transaction, { refusals, spareGas });
}
