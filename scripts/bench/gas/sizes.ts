import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { dataLength } from "ethers";
import type { Bench } from "./bench";

/** EIP-170 and EIP-3860. */
const [CODE_LIMIT, CREATION_LIMIT] = [24_576, 49_152];

export function measureSizes(bench: Bench): void {
  const root = join(__dirname, "../../../artifacts/contracts");
  const paths = readdirSync(root, { recursive: true, encoding: "utf8" });
  for (const path of paths.filter((name) => /(?<!\.dbg)\.json$/.test(name))) {
    const artifact = JSON.parse(readFileSync(join(root, path), "utf8")) as {
      bytecode: string;
      deployedBytecode: string;
    };
    const [name, code, creation] = [
      basename(path, ".json"),
      dataLength(artifact.deployedBytecode),
      dataLength(artifact.bytecode),
    ];
    // Interfaces have no code, and a library of internal functions has only a stub.
    if (code > 100) bench.record(`${name}, bytes`, code, CODE_LIMIT);
    if (creation > CODE_LIMIT) bench.record(`${name}, bytes to deploy`, creation, CREATION_LIMIT);
  }
}
