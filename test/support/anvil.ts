// Foundry's chain, for system tests: someone else's client, with a mempool and blocks that come in their own time.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { foundryPath } from "./tools";

/** It has the chain id and the funded accounts of `testChain`. Without `blockSeconds` it mines each transaction at once. */
export async function startAnvil({ blockSeconds, args = [] }: { blockSeconds?: number; args?: string[] } = {}) {
  const timing = blockSeconds ? ["--block-time", String(blockSeconds)] : [];
  const flags = ["--host", "127.0.0.1", "--port", "0", "--accounts", "20", ...timing, ...args];
  const child = spawn(foundryPath("anvil"), flags, { stdio: ["ignore", "pipe", "inherit"] });
  const kill = () => void child.kill();
  process.once("exit", kill);
  const exited = once(child, "exit");
  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on("line", (line) => {
      if (line.startsWith("Listening on ")) resolve(`http://${line.slice("Listening on ".length)}`);
    });
    exited.then(() => reject(new Error("anvil ended before it listened")), reject);
  });
  return {
    url,
    async close() {
      process.off("exit", kill);
      kill();
      await exited;
    },
  };
}
