// What accounts and the escrow refuse, in plain words.
import type { ErrorDescription } from "ethers";
import type { Explanation, Refusals } from "../chain";
import { erc20Abi, escrowAbi } from "./calls";
import { accountAbi, factoryAbi } from "./operation";

function explain({ name, args }: ErrorDescription): Explanation | undefined {
  const [first = ""] = args.map(String);
  switch (name) {
    case "NotAuthorized":
      return [
        "not_authorized",
        "the account does not accept this signature; it may have acted meanwhile, so try again",
      ];
    case "CallsExpired":
      return ["request_expired", "the signed request is past its deadline; make it again"];
    case "CannotAddKey":
      return ["invalid_key", `${first} cannot be added: it is a key already, or the account has 16`];
    case "NotAKey":
      return ["not_a_key", `${first} is not a key of this account`];
    case "KeyIsKeeper":
      return ["last_key", `without ${first} you could be locked out; turn the login on, or sign with another key`];
    case "FailedCall":
      return [
        "execution_failed",
        "a call failed and gave no reason; check the payee, and that the account holds enough",
      ];
    case "UnsupportedAsset":
      return ["unsupported_asset", `the escrow cannot hold ${first}: it delivers nothing, or charges a fee on top`];
    case "SafeERC20FailedOperation":
      return ["asset_refused", `the ERC-20 at ${first} refused the transfer`];
    case "ERC20InsufficientBalance":
      return ["insufficient_funds", `${first} has too little of the asset, which may keep a fee; send less`];
    case "NotThePayer":
      return ["not_the_payer", `${first} did not make this payment; only its payer can take it back`];
    case "AlreadyClaimed":
      return ["already_claimed", `the owner of ${first} has claimed it, so the payment is final`];
    case "AlreadyRefunded":
      return ["already_refunded", "this payment has been taken back already"];
    case "RefundTooEarly":
      return ["refund_too_early", `it can be taken back from ${new Date(Number(first) * 1000).toUTCString()}`];
    default:
      return undefined;
  }
}

export const REFUSALS: Refusals = {
  abis: [accountAbi, escrowAbi, factoryAbi, erc20Abi],
  explain,
  noContract: [
    "no_accounts",
    "the accounts' contract is not on this chain; check accounts and rpc in the network file",
  ],
};
