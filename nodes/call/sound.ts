// The microphone and the speaker are two commands, which write and read raw samples.
import { spawn, spawnSync, type ChildProcessWithoutNullStreams } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { LoIError } from "../../client/errors";

export const SAMPLE_RATE = 48_000;
export const FRAME_MS = 20;
export const FRAME_SAMPLES = (SAMPLE_RATE * FRAME_MS) / 1000;
const FRAME_BYTES = 2 * FRAME_SAMPLES;
/** A speaker that is this far behind misses some sound, so that the delay cannot grow. */
const MAX_QUEUED_BYTES = 10 * FRAME_BYTES;

const RAW = `-t raw -r ${SAMPLE_RATE} -c 1 -b 16 -e signed-integer -L -`;
const SOX = { record: `sox -q --buffer ${FRAME_BYTES} -d ${RAW}`, play: `sox -q --buffer ${FRAME_BYTES} ${RAW} -d` };

export type SoundCommands = typeof SOX;

/** The user's commands, or else sox. */
export function soundCommands({ record, play }: Partial<SoundCommands>): SoundCommands {
  if ((record === undefined || play === undefined) && spawnSync("sox", ["--version"]).error) {
    const advice = "install it (apt install sox, or brew install sox), or name other commands with --record and --play";
    throw new LoIError("sox_missing", `calls need the program sox for sound; ${advice}`);
  }
  return { record: record ?? SOX.record, play: play ?? SOX.play };
}

class SoundCommand {
  /** Fails if the command does. */
  readonly done: Promise<void>;
  protected readonly child: ChildProcessWithoutNullStreams;
  #running = true;

  constructor(what: keyof SoundCommands, command: string) {
    // In a process group of its own, so that stopping it stops all of a pipeline.
    this.child = spawn(command, { shell: true, detached: process.platform !== "win32" });
    let said = "";
    this.child.stderr.on("data", (chunk: Buffer) => (said = (said + chunk.toString()).slice(-300)));
    this.child.stdin.on("error", () => undefined);
    this.done = new Promise((resolve, reject) => {
      const end = (fault: unknown): void => {
        const reason = said.trim().split("\n").at(-1) || "no reason given";
        const advice = `check your sound devices, or name another command with --${what}`;
        if (!fault || !this.#running) resolve();
        else reject(new LoIError("no_sound", `cannot ${what} sound (${reason}); ${advice}`));
        this.#running = false;
      };
      this.child.on("error", end).on("close", (status) => end(status !== 0));
    });
  }

  stop(): void {
    const { pid } = this.child;
    if (!this.#running || pid === undefined) return;
    this.#running = false;
    try {
      process.kill(-pid);
    } catch {
      this.child.kill();
    }
  }
}

export class Microphone extends SoundCommand {
  constructor({ record }: SoundCommands) {
    super("record", record);
    this.child.stdin.end();
  }

  /** Frames of 20 ms. A command that reads a file is held to the pace of speech. */
  async *frames(): AsyncGenerator<Buffer, void> {
    let [rest, due] = [Buffer.alloc(0), performance.now()];
    for await (const chunk of this.child.stdout as AsyncIterable<Buffer>) {
      for (rest = Buffer.concat([rest, chunk]); rest.length >= FRAME_BYTES; rest = rest.subarray(FRAME_BYTES)) {
        // A little early, since a sound card's clock may run faster than ours.
        due += FRAME_MS * 0.999;
        if (due > performance.now()) await sleep(due - performance.now());
        yield rest.subarray(0, FRAME_BYTES);
      }
    }
  }
}

export class Speaker extends SoundCommand {
  constructor({ play }: SoundCommands) {
    super("play", play);
    this.child.stdout.resume();
  }

  play(samples: Buffer): void {
    if (this.child.stdin.writableLength < MAX_QUEUED_BYTES) this.child.stdin.write(samples);
  }

  /** Settles when all has been played. */
  finish(): Promise<void> {
    this.child.stdin.end();
    return this.done;
  }
}
