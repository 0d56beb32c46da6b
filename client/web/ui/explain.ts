import { LoIError, QuorumError } from "league-of-identity";

export interface Explanation {
  text: string;
  /** What each node said. */
  details: string[];
  needsLogin: boolean;
}

const UNREACHABLE = "Too few nodes can be reached. Check your connection, and try again in a moment.";
const DECLINED = "You declined the request in your wallet. Nothing was sent.";

/** For codes whose own message is meant for a terminal or a programmer. */
const PLAIN = new Map<unknown, string>([
  ["login_needed", "This needs your login."],
  ["login_expired", "It is a while since you logged in."],
  ["member_budget_spent", "This site has paid all the fees that it will for you today. Try again tomorrow."],
  ["dao_budget_spent", "This site has paid all the fees that it will for this DAO today. Try again tomorrow."],
  ["total_budget_spent", "This site has paid all the fees that it will today. Try again tomorrow."],
  ["ACTION_REJECTED", DECLINED],
  [4001, DECLINED],
  ["INSUFFICIENT_FUNDS", "The account has too little ether to pay the fee."],
]);

export function sentence(text: string): string {
  // An address or a file name at the start keeps its spelling.
  const start = /^[a-z]+[ ,:]/.test(text) ? text.charAt(0).toUpperCase() + text.slice(1) : text;
  return /[.!?]$/.test(start) ? start : `${start}.`;
}

/** The code of an error, or the one that most nodes gave. */
export function codeOf(error: unknown): unknown {
  return (commonAnswer(error) ?? (error as { code?: unknown } | null))?.code;
}

/** Anything thrown, in plain words. */
export function explain(error: unknown): Explanation {
  const code = codeOf(error);
  const answers = error instanceof QuorumError ? error.answers : [];
  const silent = answers.length > 0 && (code === "unreachable" || code === "timeout");
  return {
    text: silent ? UNREACHABLE : (PLAIN.get(code) ?? sentence(commonAnswer(error)?.message ?? messageOf(error))),
    details: answers.map(({ index, message }) => `Node ${index}: ${message}`),
    needsLogin: code === "login_needed" || code === "login_expired",
  };
}

function commonAnswer(error: unknown): { code: string; message: string } | undefined {
  if (!(error instanceof QuorumError)) return undefined;
  const failures = error.answers.filter(({ code }) => code !== "ok");
  const count = (code: string): number => failures.filter((answer) => answer.code === code).length;
  return failures.sort((a, b) => count(b.code) - count(a.code))[0];
}

function messageOf(error: unknown): string {
  if (error instanceof LoIError) return error.message.split(":\n")[0] ?? "";
  if (error instanceof TypeError && /fetch|load failed/i.test(error.message)) {
    return "the network cannot be reached; check your connection";
  }
  // ethers' long message can quote a whole transaction. Wallets throw plain objects.
  const { shortMessage, message } = (error ?? {}) as Record<string, unknown>;
  return [shortMessage, message].find((text) => typeof text === "string") ?? "something went wrong";
}
