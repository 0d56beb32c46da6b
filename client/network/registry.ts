import { ZeroAddress, type BlockTag, type Provider } from "ethers";
import type { CommitteeStructOutput, LoIRegistry } from "../abi/contracts/network/LoIRegistry";
import { LoIRegistry__factory } from "../abi/factories/contracts/network/LoIRegistry__factory";
import { explainFailure } from "../chain";
import { parseBytes } from "../encoding/bytes";
import { hasCode, LoIError, messageOf } from "../errors";
import type { Committee } from "./committee";
import type { NetworkNode } from "./file";

/** A node, and the account that acts for it on chain. */
export interface OperatedNode extends NetworkNode {
  operator: string;
}

/** What a registry holds. In epoch 0 it has the founders and no commitments. */
export interface Roster extends Committee {
  nodes: OperatedNode[];
}

/**
 * The present committee. A node whose URL is neither https nor loopback stays in the list, since it counts towards
 * quorums, but every call to it is refused with `insecure_url`.
 */
export async function readCommittee(provider: Provider, address: string): Promise<Committee> {
  const roster = await readRoster(provider, address);
  if (roster.epoch === 0) throw noKeyYet(address);
  return { ...roster, nodes: roster.nodes.map(({ index, url }) => ({ index, url })) };
}

/** The address of the `LoIVerifier` for the registry's master public key. */
export async function readVerifier(provider: Provider, address: string): Promise<string> {
  const verifier = await askRegistry(provider, address, (registry) => registry.verifier());
  if (verifier === ZeroAddress) throw noKeyYet(address);
  return verifier;
}

export function readRoster(provider: Provider, address: string, blockTag: BlockTag = "latest"): Promise<Roster> {
  return askRegistry(provider, address, async (registry) => rosterOf(await registry.committee({ blockTag })));
}

export function rosterOf({ epoch, threshold, commitments, nodes }: CommitteeStructOutput): Roster {
  const bytes = parseBytes(commitments, "the commitments");
  return {
    epoch: Number(epoch),
    threshold: Number(threshold),
    commitments: Array.from({ length: bytes.length / 96 }, (_, i) => bytes.slice(96 * i, 96 * (i + 1))),
    nodes: operatedNodesOf(nodes),
  };
}

export function operatedNodesOf(nodes: CommitteeStructOutput["nodes"]): OperatedNode[] {
  return Array.from(nodes, ({ index, url, operator }) => ({ index: Number(index), url, operator }));
}

/** Makes one read, and tells a wrong address from an endpoint that fails. */
export async function askRegistry<T>(
  provider: Provider,
  address: string,
  read: (registry: LoIRegistry) => Promise<T>,
): Promise<T> {
  try {
    return await read(LoIRegistry__factory.connect(address, provider));
  } catch (error) {
    const failure = explainFailure(error);
    if (hasCode(failure, "wrong_contract", "reverted")) {
      throw new LoIError("not_a_registry", `there is no registry at ${address}; check the address and the chain`);
    }
    throw new LoIError("unreachable", `cannot read the registry at ${address}: ${messageOf(failure)}`);
  }
}

function noKeyYet(address: string): LoIError {
  return new LoIError("not_ready", `the registry at ${address} has no key yet; its operators must run loi dkg run`);
}
