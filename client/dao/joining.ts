// Joining, renewing and moving, and the nameplate that goes with a pseudonym.
import { hexlify } from "ethers";
import type { MasterKey } from "../crypto/master-key";
import type { Token } from "../crypto/token";
import { LoIError } from "../errors";
import { chainTime, readerIdentity, requireFeature, type DaoContracts } from "./contracts";
import { readPeople } from "./members";
import { sealNameplate } from "./nameplates";
import { isPseudonymous, requireName, type DaoPolicy } from "./policy";
import { afterSending, authorOf, send, type Receipt, type Route, type SendOptions } from "./send";
import { deadlineAfter, signJoin, signNameplate } from "./signing";

export interface JoinOptions extends SendOptions {
  /** In a DAO of pseudonyms: the member's own token, such as that of their email address. See `postNameplate`. */
  nameplate?: Token;
}

export function checkToken({ mpk }: { mpk: MasterKey }, token: Token): void {
  if (!token.mpk.equals(mpk)) throw new LoIError("wrong_network", "the token is of another network than the DAO's");
}

export function checkNameplate(policy: DaoPolicy, token: Token | undefined): void {
  if (token && !isPseudonymous(policy))
    throw new LoIError("invalid_request", "this DAO has no pseudonyms, and so no nameplates");
}

export async function join(dao: DaoContracts, token: Token, route: Route & JoinOptions): Promise<Receipt> {
  checkToken(dao, token);
  const name = requireName(dao.policy, token.identity);
  if (route.nameplate) requireFeature(dao, "nameplates");
  checkNameplate(dao.policy, route.nameplate);
  const { account, signer } = await authorOf(route);
  const [{ nonce }, [person], now] = await Promise.all([
    dao.roster.memberByName(name),
    readPeople(dao, [name]),
    chainTime(dao),
  ]);
  if (!person?.admitted) {
    const { subject } = token.identity;
    throw dao.policy.listed
      ? new LoIError("not_listed", `${subject} is not on this DAO's list; a proposal can add them`)
      : new LoIError("expelled", `${subject} is expelled from this DAO; a proposal can readmit them`);
  }
  const receipt = await send(
    dao,
    await signJoin(dao, token, { name, account, nonce, deadline: deadlineAfter(now) }, signer),
    route,
  );
  await nameplateAfter(dao, receipt, "you joined", route);
  return receipt;
}

export async function nameplateAfter(
  dao: DaoContracts,
  receipt: Receipt,
  done: string,
  route: Route & JoinOptions,
): Promise<void> {
  const { nameplate } = route;
  if (nameplate)
    await afterSending(receipt, `${done}, with no nameplate yet,`, () => postNameplate(dao, nameplate, route));
}

export async function postNameplate(dao: DaoContracts, token: Token, route: Route): Promise<Receipt> {
  requireFeature(dao, "nameplates");
  checkToken(dao, token);
  checkNameplate(dao.policy, token);
  const { account, signer } = await authorOf(route);
  const { id: memberId } = await dao.roster.memberByAccount(account);
  const { counter } = await dao.roster.nameplateOf(memberId);
  const { year, month } = token.identity.month;
  const envelope = hexlify(sealNameplate({ dao, memberId, account }, token, readerIdentity(dao, token.identity.month)));
  const receipt = await send(dao, await signNameplate(dao, { account, year, month, envelope, counter }, signer), route);
  dao.known.plates.delete(memberId);
  return receipt;
}
