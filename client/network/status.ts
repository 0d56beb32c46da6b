import { toHex } from "../encoding/bytes";
import { askNodes } from "./ask";
import type { NetworkNode } from "./file";
import { askHolders } from "./holding";
import { INFO_PATH, nodeInfoSchema } from "./info";
import type { NetworkView } from "./view";

/** One node's state, as it reports it. */
export type NodeStatus = NetworkNode &
  (
    | { reachable: false; problem: string }
    | {
        reachable: true;
        epoch: number;
        providers: string[];
        /** How far its clock is ahead of ours, beyond what the round trip can explain. */
        clockSkewMs: number;
        /** Its index, epoch and commitments are those of the network. */
        keyMatches: boolean;
        /** It proved that its share is on its disk. Absent for a node whose release cannot. */
        holdsShare?: boolean;
        /** The ballot key of which it has a share, in hex. */
        ballotKey?: string;
        /** How many shares of earlier epochs it has not erased yet. */
        oldShares?: number;
      }
  );

const STATUS_TIMEOUT_MS = 5000;

/** Asks every node of the present epoch how it is. */
export async function networkStatus(network: NetworkView, now: () => number = Date.now): Promise<NodeStatus[]> {
  await network.refresh();
  const statuses = await askInfo(network, now);
  const reachable = statuses.filter((node) => node.reachable);
  if (await network.followRecovery(reachable.filter((node) => !node.keyMatches))) return networkStatus(network, now);
  const { holders, unable } = await askHolders({ ...network.committee, nodes: reachable }, network.options);
  return statuses.map((node) => {
    if (!node.reachable || unable.includes(node.index)) return node;
    const holder = holders.find(({ index }) => index === node.index);
    return { ...node, ...holder, holdsShare: holder !== undefined };
  });
}

async function askInfo(network: NetworkView, now: () => number): Promise<NodeStatus[]> {
  const { nodes, epoch, commitments } = network.committee;
  const options = { ...network.options, timeoutMs: STATUS_TIMEOUT_MS };
  const statuses: NodeStatus[] = [];
  const asked = now();
  for await (const outcome of askNodes(nodes, INFO_PATH, nodeInfoSchema, options)) {
    const { index, url } = outcome.node;
    if ("error" in outcome) {
      statuses.push({ index, url, reachable: false, problem: outcome.error.message });
      continue;
    }
    const info = outcome.reply;
    statuses.push({
      index,
      url,
      reachable: true,
      epoch: info.epoch,
      providers: Object.keys(info.providers).sort(),
      clockSkewMs: info.time - Math.min(Math.max(info.time, asked), now()),
      keyMatches:
        info.index === index && info.epoch === epoch && info.commitments.join() === commitments.map(toHex).join(),
    });
  }
  return statuses.sort((a, b) => a.index - b.index);
}
