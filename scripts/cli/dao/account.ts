// The account that a command acts with as a member: the one that the user gives; else the ordinary kept one, if that
// has joined; else the one that follows from their token, which is the same on every device and in the web app.
import { existsSync } from "node:fs";
import type { Command } from "commander";
import type { BaseWallet } from "ethers";
import type { Dao, Member, SendOptions } from "../../../client/dao";
import { LoIError } from "../../../client/errors";
import type { Identity } from "../../../client/identity/identity";
import { givenAccount, loadAccount } from "../support/chain";
import { homePath } from "../support/home";
import { tokenCommandFor } from "../support/identity-flags";
import { usageError } from "../support/output";
import { keptToken } from "../support/token-store";
import { keepMemberKey, keptMemberKey } from "./member-keys";
import { keptFor, onlyOne, tokenCommand } from "./member-token";
import { addSendOptions, payment, type OpenDao, type OpenNetwork, type SendFlags } from "./open";

export interface MemberFlags extends SendFlags {
  email?: string;
}

export function addMemberOptions(command: Command): Command {
  return addSendOptions(command).option(
    "-e, --email <subject>",
    "which member you are, if you keep the tokens of several",
  );
}

/** The account in `LOI_HOME` that pays for transactions, without making one. */
export async function ordinaryAccount(): Promise<BaseWallet | undefined> {
  return existsSync(homePath("account.json")) ? loadAccount({}) : undefined;
}

async function keptAccounts(dao: Dao): Promise<BaseWallet[]> {
  return [keptMemberKey(dao), await ordinaryAccount()].filter((each) => each !== undefined);
}

/** A member's present account, if this device keeps it or the token that it follows from. */
export async function accountHeld(
  { dao, mpk }: OpenDao,
  identity: Identity,
  member: Member,
): Promise<BaseWallet | undefined> {
  const kept = (await keptAccounts(dao)).find(({ address }) => address === member.account);
  if (kept) return kept;
  const token = keptToken(mpk, identity.inMonth(member.month));
  const derived = token && dao.accountOf(token);
  if (derived?.address !== member.account) return undefined;
  keepMemberKey(dao, derived);
  return derived;
}

/** Throws `not_a_member` if this device can act for none. */
export async function ownAccount(opened: OpenDao, { email }: Pick<MemberFlags, "email">): Promise<BaseWallet> {
  const { dao, mpk } = opened;
  for (const account of email === undefined ? await keptAccounts(dao) : []) {
    if (await dao.member(account.address)) return account;
  }
  const people = new Map(keptFor(mpk, dao.policy, { email }).map((identity) => [identity.subject, identity]));
  const found = await Promise.all(
    [...people].map(async ([subject, identity]) => ({ subject, identity, member: await dao.member(identity) })),
  );
  const { identity, member } = onlyOne(found.filter((each) => each.member)) ?? {};
  if (!identity || !member) {
    const steps =
      people.size > 0 ? "run loi dao join" : `run ${tokenCommand(dao.policy)}, and loi dao join if you have not joined`;
    throw new LoIError("not_a_member", `no kept token or account is that of a member of ${dao.name}; ${steps}`);
  }
  const account = await accountHeld(opened, identity, member);
  if (account) return account;
  const joinedWith = identity.inMonth(member.month);
  const get = keptToken(mpk, joinedWith) ? "give it with --keystore" : `get it with ${tokenCommandFor(joinedWith)}`;
  const advice = `${get}, or run loi dao join to move the membership here`;
  throw new LoIError(
    "not_a_member",
    `${identity.subject} is a member as ${member.account}, which this device lacks; ${advice}`,
  );
}

/** How `account` gets its action sent. If it is the one that pays, it sends the transaction itself. */
export async function sendingAs(
  opened: OpenNetwork,
  flags: SendFlags,
  account: BaseWallet,
): Promise<{ signer: BaseWallet; options: SendOptions }> {
  const { payer, ...options } = await payment(opened, flags);
  const paysItself = (await payer?.getAddress()) === account.address;
  return { signer: account.connect(opened.provider), options: paysItself ? options : { ...options, payer } };
}

/** The DAO with the member's account, and who is to pay. */
export async function asMember(
  opened: OpenDao,
  flags: MemberFlags,
): Promise<{ dao: Dao; signer: BaseWallet; options: SendOptions }> {
  const given = await givenAccount(flags);
  if (given && flags.email !== undefined)
    throw usageError("-e picks among kept tokens, but an account is given too; leave out one");
  const { signer, options } = await sendingAs(opened, flags, given ?? (await ownAccount(opened, flags)));
  return { dao: opened.dao.withSigner(signer), signer, options };
}
