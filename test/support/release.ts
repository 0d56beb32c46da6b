// The first release, for the tests that hold later ones to its promises.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ContractFactory, type Signer } from "ethers";
import { lock } from "proper-lockfile";

const ROOT = join(__dirname, "../..");
const RELEASE = "61d888b";

/** The ABI and the bytecode of a contract as it was released. */
export function releasedContract(name: string): { abi: any[]; bytecode: string } {
  return JSON.parse(readFileSync(join(ROOT, `test/fixtures/frozen/contracts/${name}.v1.json`), "utf8"));
}

export async function deployReleased(name: string, signer: Signer, ...args: unknown[]): Promise<any> {
  const { abi, bytecode } = releasedContract(name);
  return (await new ContractFactory(abi, bytecode, signer).deploy(...args)).waitForDeployment();
}

/** The folder of the released commit, built on first use. Its library is `dist/client`, its command in `dist/scripts`. */
export async function releasedBuild(): Promise<string> {
  const folder = process.env.LOI_TEST_RELEASE ?? join(ROOT, "cache/release");
  const built = join(folder, "built");
  mkdirSync(folder, { recursive: true });
  // Test files run side by side. The build blocks this process, so the lock cannot be kept fresh.
  const unlock = await lock(folder, { stale: 600_000, retries: { retries: 600, factor: 1, minTimeout: 1000 } });
  try {
    if (existsSync(built)) return folder;
    const archive = execFileSync("git", ["archive", RELEASE], { cwd: ROOT, maxBuffer: 2 ** 27 });
    execFileSync("tar", ["-x"], { cwd: folder, input: archive });
    rmSync(join(folder, "node_modules"), { force: true });
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
    execFileSync(process.execPath, ["scripts/build.mjs"], { cwd: folder });
    writeFileSync(built, "");
    return folder;
  } finally {
    await unlock();
  }
}
