// The entry point `league-of-identity/ballots`.
export { BallotBox, deployBallotBox, type PreparedTally } from "./box";
export type { TallyOptions } from "./collect";
export type { Choice, Counts, ElectionId } from "./election";
export type { Election } from "./read";
export type { ElectionStatus } from "./refusals";
export type { BallotKeySource } from "./trusted-key";
