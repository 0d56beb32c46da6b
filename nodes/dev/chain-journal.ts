// Hardhat's network cannot save its state. So each call that changes it is written down with the block that it left,
// and a restart makes the same calls again, in blocks of the same number, time and base fee.
import { appendFileSync, existsSync } from "node:fs";
import { z } from "zod";
import { versionField } from "../../client/encoding/fields";
import { parseJson, validate } from "../../client/encoding/json";
import { LoIError, messageOf } from "../../client/errors";
import { readText, writeAtomically } from "../common/files";

const MAX_JOURNAL_BYTES = 256 * 1024 * 1024;
/** Hardhat mines many blocks at once by skipping them, and then shows a false state at those. Recent ones get read. */
const RECENT_BLOCKS = 128;
/** Calls that move the clock are not among them: each block's time is noted instead. */
const CHANGES = /^(eth_send|hardhat_(set|impersonate|stopImpersonating|drop|reset)|evm_(snapshot|revert|setAutomine))/;
const MINES = /^(evm|hardhat)_mine$/;

const callSchema = z.object({ method: z.string(), params: z.unknown().optional() });
const entrySchema = z.strictObject({
  /** Left out if only empty blocks were mined. */
  call: callSchema.optional(),
  number: z.int(),
  timestamp: z.int(),
  baseFee: z.string().optional(),
  gasUsed: z.int(),
  /** This machine's time, from which the chain's differs once someone has moved it. */
  at: z.int(),
});
const headerSchema = z.strictObject({ version: versionField, startsAt: z.int() });

export type Call = z.infer<typeof callSchema>;
export type Request = (call: Call) => Promise<unknown>;
type Entry = z.infer<typeof entrySchema>;
type Head = Omit<Entry, "call" | "at">;

const hex = (value: number): string => `0x${value.toString(16)}`;
const seconds = (): number => Math.floor(Date.now() / 1000);

export class ChainJournal {
  /** The time of the first block. */
  readonly startsAt: Date;
  readonly #entries: Entry[];
  #noted?: number;

  constructor(private readonly path: string) {
    const what = `the chain's journal ${path}`;
    // A line with no end was cut off by a kill, and its call was never answered.
    const lines = existsSync(path) ? readText(path, "the chain's journal", MAX_JOURNAL_BYTES).split("\n") : [];
    const [first, ...rest] = lines.slice(0, -1).map((line) => parseJson(line, what));
    const header = validate(headerSchema, first ?? { version: 1, startsAt: seconds() }, what);
    this.startsAt = new Date(header.startsAt * 1000);
    const entries = rest.map((entry) => validate(entrySchema, entry, what));
    // Of a run of empty blocks, the last is enough.
    this.#entries = entries.filter(({ call }, i) => call ?? entries[i + 1]?.call ?? i === entries.length - 1);
    writeAtomically(path, [header, ...this.#entries].map(lineOf).join(""), { replace: true });
  }

  /** Brings a new chain to where the old one was, and returns the way to ask it from now on. */
  async resume(request: Request): Promise<Request> {
    const last = this.#entries.at(-1);
    for (const entry of this.#entries) {
      await replay(request, entry, (last?.number ?? 0) - RECENT_BLOCKS).catch((error: unknown) => {
        throw new LoIError("devnet_failed", `cannot replay block ${entry.number} of ${this.path}: ${messageOf(error)}`);
      });
    }
    const now = last ? last.timestamp + Math.max(0, seconds() - last.at) : seconds();
    await mine(request, 1, now);

    let turn: Promise<unknown> = Promise.resolve();
    return (call) => {
      if (!CHANGES.test(call.method) && !MINES.test(call.method)) return request(call);
      // One at a time, or a call would be noted with the block of the next.
      const answer = turn.then(() => this.#record(request, call));
      turn = answer.catch(() => undefined);
      return answer;
    };
  }

  async #record(request: Request, { method, params }: Call): Promise<unknown> {
    // Blocks that came by no call must not pass for this one's.
    const before = await headOf(request);
    if (before.number !== this.#noted) this.#note(before);
    const result = await request({ method, params });
    this.#note(await headOf(request), MINES.test(method) ? undefined : { method, params });
    return result;
  }

  #note(head: Head, call?: Call): void {
    appendFileSync(this.path, lineOf({ call, ...head, at: seconds() }));
    this.#noted = head.number;
  }
}

function lineOf(value: object): string {
  return `${JSON.stringify(value)}\n`;
}

async function replay(
  request: Request,
  { call, number, timestamp, baseFee, gasUsed }: Entry,
  recent: number,
): Promise<void> {
  const [start, lastEmpty] = [(await headOf(request)).number, call ? number - 1 : number];
  const skipped = Math.max(start, Math.min(lastEmpty, recent));
  await mine(request, skipped - start, timestamp);
  for (let block = skipped; block < lastEmpty; block++) await mine(request, 1, timestamp);
  if (call && number > start) {
    await request({ method: "evm_setNextBlockTimestamp", params: [timestamp] });
    if (baseFee) await request({ method: "hardhat_setNextBlockBaseFeePerGas", params: [baseFee] });
  }
  if (call) await request(call);
  const head = await headOf(request);
  if (head.number !== number || head.gasUsed !== gasUsed) throw new Error("it came out differently");
}

async function mine(request: Request, count: number, timestamp: number): Promise<void> {
  if (count <= 0) return;
  await request({ method: "evm_setNextBlockTimestamp", params: [timestamp] });
  await request({ method: "hardhat_mine", params: [hex(count), hex(0)] });
}

async function headOf(request: Request): Promise<Head> {
  const block = (await request({ method: "eth_getBlockByNumber", params: ["latest", false] })) as Record<
    string,
    string
  >;
  const { number, timestamp, baseFeePerGas: baseFee, gasUsed } = block;
  return { number: Number(number), timestamp: Number(timestamp), baseFee, gasUsed: Number(gasUsed) };
}
