import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { listen } from "../../nodes/common/listen";

/** The processes of a devnet that was killed take a moment to notice. */
const RELEASE_WAIT_MS = 10_000;

export interface HeldPort {
  url: string;
  number: number;
  take(): Promise<number>;
}

/**
 * Holds `count` ports from `first` on, or free ones if `first` is 0. Node addresses go into the registry before
 * the nodes start, so each port is held until `take` hands it to the process that will listen on it.
 */
export async function holdPorts(first: number, count: number): Promise<HeldPort[]> {
  const held: HeldPort[] = [];
  for (let i = 0; i < count; i++) held.push(await hold(first && first + i));
  return held;
}

/** The same by name. A name gets the port that it `had`, and new names the ports after those. */
export async function holdNamedPorts(
  names: string[],
  first: number,
  had: Record<string, number> = {},
): Promise<Map<string, HeldPort>> {
  const held = new Map<string, HeldPort>();
  let next = first && Math.max(first - 1, ...Object.values(had)) + 1;
  for (const name of names) {
    const old = had[name];
    held.set(name, await (old ? holdOnceFree(old) : hold(next && next++)));
  }
  return held;
}

async function hold(port: number): Promise<HeldPort> {
  const listening = await listen(createServer().unref(), "127.0.0.1", port);
  const number = Number(new URL(listening.url).port);
  return { url: listening.url, number, take: () => listening.close().then(() => number) };
}

async function holdOnceFree(port: number): Promise<HeldPort> {
  for (const deadline = Date.now() + RELEASE_WAIT_MS; Date.now() < deadline; await sleep(200)) {
    const held = await hold(port).catch(() => undefined);
    if (held) return held;
  }
  return hold(port);
}
