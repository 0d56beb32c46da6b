// Runs each system test file in a process of its own, two at a time. They start chains, servers and browsers, and one
// that fails halfway must not leave those to the next.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

const MOCHA = createRequire(import.meta.url).resolve("mocha/bin/mocha.js");
const LANES = 2;

async function run(file) {
  const started = Date.now();
  const child = spawn(process.execPath, [MOCHA, file], { stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const [status] = await once(child, "exit");
  console.log(`== ${file} (${Math.round((Date.now() - started) / 1000)} s)\n${output.trim()}\n`);
  const count = (word) => Number(new RegExp(`^  (\\d+) ${word}`, "m").exec(output)?.[1] ?? 0);
  return { passed: count("passing"), skipped: count("pending"), failed: status === 0 ? 0 : count("failing") || 1 };
}

const all = readdirSync("test/system", { recursive: true }).filter((name) => name.endsWith(".test.ts"));
const given = process.argv.slice(2);
// Large files tend to be slow. They go first, so that the lanes end together.
const waiting = (given.length > 0 ? given : all.map((name) => join("test/system", name))).sort(
  (a, b) => statSync(b).size - statSync(a).size,
);
const results = new Map();
await Promise.all(
  Array.from({ length: LANES }, async () => {
    for (let file = waiting.shift(); file; file = waiting.shift()) results.set(file, await run(file));
  }),
);

const total = (key) => [...results.values()].reduce((sum, result) => sum + result[key], 0);
console.log(`system: ${total("passed")} passed, ${total("failed")} failed, ${total("skipped")} skipped`);
for (const [file, { failed }] of results) if (failed > 0) console.log(`failed: ${file}`);
process.exit(total("failed") > 0 ? 1 : 0);
