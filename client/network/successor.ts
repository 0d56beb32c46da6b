// Finds the registry of a network that was recovered. Anyone may name one: it counts only with the master key's
// certificate, which takes a threshold of shares.
import { solidityPacked, ZeroHash, type Provider } from "ethers";
import { ILoIVerifier__factory } from "../abi/factories/contracts/crypto/ILoIVerifier__factory";
import { ILoIRecovery__factory } from "../abi/factories/contracts/network/Recoveries.sol/ILoIRecovery__factory";
import { explainFailure } from "../chain";
import { parseBytes } from "../encoding/bytes";
import type { ApiOptions } from "../http/api";
import { askNodes } from "./ask";
import { askBox } from "./ballot-keys";
import type { NetworkNode } from "./file";
import { INFO_PATH, nodeInfoSchema } from "./info";
import { readVerifier } from "./registry";

const HINT_TIMEOUT_MS = 5000;

/** The string whose token signs a certificate, as in `Recoveries.sol`. */
export function recoveryStatement(chainId: bigint, registry: string): Uint8Array {
  return parseBytes(solidityPacked(["string", "uint256", "address"], ["LoI-recovery..", chainId, registry]), "it");
}

/** A certified registry that is later than `registry`, if the ballot box or one of `nodes` names one. */
export async function findSuccessor(
  provider: Provider,
  registry: string,
  { ballotBox, nodes, ...options }: ApiOptions & { ballotBox?: string; nodes: readonly NetworkNode[] },
): Promise<string | undefined> {
  const succeeds = async (named?: string): Promise<boolean> =>
    named !== undefined && named !== registry && (await isSuccessor(provider, registry, named).catch(() => false));
  const ofBox = ballotBox && (await askBox(provider, ballotBox, (box) => box.registry()).catch(() => undefined));
  if (await succeeds(ofBox)) return ofBox;
  for await (const outcome of askNodes(nodes, INFO_PATH, nodeInfoSchema, { ...options, timeoutMs: HINT_TIMEOUT_MS })) {
    if ("reply" in outcome && (await succeeds(outcome.reply.registry))) return outcome.reply.registry;
  }
  return undefined;
}

async function isSuccessor(provider: Provider, registry: string, named: string): Promise<boolean> {
  const verifier = ILoIVerifier__factory.connect(await readVerifier(provider, registry), provider);
  const statement = recoveryStatement((await provider.getNetwork()).chainId, named);
  const certificate = await ILoIRecovery__factory.connect(named, provider).certificate();
  if (!(await verifier.verifySignature(statement, ZeroHash, certificate))) return false;
  return (await recoveredAt(provider, named)) > (await recoveredAt(provider, registry));
}

/** Zero for a network's first registry, which has no such function. */
async function recoveredAt(provider: Provider, registry: string): Promise<bigint> {
  try {
    return await ILoIRecovery__factory.connect(registry, provider).recoveredAt();
  } catch (error) {
    if (explainFailure(error).code === "reverted") return 0n;
    throw error;
  }
}
