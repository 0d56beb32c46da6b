// Gives a devnet its master key and its ballot key, by a dealer or by the operators themselves.
import { join } from "node:path";
import type { Signer, Wallet } from "ethers";
import { attestBallotKey } from "../../client/dkg/attest";
import { saveShare } from "../../nodes/issuer/keys/key-folder";
import { dealShares } from "../../nodes/issuer/keys/share-file";
import { takePart } from "../../nodes/dkg/operator";
import { deployNetwork, type DeployedFile } from "../deploy";

export interface Operator {
  index: number;
  url: string;
  wallet: Wallet;
  /** Holds the node's config, share and pins. */
  folder: string;
  passphrase: string;
}

export const shareFolderOf = ({ folder }: Pick<Operator, "folder">): string => join(folder, "key");

export async function deployWithKey(
  deployer: Signer,
  rpc: string,
  operators: Operator[],
  { threshold, dkg }: { threshold: number; dkg?: boolean },
): Promise<{ file: DeployedFile; gasUsed: bigint }> {
  const nodes = operators.map(({ index, url, wallet }) => ({ index, url, operator: wallet.address }));
  const shares = dkg ? [] : dealShares(threshold, operators.length);
  const deployed = await deployNetwork(deployer, rpc, nodes, shares[0] ?? { threshold });
  const { registry, ballotBox } = deployed.file;
  for (const held of shares) {
    const operator = operators[held.share.index - 1] as Operator;
    saveShare(shareFolderOf(operator), held, operator.passphrase);
    if (ballotBox && held.ballot) await attestBallotKey(operator.wallet, ballotBox, held, held.ballot.commitments);
  }
  if (!dkg) return deployed;

  const plan = { round: 1, threshold, phaseSeconds: 600, nodes };
  const common = { registry, ballotBox, plan, finality: 0, pollMs: 200, report: () => undefined };
  await Promise.all(
    operators.map((operator) =>
      takePart({
        ...common,
        signer: operator.wallet,
        folder: shareFolderOf(operator),
        passphrase: operator.passphrase,
      }),
    ),
  );
  return deployed;
}
