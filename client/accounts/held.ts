import { id, zeroPadValue, type Provider, type TransactionReceipt } from "ethers";
import { readAsset } from "../chain/assets";
import { describeAmount, ETHER, type Asset } from "../encoding/amount";
import { LoIError } from "../errors";

export interface Held {
  asset: Asset;
  amount: bigint;
}

const TRANSFER = id("Transfer(address,address,uint256)");

/** What an address has of an ERC-20, or else of ether. */
export async function heldBy(provider: Provider, holder: string, asset?: string): Promise<Held> {
  return asset === undefined
    ? { asset: ETHER, amount: await provider.getBalance(holder) }
    : readAsset(provider, asset, holder);
}

export function requireEnough(payer: string, { asset, amount }: Held, needed: bigint): void {
  if (amount >= needed) return;
  const [has, needs] = [amount, needed].map((each) => describeAmount(each, asset));
  throw new LoIError("insufficient_funds", `${payer} has ${has}, and this payment needs ${needs}`);
}

/** Some ERC-20s refuse a transfer by returning false, and the transaction then succeeds. */
export function requireMoved(receipt: TransactionReceipt, payer: string, asset: Asset): TransactionReceipt {
  const from = zeroPadValue(payer, 32);
  const moved = receipt.logs.some(
    ({ address, topics }) => address === asset.address && topics[0] === TRANSFER && topics[1] === from,
  );
  if (moved || asset.address === undefined) return receipt;
  const advice = "look at your balance before you try again";
  throw new LoIError(
    "asset_refused",
    `the ERC-20 at ${asset.address} reports no transfer in ${receipt.hash}; ${advice}`,
  );
}
