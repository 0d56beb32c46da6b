// Joining, renewing and moving a membership are one call to the contract.
import { Month } from "league-of-identity";
import { useEffect, useState } from "preact/hooks";
import { codeOf } from "../ui/explain";
import type { Account } from "./accounts";
import { isRelayed, transact } from "./acting";
import { rememberDao } from "./known";
import type { DaoView } from "./view";
import { losesVotesByMoving, takesNameplates } from "./visit";

export interface JoinWishes {
  /** The account of this month's token if left out. */
  account?: Account;
  /** Whether a pseudonym gets a nameplate. As it is now if left out. */
  named?: boolean;
}

export async function hasNameplate({ dao, member }: DaoView): Promise<boolean> {
  return member !== undefined && Boolean((await dao.names([member.id])).get(member.id)?.nameplate);
}

export async function join(view: DaoView, wishes: JoinWishes = {}): Promise<void> {
  const { app, dao, visit } = view;
  const token = await visit.memberToken();
  const named = takesNameplates(dao) && (wishes.named ?? (await hasNameplate(view)));
  const nameplate = named ? await app.session.token() : undefined;
  const account = wishes.account ?? visit.accountOf(token);
  await transact(view, (acting, options) => acting.join(token, { ...options, nameplate }), account);
  rememberDao(app, dao.address);
}

export function movingCostsVotes({ dao, proposals }: DaoView): boolean {
  return losesVotesByMoving(dao) && proposals.items.some(({ state }) => state === "pending" || state === "active");
}

export function isRenewable({ member }: DaoView): boolean {
  return member !== undefined && !member.expelled && Month.of().since(member.month) > 0;
}

/**
 * Renews with the new month's account, so that a leaked token stops working. It keeps the present one if that is a
 * wallet, pays its own fees, or has votes to lose.
 */
export function renew(view: DaoView): Promise<void> {
  const { account, visit } = view;
  const paysItself = !isRelayed(view) && visit.accounts.has(account);
  return join(view, account && ("id" in account || paysItself || movingCostsVotes(view)) ? { account } : {});
}

/** Whether the membership can be brought up to date with no question to the member. */
function isDue(view: DaoView): boolean {
  const { account, problem, visit } = view;
  if (!isRelayed(view) || (account && "id" in account)) return false;
  if (!account) return isRenewable(view) && codeOf(problem) === "month_too_old" && !movingCostsVotes(view);
  // An account that the first release made exists in this browser alone.
  return isRenewable(view) || (visit.accounts.has(account) && !movingCostsVotes(view));
}

/** Renews by itself, once, and tells whether that is under way. If it fails, the page offers a button. */
export function useRenewal(view: DaoView): boolean {
  const [tried, setTried] = useState(false);
  const [running, setRunning] = useState(false);
  const due = !tried && isDue(view);
  useEffect(() => {
    if (!due) return;
    setTried(true);
    setRunning(true);
    void renew(view)
      .catch(() => undefined)
      .then(() => setRunning(false));
  }, [due]);
  return due || running;
}
