// The steps of the build. Each runs only if its inputs have changed.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { bundleCommands, bundleModules, transpile } from "./bundle.mjs";

const require = createRequire(import.meta.url);

const SOURCES = ["client", "nodes", "scripts"];
const CODE = [...SOURCES, "tsconfig.json"];

const filesIn = (path) =>
  fs.statSync(path).isFile() ? [path] : fs.readdirSync(path, { recursive: true }).map((file) => join(path, file));

async function run(name, bin, ...args) {
  const child = spawn(process.execPath, [join(dirname(require.resolve(`${name}/package.json`)), bin), ...args]);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const [status] = await once(child, "close");
  // Hardhat 2 warns that its stack traces may be wrong with a compiler newer than itself.
  process.stderr.write(output.replace(/^(Solidity \S+ is not fully supported|Learn more at).*\s*/gm, ""));
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs `action` unless `output` exists and no input has changed since it last ran. */
async function step(name, inputs, output, action) {
  const files = [...inputs, "package.json", "scripts/build-steps.mjs"].flatMap(filesIn);
  const state = createHash("sha256")
    .update(files.map((file) => file + fs.statSync(file).mtimeMs).join())
    .digest("hex");
  const stamp = `cache/${name}.stamp`;
  if (fs.existsSync(output) && fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === state) return;
  process.stderr.write(`building the ${name}…\n`);
  await action();
  fs.mkdirSync("cache", { recursive: true });
  fs.writeFileSync(stamp, state);
}

/** Enough to run `loi`, with no web app. */
export async function buildCommands() {
  const mocks = fs.existsSync("test") ? filesIn("test").filter((file) => file.endsWith(".sol")) : [];
  await step("contracts", ["contracts", "hardhat.config.ts", ...mocks], "client/abi", () =>
    run("hardhat", "internal/cli/bootstrap.js", "compile", "--quiet"),
  );
  await step("commands", CODE, "dist/client", async () => {
    // Stale files of a module that is gone must not be shipped.
    for (const folder of [...SOURCES, "esm"]) fs.rmSync(join("dist", folder), { recursive: true, force: true });
    await transpile(SOURCES.flatMap(filesIn));
    const { bin } = JSON.parse(fs.readFileSync("package.json", "utf8"));
    for (const path of Object.values(bin)) fs.chmodSync(path, 0o755);
    await bundleCommands();
  });
}

export async function buildAll() {
  await buildCommands();
  const types = async () => {
    const flags = ["--noCheck", "--emitDeclarationOnly", "--incremental", "false", "--tsBuildInfoFile", "null"];
    await run("typescript", "bin/tsc", ...flags);
    await bundleModules(JSON.parse(fs.readFileSync("package.json", "utf8")).exports);
  };
  await Promise.all([
    step("library", CODE, "dist/esm", types),
    step("web app", ["client"], "dist/web", () =>
      run("vite", "bin/vite.js", "build", "-c", "client/web/vite.config.mts"),
    ),
  ]);
}
