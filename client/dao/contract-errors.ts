// What a DAO's contracts refuse, in plain words.
import type { ErrorDescription } from "ethers";
import { BOX_REFUSALS } from "../ballots/refusals";
import * as chain from "../chain/errors";
import type { Explanation, Refusals } from "../chain/errors";
import { quote } from "../encoding/text";
import type { LoIError } from "../errors";
import { factoryAbi, governorAbi, membershipAbi, pollsAbi } from "./transactions";

/** In the order of OpenZeppelin's `ProposalState`. */
export const STATES = [
  "pending",
  "active",
  "canceled",
  "defeated",
  "succeeded",
  "queued",
  "expired",
  "executed",
] as const;
const ACTIVE_BIT = 2n;

function wrongState(current: number, allowed: bigint): Explanation {
  const state = STATES[current] ?? "unknown";
  if (allowed === 0n) return ["already_proposed", "this proposal has been made already"];
  if (allowed === ACTIVE_BIT) {
    return state === "pending"
      ? ["voting_not_open", "the vote on this proposal has not started yet"]
      : ["voting_closed", `the vote is over: the proposal is ${state}`];
  }
  if (state === "queued") return ["not_executable", "the proposal has passed, but its execution delay is not over"];
  if (state === "expired") return ["not_executable", "the proposal has expired; make it again"];
  if (state === "canceled") return ["not_executable", "the proposal was canceled"];
  return state === "executed"
    ? ["already_executed", "this proposal has been executed already"]
    : ["not_executable", `the proposal is ${state}; it can be executed only once its vote is over and it has passed`];
}

function explain({ name, args }: ErrorDescription): Explanation | undefined {
  const [first = "", second = "", third = ""] = args.map(String);
  const month = `${first}-${second.padStart(2, "0")}`;
  switch (name) {
    case "InvalidName":
      return ["wrong_identity", `${quote(first)} cannot be a member's name`];
    case "MonthNotCurrent":
      return ["wrong_month", `${month} is not the present month on the chain; get this month's token and try again`];
    case "TokenSuperseded":
      return ["token_superseded", `this identity has joined with a token of ${month}; use one of that month or later`];
    case "JoinExpired":
    case "ProposalExpired":
      return ["request_expired", "the signed request is past its deadline; make it again"];
    case "AlreadyMember":
      return ["already_member", `${first} is a member already; it can renew with a later month's token`];
    case "AccountInUse":
      return ["account_in_use", `${first} belongs to another member of this DAO; join with another account`];
    case "InvalidConsent":
    case "GovernorInvalidSignature":
      return ["invalid_consent", `${first} did not sign this request, or the request is out of date`];
    case "InvalidSignature":
    case "InvalidBatch":
      return ["invalid_signature", "the token's signature is not valid for this DAO, account and month"];
    case "NotAMember":
    case "NotLive":
      return ["not_a_member", `${first} is not a member of this DAO; join it, or renew the membership`];
    case "NotEligible":
      return ["not_eligible", `${first} has no vote on this proposal`];
    case "NotAdmitted":
      return ["not_admitted", `${quote(first)} is expelled, or is not on the DAO's list`];
    case "AlreadyAdmitted":
      return ["already_admitted", `${quote(first)} may join already`];
    case "OnlyGovernor":
      return ["not_supported", "this DAO was deployed with no way to expel or admit"];
    case "TooFewVoters":
      return [
        "too_few_voters",
        `a proposal would need ${second} votes, and only ${first} could vote; more must be admitted, join or renew first`,
      ];
    case "NoVoteToChange":
      return ["not_voted", "you have not voted on this proposal, so there is nothing to change; cast a vote"];
    case "WrongCounter":
      return [
        "vote_changed",
        "your vote has changed since this was signed; look at it, and change it again if need be",
      ];
    case "SecretProposal":
      return ["secret_proposal", "this proposal takes only secret ballots, and no reasons"];
    case "NoBallotBox":
      return ["no_ballot_box", "this DAO has no ballot box that holds a key, so it cannot vote in secret"];
    case "SecrecyStands":
      return [
        "secrecy_stands",
        "this takes a DAO whose votes are all secret, and a proposal made under its present rules that had three ballots and has expired uncounted",
      ];
    case "GovernorUnableToCancel":
      return [
        "cannot_cancel",
        "only its proposer can cancel a proposal, until its vote ends; after that it takes another proposal",
      ];
    case "AlreadyCreated":
      return ["already_created", `this DAO has been created already, at ${first}`];
    case "GovernorAlreadyCastVote":
      return ["already_voted", `${first} has voted on this proposal already`];
    case "NoSuchProposal":
    case "GovernorNonexistentProposal":
      return ["no_such_proposal", `this DAO has no proposal ${first}`];
    case "GovernorUnexpectedProposalState":
      return wrongState(Number(second), BigInt(third));
    case "FailedCall":
      return ["execution_failed", "a call of the proposal failed, and gave no reason"];
    default:
      return undefined;
  }
}

export const DAO_REFUSALS: Refusals = {
  abis: [membershipAbi, governorAbi, pollsAbi, factoryAbi, ...BOX_REFUSALS.abis],
  explain: (error) => explain(error) ?? BOX_REFUSALS.explain(error),
  fundingAdvice: "fund it, or use a relayer",
};

export function explainFailure(error: unknown): LoIError {
  return chain.explainFailure(error, DAO_REFUSALS);
}

export function explained<T>(task: () => Promise<T>): Promise<T> {
  return chain.explained(task, DAO_REFUSALS);
}
