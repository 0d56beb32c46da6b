// The tokens that read a DAO's proposals, reasons and nameplates.
import type { Token } from "../../../client/crypto/token";
import type { ReaderTokens } from "../../../client/dao";
import { hasCode, messageOf } from "../../../client/errors";
import type { Identity } from "../../../client/identity/identity";
import { walletLogin } from "../../../client/login/wallet";
import { givenToken } from "../support/keys";
import { note } from "../support/output";
import { keepToken, keptToken } from "../support/token-store";
import { ownAccount } from "./account";
import type { OpenDao } from "./open";

/** From `-T`, or kept. Where only members read, a member of this device gets the token with no login. */
export function readerTokens(opened: OpenDao, { token }: { token?: string }): ReaderTokens {
  const found = new Map<string, Promise<Token | undefined>>();
  const find = async (identity: Identity): Promise<Token | undefined> =>
    givenFor(opened, token, identity) ?? keptToken(opened.mpk, identity) ?? fetchAsMember(opened, identity);
  return (identity) => {
    const finding = found.get(identity.toString()) ?? find(identity);
    found.set(identity.toString(), finding);
    return finding;
  };
}

export async function tokensFor(tokens: ReaderTokens, identity: Identity | undefined): Promise<Token[]> {
  const token = identity && (await tokens(identity));
  return token ? [token] : [];
}

/** A token in bare hex does not say its month, so it is tried for each. */
function givenFor({ mpk }: OpenDao, token: string | undefined, identity: Identity): Token | undefined {
  try {
    const given = givenToken(mpk, { token }, [identity]);
    return given?.identity.equals(identity) ? given : undefined;
  } catch (error) {
    if (hasCode(error, "wrong_token")) return undefined;
    throw error;
  }
}

async function fetchAsMember(opened: OpenDao, identity: Identity): Promise<Token | undefined> {
  const { provider, options } = opened.dao.readerRequest(identity.month);
  if (provider !== "contract") return undefined;
  try {
    const [account, network] = [await ownAccount(opened, {}), await opened.nodes()];
    const login = await walletLogin(network, account.connect(opened.provider), { provider, policy: options.policy });
    const token = await network.requestToken(login, options);
    keepToken(token);
    return token;
  } catch (error) {
    if (!hasCode(error, "not_a_member"))
      note(`could not get the members' token of ${identity.month.describe()}: ${messageOf(error)}`);
    return undefined;
  }
}
