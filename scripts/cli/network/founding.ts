// What a new registry is made from.
import { planFileSchema } from "../../../client/dkg/round";
import { equalBytes, parseBytes } from "../../../client/encoding/bytes";
import { LoIError } from "../../../client/errors";
import { networkFileSchema } from "../../../client/network/file";
import { operatedNodesSchema } from "../../../client/network/operators";
import type { OperatedNode, Roster } from "../../../client/network/registry";
import { readJson } from "../../../nodes/common/files";
import type { KeySource } from "../../deploy";
import { usageError } from "../support/output";

export interface FoundingFlags {
  plan?: string;
  dealt?: string;
  nodes?: string;
}

export interface Founding {
  nodes: OperatedNode[];
  key: KeySource;
}

/** Nothing, if the flags describe no new network. */
export function foundingOf({ plan, dealt, nodes }: FoundingFlags): Founding | undefined {
  if (plan === undefined && dealt === undefined && nodes === undefined) return undefined;
  if (plan === undefined && dealt !== undefined && nodes !== undefined) {
    return {
      key: { commitments: commitmentsIn(dealt) },
      nodes: readJson(nodes, "the list of nodes", operatedNodesSchema),
    };
  }
  if (plan === undefined || (dealt ?? nodes) !== undefined) throw usageError("give --plan, or --dealt and --nodes");
  const { round, threshold, nodes: founders } = readJson(plan, "the plan", planFileSchema);
  if (round !== 1) throw new LoIError("wrong_round", `a new registry begins with round 1, not ${round}`);
  return { nodes: founders, key: { threshold } };
}

/** Whether a registry is the one that `founding` made. A node's URL may have changed since. */
export function isFoundedAs(roster: Roster, { nodes, key }: Founding): boolean {
  const operators = (list: OperatedNode[]): string => list.map(({ index, operator }) => `${index}${operator}`).join();
  if (operators(roster.nodes) !== operators(nodes)) return false;
  if ("threshold" in key) return roster.threshold === key.threshold;
  const [held, dealt] = [roster.commitments[0], key.commitments[0]];
  return held !== undefined && dealt !== undefined && equalBytes(held, dealt);
}

function commitmentsIn(path: string): Uint8Array[] {
  const { commitments, mpk, epoch = 1 } = readJson(path, "the dealt key's file", networkFileSchema);
  if (!commitments) throw new LoIError("invalid_format", `${path} has no commitments; loi deal writes such a file`);
  if (mpk !== undefined && mpk !== commitments[0]) {
    throw new LoIError("invalid_format", `the mpk in ${path} is not its first commitment`);
  }
  if (epoch > 1) {
    throw new LoIError("invalid_format", `${path} is of epoch ${epoch}; such a key moves with loi network recover`);
  }
  return commitments.map((hex) => parseBytes(hex, "a commitment"));
}
