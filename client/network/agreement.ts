import type { ApiOptions } from "../http/api";
import { INFO_PATH, nodeInfoSchema, type NodeInfo } from "./info";
import { answerOf, askNodes, QuorumError, type NodeAnswer } from "./ask";
import type { NetworkNode } from "./file";

/** JSON with sorted keys, so that operators need not write their settings in the same order. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_key, each: unknown) =>
    each && typeof each === "object" && !Array.isArray(each)
      ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)))
      : each,
  );
}

/**
 * The first value that `threshold` nodes publish alike. One of them is then honest,
 * so a bad node cannot, say, send a user to a login page of its own.
 */
export async function agreedValue<T>(
  nodes: readonly NetworkNode[],
  threshold: number,
  what: string,
  pick: (info: NodeInfo) => T | undefined,
  options: ApiOptions,
): Promise<T> {
  const votes = new Map<string, number>();
  const answers: NodeAnswer[] = [];
  for await (const outcome of askNodes(nodes, INFO_PATH, nodeInfoSchema, options)) {
    const value = "reply" in outcome ? pick(outcome.reply) : undefined;
    if (value === undefined) {
      const absent = { code: "not_offered", message: `does not offer ${what}` };
      answers.push(answerOf(outcome.node, "error" in outcome ? outcome.error : absent));
      continue;
    }
    const key = canonicalJson(value);
    const count = (votes.get(key) ?? 0) + 1;
    if (count >= threshold) return value;
    votes.set(key, count);
    answers.push(answerOf(outcome.node, { code: "ok", message: `gave variant ${[...votes.keys()].indexOf(key) + 1}` }));
  }
  throw new QuorumError(`fewer than ${threshold} nodes agree on ${what}:`, answers);
}
