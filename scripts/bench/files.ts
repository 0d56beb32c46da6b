// Publishes and downloads one file with the built commands, against a host on loopback, and compares their rates with
// that of encoding alone. Usage: npm run bench:files [-- MiB]
import { spawn } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { encodeFile } from "../../client/fs/encode";
import { nodePrimitives } from "../cli/fs/primitives";

const MIB = Number(process.argv[2] ?? 1024);
const LEAST_RATIO = 0.7;
const MOST_MEMORY_MB = 250;
const LOI = join(__dirname, "../../dist/scripts/cli/main.js");
const REPORT_MEMORY = `data:text/javascript,process.on("exit", () => console.error("maxRSS", process.resourceUsage().maxRSS))`;

const folder = fs.mkdtempSync(join(tmpdir(), "loi-bench-"));

/** Starts `loi`. `ended` gives the most memory that it held, in MB. */
function start(...args: string[]): { stdout: NodeJS.ReadableStream; stop: () => void; ended: Promise<number> } {
  const child = spawn(process.execPath, ["--import", REPORT_MEMORY, LOI, ...args], {
    cwd: folder,
    env: { LOI_HOME: folder },
  });
  const ended = Promise.all([text(child.stderr), once(child, "close")]).then(([notes]) => {
    if (child.exitCode !== 0) throw new Error(notes);
    return (Number(/maxRSS (\d+)/.exec(notes)?.[1]) * 1024) / 1e6;
  });
  return { stdout: child.stdout, stop: () => child.kill(), ended };
}

async function timed<T>(task: () => Promise<T>): Promise<[rate: number, result: T]> {
  const began = performance.now();
  const result = await task();
  return [(MIB * 2 ** 20) / 1000 / (performance.now() - began), result];
}

async function run(...args: string[]): Promise<{ printed: string; memory: number }> {
  const { stdout, ended } = start(...args);
  const [printed, memory] = await Promise.all([text(stdout), ended]);
  return { printed: printed.trim(), memory };
}

async function digestOf(name: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of fs.createReadStream(join(folder, name))) hash.update(chunk as Buffer);
  return hash.digest("hex");
}

async function main(): Promise<void> {
  for (let i = 0; i < MIB; i++) fs.appendFileSync(join(folder, "file"), randomBytes(2 ** 20));
  fs.writeFileSync(join(folder, "host.json"), "{}");
  const host = start("host", "--config", "host.json");
  try {
    const url = String((await Promise.race([once(host.stdout, "data"), host.ended.then(() => [])]))[0])
      .replace("ready", "")
      .trim();
    const [bare] = await timed(() =>
      encodeFile(
        fs.createReadStream(join(folder, "file"), { highWaterMark: 2 ** 20 }),
        nodePrimitives,
        () => undefined,
      ),
    );
    const publish = await timed(() => run("fs", "publish", "--host", url, "file"));
    const download = await timed(() => run("fs", "download", "--host", url, "-o", "copy", publish[1].printed));
    if ((await digestOf("copy")) !== (await digestOf("file"))) throw new Error("the copy differs from the file");

    console.log(
      `${MIB} MiB on ${availableParallelism()} cores, which the host shares\nencoding alone  ${bare.toFixed(1)} MB/s`,
    );
    for (const [name, [rate, { memory }]] of Object.entries({ publish, download })) {
      const met = rate / bare >= LEAST_RATIO && memory < MOST_MEMORY_MB;
      console.log(
        `${name.padEnd(15)} ${rate.toFixed(1)} MB/s, ${(rate / bare).toFixed(2)} of that, in ${memory.toFixed(0)} MB${met ? "" : "  MISSED"}`,
      );
      if (!met) process.exitCode = 1;
    }
  } finally {
    host.stop();
    console.log(`the host took ${(await host.ended).toFixed(0)} MB`);
  }
}

void main().finally(() => fs.rmSync(folder, { recursive: true, force: true }));
