// Which ballot box a DAO's secret votes may go to, and the way out of one that is no longer counted.
import { getCreateAddress } from "ethers";
import type { BallotBox } from "../ballots/box";
import { parseAddress } from "../encoding/address";
import { LoIError } from "../errors";
import { requireFeature, type DaoContracts } from "./contracts";
import { loadBallots } from "./on-demand";
import { loadProposal, type Loaded } from "./overview";
import type { Proposal } from "./proposals";
import { send, type Receipt, type Route } from "./send";
import { ballotBoxOf } from "./transactions";

/** Whoever made another box may hold its key, and could read the ballots. */
export async function openBox(dao: DaoContracts, { row }: Loaded): Promise<BallotBox> {
  if (row.poll.ballotBox !== ballotBoxOf(dao)) {
    throw new LoIError(
      "wrong_ballot_box",
      `this vote is held by ${row.poll.ballotBox}, which is not the network's ballot box`,
    );
  }
  const { BallotBox } = await loadBallots();
  return new BallotBox(dao.provider, row.poll.ballotBox);
}

/**
 * A ballot is made out to an election's organiser. An endpoint that named itself as the DAO's polls could cast the
 * ballot in an election of its own, beside two that it knows, and have the nodes open the sum.
 */
export function requireOwnPolls({ address, polls, network: { factoryPolls } }: DaoContracts): void {
  // A governor that is no clone creates its polls before anything else.
  if (factoryPolls === undefined || polls === getCreateAddress({ from: address, nonce: 1 })) return;
  if (polls === parseAddress(factoryPolls, "the factory's polls")) return;
  throw new LoIError(
    "wrong_polls",
    `the RPC endpoint says that this DAO votes in ${polls}, which the network file does not name, so no ballot was ` +
      "made; use another endpoint, or the network file of the factory that made the DAO",
  );
}

export async function relaxSecrecy(dao: DaoContracts, which: Proposal | number, route: Route): Promise<Receipt> {
  requireFeature(dao, "secret ballots");
  const { proposal } = await loadProposal(dao, which);
  return send(dao, { type: "relaxSecrecy", proposalId: String(proposal.id) }, route);
}
