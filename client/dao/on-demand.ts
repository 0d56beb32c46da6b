// The large parts that few pages need. The library reaches them only through this file, so that a bundler can turn each
// into a dynamic import. They are not written as such, because not every loader of TypeScript can follow one.
import * as accounts from "../accounts/accounts";
import * as ballots from "../ballots/box";
import * as deploying from "./deploy";

export const loadAccounts = (): Promise<typeof accounts> => Promise.resolve(accounts);
export const loadBallots = (): Promise<typeof ballots> => Promise.resolve(ballots);
export const loadDeploying = (): Promise<typeof deploying> => Promise.resolve(deploying);
