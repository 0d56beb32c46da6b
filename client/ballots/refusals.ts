// The ballot box's refusals, in words.
import { LoIBallotBox__factory } from "../abi/factories/contracts/ballots/LoIBallotBox__factory";
import type { Explanation, Refusals } from "../chain";

/** In the order of the contract's `Status`. */
export const STATUSES = ["none", "open", "closed", "counted", "void"] as const;

/** `closed` waits for its tally. `void` was cancelled or got fewer than three ballots, and is never opened. */
export type ElectionStatus = (typeof STATUSES)[number];

/** Why something cannot be done while an election has this status. */
export const WHILE: Readonly<Record<ElectionStatus, Explanation>> = {
  none: ["no_such_election", "the ballot box has no such election; check the box's address and the election's number"],
  open: ["election_open", "the vote is still open, and its ballots are counted only after its end"],
  closed: ["election_closed", "the vote has ended"],
  counted: ["election_closed", "the vote has ended, and has been counted"],
  void: ["election_void", "the vote was cancelled or got fewer than three ballots, so its ballots are never opened"],
};

export const ALREADY_VOTED: Explanation = ["already_voted", "you have cast a ballot already; you may change it"];

export const NO_BALLOT_KEY: Explanation = [
  "no_ballot_key",
  "the network has no ballot key yet; its operators must run a key round with the ballot box in their settings",
];

const WORDS: Readonly<Record<string, Explanation>> = {
  NoBallotKey: NO_BALLOT_KEY,
  BallotAlreadyCast: ALREADY_VOTED,
  WrongPreviousBallot: ["stale_ballot", "this change is not of your present ballot; change your vote again"],
  InvalidBallot: ["invalid_ballot", "the ballot is not proven to be one choice of yours in this vote; make a new one"],
  InvalidBallotLength: ["invalid_ballot", "a ballot has 1,216 bytes, or 1,472 if it replaces another"],
  InvalidTallyShares: ["invalid_tally", "the tally needs one share from each of enough nodes of one epoch"],
  InvalidTally: ["invalid_tally", "a share or a count of the tally is false"],
};

export const BOX_REFUSALS: Refusals = {
  abis: [LoIBallotBox__factory.createInterface()],
  explain({ name, args }) {
    if (name !== "UnexpectedElectionStatus") return WORDS[name];
    const [status, expected] = args.map((value) => STATUSES[Number(value)]);
    return expected === "none"
      ? ["election_exists", "that election exists; take another number"]
      : status && WHILE[status];
  },
  noContract: ["not_a_ballot_box", "there is no ballot box at that address; check the address and the chain"],
};
