// What the pages of one DAO share: the DAO, its state and the visitor's place in it.
import { BaseWallet, SigningKey, type Signer } from "ethers";
import { LoIError, Relayer, type Dao, type DaoStatus, type Member } from "league-of-identity";
import { chainOf, type App } from "../app/context";
import { explain } from "../ui/explain";
import { shortHex } from "../ui/format";
import { walletSigner } from "../wallet/wallets";
import type { Account, Accounts } from "./accounts";

export interface Standing {
  /** The visitor's membership, live or lapsed. */
  member?: Member;
  /** Its account, if this browser can act with it. */
  account?: Account;
}

export interface DaoView extends Standing {
  app: App;
  dao: Dao;
  status: DaoStatus;
  accounts: Accounts;
  /** The DAO's own page. */
  href: string;
  /** Grows with each of the visitor's transactions. */
  revision: number;
  changed: () => void;
}

export async function standingIn({ session }: App, dao: Dao, accounts: Accounts): Promise<Standing> {
  const { all } = accounts;
  // Only tokens that are here already: merely looking at a DAO should not tell the nodes.
  const identity = session.identities.find((each) => dao.admits(each));
  const keys = identity ? [identity] : all.map(({ address }) => address);
  const member = (await Promise.all(keys.map((key) => dao.member(key)))).find(Boolean);
  return { member, account: all.find(({ address }) => address === member?.account) };
}

export async function signerOf(app: App, account: Account): Promise<Signer> {
  if ("key" in account) return new BaseWallet(new SigningKey(account.key), chainOf(app));
  const signer = await walletSigner(app, account.id);
  if ((await signer.getAddress()) !== account.address) {
    throw new LoIError(
      "wrong_account",
      `switch your wallet to the account ${shortHex(account.address)}, and try again`,
    );
  }
  return signer;
}

/** After a timeout the action may still be sent, so that is not among these. */
const RELAYER_REFUSALS = [
  "dao_not_served",
  "member_budget_spent",
  "total_budget_spent",
  "fees_too_high",
  "relayer_unfunded",
  "unreachable",
];

/** Runs one transaction of the DAO client, through the relayer unless the visitor chose to pay. */
export async function transact<T>(
  view: DaoView,
  account: Account | undefined,
  send: (dao: Dao, options: { relayer?: Relayer }) => Promise<T>,
): Promise<T> {
  const { app, dao, accounts } = view;
  const relayer = app.file.relayer && !(account && accounts.direct) ? new Relayer(app.file.relayer) : undefined;
  if (account && !relayer && (await chainOf(app).getBalance(account.address)) === 0n) {
    throw new LoIError("insufficient_funds", `to pay the gas yourself, first send some ether to ${account.address}`);
  }
  try {
    return await send(account ? dao.withSigner(await signerOf(app, account)) : dao, { relayer });
  } catch (error) {
    if (!account || !relayer || !(error instanceof LoIError) || !RELAYER_REFUSALS.includes(error.code)) throw error;
    throw new LoIError(error.code, `${explain(error).text} To do without the relayer, tick “Pay the gas myself”.`);
  } finally {
    view.changed();
  }
}
