import { existsSync } from "node:fs";
import { Option, type Command } from "commander";
import type { Wallet } from "ethers";
import { parseBytes } from "../../../client/encoding/bytes";
import { LoIError } from "../../../client/errors";
import { networkFileSchema, type NetworkFile } from "../../../client/network/file";
import { operatedNodesSchema } from "../../../client/network/operators";
import { readJson, writeJson } from "../../../nodes/common/files";
import { completeNetwork, deployNetwork } from "../../deploy";
import { addAccountOptions, openChain, payingAccount, type AccountFlags } from "../support/chain";
import { withExamples } from "../support/examples";
import { note, print } from "../support/output";

interface Flags extends AccountFlags {
  rpc: string;
  nodes: string;
  dealt: string;
  output: string;
}

export function defineDeploy(parent: Command): void {
  const example = 'loi network deploy --rpc "$RPC_URL" --nodes nodes.json --dealt dealt/network.json -o network.json';
  addAccountOptions(withExamples(parent.command("deploy"), example))
    .description("deploy the contracts for a dealt key, print the registry's address and write the network file")
    .addOption(new Option("--rpc <url>", "the chain's RPC URL").env("LOI_RPC_URL").makeOptionMandatory())
    .requiredOption("--nodes <file>", "a JSON list of { index, url, operator }")
    .requiredOption("--dealt <file>", "the network.json that loi deal wrote")
    .option("-o, --output <file>", "the network file to write", "network.json")
    .action(deploy);
  addAccountOptions(withExamples(parent.command("complete"), "loi network complete network.json"))
    .description("once the registry has its key: add it to the network file, and deploy the contracts that it lacks")
    .argument("<file>", "the network file")
    .action(complete);
}

async function deploy(flags: Flags): Promise<void> {
  const { rpc, output } = flags;
  const key = { commitments: commitmentsIn(flags.dealt) };
  const nodes = readJson(flags.nodes, "the list of nodes", operatedNodesSchema);
  if (existsSync(output)) throw new LoIError("file_exists", `${output} already exists; choose another name with -o`);
  const { file, gasUsed } = await deployNetwork(await signerFor({ rpc }, flags), rpc, nodes, key);
  // The address is out before anything else can fail.
  print(file.registry);
  writeJson(output, file);
  note(`deployed the registry for ${gasUsed.toLocaleString("en")} gas, and wrote ${output}`);
  await complete(output, flags);
  note("for secret votes, each operator now sets key.ballotBox and runs loi dkg attest");
}

async function complete(path: string, flags: AccountFlags): Promise<void> {
  const file = readJson(path, "the network file", networkFileSchema);
  const { rpc, registry } = file;
  if (!rpc || !registry) throw new LoIError("invalid_format", `${path} names no rpc and registry`);
  const completed = await completeNetwork(await signerFor(file, flags), { ...file, rpc, registry });
  note(`names are at ${completed.names}, and the ballot box at ${completed.ballotBox}`);
  writeJson(path, completed, { replace: true });
}

async function signerFor(file: NetworkFile, flags: AccountFlags): Promise<Wallet> {
  const provider = await openChain(file);
  const signer = await payingAccount(flags, file, provider);
  if ((await provider.getBalance(signer)) > 0n) return signer;
  throw new LoIError("insufficient_funds", `${signer.address} has no ether; fund it, or give --keystore`);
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
