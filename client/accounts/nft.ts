// Sending an ERC-721 or an ERC-1155. The escrow holds neither.
import { Contract, isError } from "ethers";
import { parseAddress } from "../encoding/address";
import { LoIError } from "../errors";
import type { Accounts } from "./accounts";
import type { Person } from "./address";
import { payeeAddress, type Call } from "./calls";

export interface NftTransfer {
  to: Person | string;
  /** The address of the collection. */
  asset: string;
  id: bigint;
  /** How many of an ERC-1155. One if left out. */
  amount?: bigint;
}

const ERC721 = "0x80ac58cd";
const ERC1155 = "0xd9b67a26";
const ABI = [
  "function supportsInterface(bytes4 id) view returns (bool)",
  "function ownerOf(uint256 id) view returns (address)",
  "function balanceOf(address owner, uint256 id) view returns (uint256)",
  "function safeTransferFrom(address from, address to, uint256 id)",
  "function safeTransferFrom(address from, address to, uint256 id, uint256 amount, bytes data)",
];

export async function nftCall(accounts: Accounts, from: string, transfer: NftTransfer): Promise<Call> {
  const { to, id, amount = 1n } = transfer;
  const asset = parseAddress(transfer.asset, "the collection's address");
  const payee = typeof to === "string" ? payeeAddress(accounts.address, to, asset) : accounts.addressOf(to);
  if (typeof to !== "string" && !(await accounts.escrow.hasClaimed(payee))) {
    const risk = "an NFT could not be taken back if the name is mistyped";
    throw new LoIError(
      "account_unused",
      `${to.subject} has never used the account, and ${risk}; if you are sure, send it to ${payee}`,
    );
  }
  const collection = new Contract(asset, ABI, accounts.provider);
  const read = (name: string, ...args: unknown[]): Promise<unknown> =>
    collection
      .getFunction(name)(...args)
      .catch((error: unknown) => {
        if (!isError(error, "CALL_EXCEPTION") && !isError(error, "BAD_DATA")) throw error;
      });
  const [single, multiple] = await Promise.all([ERC721, ERC1155].map((kind) => read("supportsInterface", kind)));
  if (!single && !multiple) throw new LoIError("invalid_asset", `${asset} is neither an ERC-721 nor an ERC-1155`);
  const held = single ? BigInt((await read("ownerOf", id)) === from) : ((await read("balanceOf", from, id)) as bigint);
  if (!(amount > 0n && amount <= held)) {
    throw new LoIError(
      "insufficient_funds",
      `the account has ${held} of number ${id} at ${asset}, and cannot send ${amount}`,
    );
  }
  const args = single ? [from, payee, id] : [from, payee, id, amount, "0x"];
  const fragment = collection.getFunction("safeTransferFrom").getFragment(...args);
  return { to: asset, value: 0n, data: collection.interface.encodeFunctionData(fragment, args) };
}
