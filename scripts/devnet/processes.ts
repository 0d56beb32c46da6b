// The devnet's child processes. Each has an IPC channel, so it ends even if the devnet is killed outright.
import { fork, type ChildProcess } from "node:child_process";
import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { LoIError } from "../../client/errors";

const START_TIMEOUT_MS = 180_000;
const STOP_TIMEOUT_MS = 5000;

export interface Started {
  name: string;
  pid: number;
  /** What it printed after `ready`. */
  announced: string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

export class Processes {
  readonly #running = new Set<ChildProcess>();
  #stopping = false;

  constructor(
    private readonly logFolder: string,
    /** Told of a process that ended without being asked to. */
    private readonly onExit: (name: string, logFile: string) => void,
  ) {}

  /** Starts a script and waits until it prints `ready …`. Its stderr goes to a log file. */
  async start(name: string, script: string, args: string[], env: Record<string, string> = {}): Promise<Started> {
    if (this.#stopping) throw new LoIError("cancelled", "the devnet was stopped");
    // The user's own keys and settings have no place in a devnet.
    const inherited = Object.entries(process.env).filter(([variable]) => !variable.startsWith("LOI_"));
    const child = fork(script, args, { env: { ...Object.fromEntries(inherited), ...env }, silent: true });
    const logFile = join(this.logFolder, `${name}.log`);
    child.stderr?.pipe(createWriteStream(logFile, { flags: "a" }));
    this.#running.add(child.once("exit", () => this.#running.delete(child)));
    const announced = await readiness(child, name);
    child.once("exit", () => this.#stopping || child.killed || this.onExit(name, logFile));
    return { name, pid: child.pid ?? 0, announced, stop: (signal) => this.#stop(child, signal) };
  }

  async stopAll(): Promise<void> {
    this.#stopping = true;
    await Promise.all([...this.#running].map((child) => this.#stop(child)));
  }

  async #stop(child: ChildProcess, signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    if (!this.#running.has(child)) return;
    const timer = setTimeout(() => child.kill("SIGKILL"), STOP_TIMEOUT_MS);
    await new Promise((resolve) => child.once("exit", resolve).kill(signal));
    clearTimeout(timer);
  }
}

function readiness(child: ChildProcess, name: string): Promise<string> {
  let [output, errors] = ["", ""];
  child.stderr?.on("data", (chunk) => (errors = (errors + String(chunk)).slice(-1000)));
  return new Promise((resolve, reject) => {
    const fail = (reason: string): void =>
      reject(new LoIError("devnet_failed", `the ${name} did not start: ${reason}`));
    const timer = setTimeout(() => fail("it took too long"), START_TIMEOUT_MS).unref();
    child.once("close", () => fail(errors.trim().replace(/^error: /, "") || "it ended at once"));
    child.stdout?.on("data", (chunk) => {
      output = (output + String(chunk)).slice(-65536);
      const announced = /^ready (.*)\n/m.exec(output)?.[1];
      if (announced === undefined) return;
      clearTimeout(timer);
      resolve(announced);
    });
  });
}
