// The calls of a proposal that move ether, ERC-20s and NFTs.
import type { Accounts } from "../accounts/accounts";
import { accountAddress, personOf } from "../accounts/address";
import { paymentCalls, refundCall } from "../accounts/calls";
import { readAsset } from "../chain/assets";
import { parseAddress } from "../encoding/address";
import { LoIError } from "../errors";
import { subjectKind } from "../identity/provider";
import { assetAbi, TRANSFER_1155, TRANSFER_721 } from "./asset-abis";
import type { Payee } from "./content";
import { openContracts, type DaoContracts } from "./contracts";
import type { Call } from "./known";
import { loadAccounts } from "./on-demand";

export interface DraftPayment {
  /** An address, or an email address. That is paid through the escrow, and named only in the encrypted text. */
  to: string;
  /** In the asset's smallest unit, as `parseAmount` gives it. */
  amount: bigint;
  /** The address of an ERC-20. Ether if left out. */
  asset?: string;
  /** Where the owner of an email address logs in. If left out, where the DAO's members do, or else `google`. */
  provider?: string;
}

export interface SpendingDraft {
  /** Ether, paid before any other call. */
  payment?: { to: string; wei: bigint };
  /** An ERC-20 to an email address takes two calls, and any other payment one. */
  payments?: readonly DraftPayment[];
  /** An ERC-721, or with `amount` an ERC-1155, to an address. */
  nfts?: readonly { to: string; asset: string; id: bigint; amount?: bigint }[];
  /** Takes back what was paid to these email addresses and is not claimed. It can be executed 30 days after paying. */
  refunds?: readonly Pick<DraftPayment, "to" | "provider">[];
  /** All the ether that is there now, and all of each of `assets`, to another DAO of the same network. */
  moveTreasury?: { to: string; assets?: readonly string[] };
}

export function defaultProvider({ policy }: DaoContracts): string {
  return subjectKind(policy.provider) === "email" ? policy.provider : "google";
}

/** @param payer The treasury, or a Safe. */
export async function spendingCalls(
  dao: DaoContracts,
  draft: SpendingDraft,
  payer: string,
): Promise<{ calls: Call[]; payees: Payee[] }> {
  const { payment, payments = [], nfts = [], refunds = [], moveTreasury } = draft;
  if (moveTreasury && (payment || payments.length > 0)) {
    throw new LoIError(
      "invalid_proposal",
      "a proposal that moves the whole treasury leaves nothing for other payments",
    );
  }
  const all: DraftPayment[] = [
    ...(payment ? [{ to: payment.to, amount: payment.wei }] : []),
    ...payments,
    ...(moveTreasury ? await wholeTreasury(dao, payer, moveTreasury) : []),
  ];
  const payees = new Map<string, Payee>();
  let accounts: Promise<Accounts> | undefined;
  const person = async ({
    to,
    provider = defaultProvider(dao),
  }: Pick<DraftPayment, "to" | "provider">): Promise<[Accounts, Payee]> => {
    const payee = personOf({ provider, subject: to });
    payees.set(JSON.stringify(payee), payee);
    return [await (accounts ??= openAccounts(dao)), payee];
  };

  const calls: Call[] = [];
  for (const each of all) {
    if (each.to.includes("@")) {
      const [{ address }, to] = await person(each);
      calls.push(...paymentCalls(address, { ...each, to }));
    } else calls.push(directPayment(each));
  }
  calls.push(...nfts.map((nft) => nftCall(payer, nft)));
  for (const each of refunds) calls.push(...(await refundCalls(payer, ...(await person(each)))));
  return { calls, payees: [...payees.values()] };
}

async function openAccounts({ provider, accounts, mpk }: DaoContracts): Promise<Accounts> {
  if (accounts === undefined) {
    const advice = "add accounts to the network file, or give an Ethereum address";
    throw new LoIError("no_accounts", `paying an email address needs the network's accounts on this chain; ${advice}`);
  }
  const { Accounts } = await loadAccounts();
  return Accounts.open(provider, accounts, mpk);
}

function uint256(number: bigint, what: string): bigint {
  if (number >= 0n && number < 2n ** 256n) return number;
  throw new LoIError("invalid_proposal", `${what} must be from 0 to 2^256 − 1`);
}

function directPayment({ to, amount, asset }: DraftPayment): Call {
  const [payee, value] = [parseAddress(to, "the address to pay"), uint256(amount, "an amount")];
  if (asset === undefined) return { to: payee, value, data: "0x" };
  const data = assetAbi.encodeFunctionData("transfer", [payee, value]);
  return { to: parseAddress(asset, "the asset's address"), value: 0n, data };
}

function nftCall(from: string, { to, asset, id, amount }: Required<SpendingDraft>["nfts"][number]): Call {
  if (to.includes("@")) {
    const risk = "an NFT could not be taken back from a mistyped email address";
    throw new LoIError("invalid_address", `${risk}; ask its owner for their account's address`);
  }
  const args = [from, parseAddress(to, "the address to send to"), uint256(id, "an NFT's number")];
  const data =
    amount === undefined
      ? assetAbi.encodeFunctionData(TRANSFER_721, args)
      : assetAbi.encodeFunctionData(TRANSFER_1155, [...args, uint256(amount, "an amount"), "0x"]);
  return { to: parseAddress(asset, "the collection's address"), value: 0n, data };
}

async function refundCalls(payer: string, accounts: Accounts, payee: Payee): Promise<Call[]> {
  const account = accountAddress(accounts.address, payee);
  const waiting = (await accounts.paymentsFrom(payer)).filter((payment) => payment.account === account);
  if (waiting.length === 0) throw new LoIError("invalid_proposal", `no payment of ${payer} waits for ${payee.subject}`);
  return waiting.map((payment) => refundCall(accounts.address, payment));
}

async function wholeTreasury(
  dao: DaoContracts,
  payer: string,
  move: Required<SpendingDraft>["moveTreasury"],
): Promise<DraftPayment[]> {
  const { provider } = dao;
  const { address: to } = await openContracts(dao.network, provider, parseAddress(move.to, "the new DAO's address"));
  if (to === payer) throw new LoIError("invalid_proposal", "the treasury is there already; name the new DAO");
  const assets = new Set(move.assets?.map((asset) => parseAddress(asset, "the asset's address")));
  const holdings = await Promise.all([...assets].map((asset) => readAsset(provider, asset, payer)));
  const payments = [
    { to, amount: await provider.getBalance(payer) },
    ...holdings.map(({ asset, amount }) => ({ to, amount, asset: asset.address })),
  ].filter(({ amount }) => amount > 0n);
  if (payments.length === 0)
    throw new LoIError("invalid_proposal", "the treasury holds no ether, and none of the assets named");
  return payments;
}
