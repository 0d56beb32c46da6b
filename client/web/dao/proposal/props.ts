import type { Proposal } from "league-of-identity";
import type { DaoView } from "../view";

/** What each part of a proposal's page is given. */
export interface ProposalProps {
  view: DaoView;
  proposal: Proposal;
}
