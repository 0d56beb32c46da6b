// Generates both keys and reshares them, with each operator a `loi dkg run` process, and prints the gas of real receipts.
// Usage: npm run bench:dkg [-- THRESHOLD COUNT]
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Wallet, type Provider } from "ethers";
import { BallotKeys__factory } from "../../client/abi/factories/contracts/ballots/BallotKeys__factory";
import { LoIDkg__factory } from "../../client/abi/factories/contracts/network/LoIDkg__factory";
import { deployBallotBox } from "../../client/ballots";
import { PHASES, type Plan } from "../../client/dkg/round";
import { deployKeylessRegistry } from "../../client/network/deploy";
import { connectRpc } from "../../client/chain";
import { firstReceipt } from "../../client/chain/follow";
import { writeJson } from "../../nodes/common/files";
import { startChain } from "../../nodes/dev/chain";
import { print, printTable } from "../cli/support/output";

const LOI = join(__dirname, "../../dist/scripts/cli/main.js");
const GAS_CAP = 16_777_216n;

/** The gas of each transaction after block `first`, by step. One that lost a race is listed apart. */
async function gasSince(provider: Provider, first: number): Promise<Map<string, bigint[]>> {
  const [abi, boxAbi] = [LoIDkg__factory.createInterface(), BallotKeys__factory.createInterface()];
  const steps = new Map<string, bigint[]>();
  for (let number = first + 1; number <= (await provider.getBlockNumber()); number++) {
    for (const transaction of (await provider.getBlock(number, true))?.prefetchedTransactions ?? []) {
      const call = abi.parseTransaction(transaction) ?? boxAbi.parseTransaction(transaction);
      const receipt = await firstReceipt(provider, [transaction.hash]);
      if (!call || !receipt) throw new Error(`block ${number} holds a transaction that is not of the round`);
      const plain = abi.hasFunction(call.name) ? call.name : `box: ${call.name}`;
      const name = call.name === "post" ? String(PHASES[Number(call.args[1])]) : plain;
      const step = receipt.status === 1 ? name : "(lost a race)";
      steps.set(step, [...(steps.get(step) ?? []), receipt.gasUsed]);
    }
  }
  return steps;
}

function report(steps: Map<string, bigint[]>): void {
  const row = (step: string, all: bigint[]): string[] => {
    const [most, total] = [all.reduce((a, b) => (a > b ? a : b)), all.reduce((a, b) => a + b)];
    if (most > GAS_CAP) throw new Error(`${step} took ${most} gas, which is over the cap`);
    return [step, ...[all.length, most, total].map((value) => value.toLocaleString("en"))];
  };
  const rows = [...steps].map(([step, all]) => row(step, all));
  printTable([["step", "transactions", "most gas", "total gas"], ...rows, row("all", [...steps.values()].flat())]);
}

async function main(threshold: number, count: number, folder: string): Promise<void> {
  const keys = Array.from({ length: count }, () => Wallet.createRandom().privateKey);
  const chain = await startChain({ keys });
  const provider = await connectRpc(chain.url);
  const nodes = keys.map((key, i) => ({
    index: i + 1,
    url: `https://node.operator-${i + 1}.example.org`,
    operator: new Wallet(key).address,
  }));
  const deployer = new Wallet(keys[0] ?? "", provider);
  const { registry, gasUsed } = await deployKeylessRegistry(deployer, { threshold, nodes });
  const ballotBox = await deployBallotBox(deployer, registry);
  print(`${threshold} of ${count}, on ${availableParallelism()} cores of ${cpus()[0]?.model}`);
  print(`deploying the registry: ${gasUsed.toLocaleString("en")} gas`);

  const operate = async (key: string, i: number, plan: string): Promise<string> => {
    const config = join(folder, `node-${i}.json`);
    writeJson(
      config,
      { key: { folder: `keys-${i}`, rpc: chain.url, registry, ballotBox, pollMs: 1000 } },
      { replace: true },
    );
    const env = { ...process.env, LOI_PRIVATE_KEY: key, LOI_SHARE_PASSPHRASE: "benchmark" };
    return (await promisify(execFile)(process.execPath, [LOI, "dkg", "run", plan, "--config", config], { env })).stdout;
  };
  const masterKeys = new Set<string>();
  for (const [i, title] of ["key generation", "resharing"].entries()) {
    const plan = join(folder, `plan-${i}.json`);
    writeJson(plan, { round: i + 1, threshold, phaseSeconds: 3600, nodes } satisfies Plan);
    const [first, began] = [await provider.getBlockNumber(), performance.now()];
    for (const mpk of await Promise.all(keys.map((key, j) => operate(key, j, plan)))) masterKeys.add(mpk);
    if (masterKeys.size !== 1) throw new Error("the operators disagree on the master public key");
    print(`\n${title}: ${((performance.now() - began) / 1000).toFixed(0)} s`);
    report(await gasSince(provider, first));
  }
  provider.destroy();
  await chain.close();
}

const [threshold = 11, count = 16] = process.argv.slice(2).map(Number);
const folder = mkdtempSync(join(tmpdir(), "loi-bench-"));
void main(threshold, count, folder).finally(() => rmSync(folder, { recursive: true, force: true }));
