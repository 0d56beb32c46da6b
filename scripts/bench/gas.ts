// Measures gas from the receipts of real transactions on a local chain, and exits with 1 if a target is missed.
// Arguments name the parts to run; with none, all run.
import { hexlify } from "ethers";
import { connectRpc } from "../../client/chain";
import { useFastCurve } from "../../client/crypto/fast";
import { randomBytes } from "../../client/encoding/bytes";
import { messageOf } from "../../client/errors";
import { startChain } from "../../nodes/dev/chain";
import { note, printTable } from "../cli/support/output";
import { measureAccounts } from "./gas/accounts";
import { Bench, MONTH } from "./gas/bench";
import { measureCreation } from "./gas/creation";
import { measureJoins } from "./gas/joins";
import { measureSizes } from "./gas/sizes";
import { measureTallies } from "./gas/tallies";
import { measureVerifier } from "./gas/verifier";
import { measureVotes } from "./gas/votes";

const PARTS: Record<string, (bench: Bench) => Promise<void> | void> = {
  verifier: measureVerifier,
  creation: measureCreation,
  joins: measureJoins,
  votes: measureVotes,
  tallies: measureTallies,
  accounts: measureAccounts,
  sizes: measureSizes,
};

/** Each part has a chain of its own, so that it may move the clock. */
async function run(name: string): Promise<Bench["rows"]> {
  const measure = PARTS[name];
  if (!measure) throw new Error(`there is no part ${name}; the parts are ${Object.keys(PARTS).join(", ")}`);
  note(`measuring ${name}…`);
  const key = hexlify(randomBytes(32));
  const chain = await startChain({ keys: [key], startsAt: new Date(MONTH.start + 9 * 86_400_000) });
  const provider = await connectRpc(chain.url, { timeoutMs: 300_000 });
  try {
    const bench = new Bench(provider, key);
    await measure(bench);
    return bench.rows;
  } finally {
    provider.destroy();
    await chain.close();
  }
}

async function main(asked: string[]): Promise<void> {
  await useFastCurve();
  const table = [["", "measured", "target", ""]];
  for (const name of asked.length > 0 ? asked : Object.keys(PARTS)) {
    for (const { what, value, target } of await run(name)) {
      const missed = target !== undefined && !(value <= target);
      table.push([what, value.toLocaleString("en-US"), target?.toLocaleString("en-US") ?? "", missed ? "MISSED" : ""]);
      if (missed) process.exitCode = 1;
    }
  }
  printTable(table);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  note(`error: ${messageOf(error)}`);
  process.exitCode = 1;
});
