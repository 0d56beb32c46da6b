// `npm run bench:tunnel`: a tunnel against `ssh -L`, and its memory under readers that do not read. Linux only.
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { dial, listenTcp, tcpServer } from "../../nodes/common/sockets";
import { printTable } from "../cli/support/output";
import { CLEAN_ENV, LOI } from "./speed/fixture";
import { isMet, race, rowOf, type Figure } from "./speed/report";
import { freePort, printed, startSshd } from "./sshd";

const MIB = 2 ** 20;
const DOWNLOAD_MIB = 512;
const CONNECTIONS = 500;
const HOST = "127.0.0.1";

async function download(port: number): Promise<void> {
  const socket = await dial({ host: HOST, port });
  await once(socket.resume(), "end");
  socket.end();
  if (socket.bytesRead !== DOWNLOAD_MIB * MIB) throw new Error("the download has another size");
}

function megabytesOf(processes: ChildProcess[]): number {
  const statuses = processes.map(({ pid }) => readFileSync(`/proc/${pid}/status`, "utf8"));
  return statuses.reduce((sum, status) => sum + (Number(/VmRSS:\s*(\d+)/.exec(status)?.[1]) * 1024) / 1e6, 0);
}

/** Each connection has 512 MiB waiting for it, and takes 16 KiB a second. */
async function underSlowReaders(port: number, ends: ChildProcess[]): Promise<Figure> {
  const sockets: Socket[] = [];
  while (sockets.length < CONNECTIONS) sockets.push((await dial({ host: HOST, port })).on("error", () => undefined));
  const readings: number[] = [];
  for (let second = 0; second < 40; second++) {
    await sleep(1000);
    for (const socket of sockets) socket.read(16 * 1024);
    readings.push(megabytesOf(ends));
  }
  if (sockets.some(({ bytesRead, destroyed }) => bytesRead === 0 || destroyed)) throw new Error("a connection failed");
  for (const socket of sockets) socket.destroy();
  const [early, late] = [Math.max(...readings.slice(0, 20)), Math.max(...readings.slice(20))];
  const measured = `${early.toFixed(0)} MB in the first 20 s, ${late.toFixed(0)} MB in the next`;
  return {
    what: `both ends with ${CONNECTIONS} slow readers`,
    measured,
    value: late / early,
    unit: "×",
    target: { most: 1.1 },
  };
}

async function measure(folder: string, started: ChildProcess[]): Promise<Figure[]> {
  const block = Buffer.alloc(MIB, "data");
  const send = (socket: Socket): void => void Readable.from(Array(DOWNLOAD_MIB).fill(block)).pipe(socket.resume());
  const source = await listenTcp(tcpServer(send), { host: HOST, port: 0 }, "tcp");
  const options = { cwd: folder, env: { ...CLEAN_ENV, LOI_HOME: folder, LOI_NETWORK: "" } };
  const start = (program: string, ...args: string[]): ChildProcess => {
    const child = spawn(program, args, options);
    started.push(child);
    return child;
  };

  const services = { data: { tcp: `${HOST}:${source.port}`, open: "everyone" } };
  writeFileSync(join(folder, "exit.json"), JSON.stringify({ port: 0, services }));
  const exit = start(process.execPath, LOI, "exit", "--config", "exit.json");
  const [record] = await printed(exit, /6 \w{52} \S+(?=\n)/);
  for (const args of [
    ["ego", "create", "me"],
    ["zone", "add", "-n", "data", "-t", "VPN", "-V", record],
  ]) {
    execFileSync(process.execPath, [LOI, ...args], { ...options, stdio: "pipe" });
  }
  const tunnel = start(process.execPath, LOI, "tunnel", "data.me");
  const ours = Number((await printed(tunnel, /ready \S+:(\d+)\n/))[1]);

  const [sshd, theirs] = [await startSshd(folder), await freePort()];
  started.push(sshd.process);
  const forward = `${HOST}:${theirs}:${HOST}:${source.port}`;
  await printed(
    start("ssh", ...sshd.options, "-vN", "-p", String(sshd.port), "-L", forward, HOST),
    /Entering interactive/,
  );

  const times = await race(
    7,
    [ours, theirs, source.port].map((port) => () => download(port)),
  );
  const [a = NaN, b = NaN, plain = NaN] = times.map((ms) => (DOWNLOAD_MIB * 1000) / ms);
  const measured = `${a.toFixed(0)} MiB/s against ${b.toFixed(0)}; plain TCP has ${plain.toFixed(0)}`;
  const rate = { what: "a tunnel against ssh -L", measured, value: a / b, unit: "×", target: { least: 0.7 } };
  const memory = await underSlowReaders(ours, [exit, tunnel]);
  await source.close();
  return [rate, memory];
}

async function main(): Promise<void> {
  const [folder, started] = [mkdtempSync(join(tmpdir(), "loi-bench-")), [] as ChildProcess[]];
  try {
    const figures = await measure(folder, started);
    printTable([["WHAT", "MEASURED", "RESULT", "TARGET", ""], ...figures.map(rowOf)]);
    process.exitCode = figures.every(isMet) ? 0 : 1;
  } finally {
    for (const child of started) child.kill();
    rmSync(folder, { recursive: true, force: true });
  }
}

void main();
