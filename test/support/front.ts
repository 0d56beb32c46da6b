// What hosted RPC endpoints do to their callers, in front of a real chain. Change `rules` at any time.
import { createServer, type ServerResponse } from "node:http";
import { json } from "node:stream/consumers";
import { listen } from "../../nodes/common/listen";

export interface RpcCall {
  id: unknown;
  method: string;
  params: any[];
}

/** `error`: a JSON-RPC error. `502` and `429`: that status. `reset`: a broken connection. `lose`: done, then `502`. */
export type Fault = "error" | "502" | "429" | "reset" | "lose";

export interface FrontRules {
  /** The most calls in a batch. With 0, even a batch of one is refused. */
  maxBatch?: number;
  /** Each request goes to a server that is up to this many blocks behind. A chain that stands still is caught up with. */
  lag?: number;
  /** Every request goes to the slowest server. */
  alwaysLag?: boolean;
  maxLogRange?: number;
  /** One call in this many fails, by a seeded rule, in each of the ways of `Fault`. */
  failOneIn?: number;
  seed?: number;
  fault?: (call: RpcCall) => Fault | undefined | false;
  /** Changes a result. */
  edit?: (call: RpcCall, result: any) => unknown;
}

/** All at once. */
export const HOSTILE: FrontRules = { maxBatch: 0, lag: 2, maxLogRange: 10, failOneIn: 10 };

const FAULTS: Fault[] = ["error", "502", "429", "reset", "lose"];
const CATCH_UP_MS = 2500;
const BLOCK_PARAMETER: Record<string, number> = {
  eth_getBlockByNumber: 0,
  eth_call: 1,
  eth_estimateGas: 1,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getTransactionCount: 1,
  eth_getStorageAt: 2,
};

const hex = (number: number) => `0x${number.toString(16)}`;
const refusal = (message: string, code = -32000) => ({ error: { code, message } });

export async function startFront(target: string, given: FrontRules = {}) {
  const rules = { ...given };
  /** Each call that came, counting those of a batch. */
  const calls: RpcCall[] = [];
  const counts = { requests: 0, faults: 0, stale: 0 };
  let state = rules.seed ?? 1;
  const random = (below: number) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * below);
  let newest = { number: 0, at: 0 };

  async function ask(method: string, params: unknown[]): Promise<any> {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const reply = await fetch(target, { method: "POST", headers: { "content-type": "application/json" }, body });
    const { result, error } = (await reply.json()) as any;
    return error ? { error } : { result };
  }

  /** The newest block of the server that a request meets, if that is behind. */
  async function laggingHead(): Promise<number | undefined> {
    if (!rules.lag) return undefined;
    const behind = rules.alwaysLag ? rules.lag : random(rules.lag + 1);
    const number = Number((await ask("eth_blockNumber", [])).result);
    if (number !== newest.number) newest = { number, at: Date.now() };
    if (behind === 0 || Date.now() - newest.at > CATCH_UP_MS) return undefined;
    counts.stale++;
    return Math.max(0, number - behind);
  }

  async function answer({ method, params }: RpcCall, head: number | undefined): Promise<any> {
    if (method === "eth_getLogs") return logs(params[0], head);
    if (head === undefined) return ask(method, params);
    if (method === "eth_blockNumber") return { result: hex(head) };
    const place = BLOCK_PARAMETER[method];
    if (place !== undefined) {
      const tag = params[place] ?? "latest";
      if (Number(tag) > head) return place === 0 ? { result: null } : refusal("header not found");
      return ask(method, Object.assign([...params], { [place]: /latest|pending/.test(tag) ? hex(head) : tag }));
    }
    const answered = await ask(method, params);
    return Number(answered.result?.blockNumber ?? answered.result?.number) > head ? { result: null } : answered;
  }

  /** Like older geth, it leaves out blocks that it lacks, and says nothing. */
  async function logs(filter: any, head: number | undefined): Promise<any> {
    if (filter.blockHash) {
      const { result } = await ask("eth_getBlockByHash", [filter.blockHash, false]);
      return Number(result?.number) > (head ?? Infinity) ? refusal("unknown block") : ask("eth_getLogs", [filter]);
    }
    const last = head ?? Number((await ask("eth_blockNumber", [])).result);
    const [from, to] = [filter.fromBlock, filter.toBlock].map((tag) => (/^0x/.test(tag) ? Number(tag) : last));
    if (to! - from! + 1 > (rules.maxLogRange ?? Infinity)) {
      return refusal(`you can make eth_getLogs requests with up to a ${rules.maxLogRange} block range`, -32600);
    }
    if (from! > last) return { result: [] };
    return ask("eth_getLogs", [{ ...filter, toBlock: hex(Math.min(to!, last)) }]);
  }

  async function serve(body: RpcCall | RpcCall[], response: ServerResponse) {
    const reply = (status: number, value: unknown) => void response.writeHead(status).end(JSON.stringify(value));
    const batch = [body].flat();
    counts.requests++;
    calls.push(...batch);
    if (Array.isArray(body) && batch.length > (rules.maxBatch ?? Infinity)) {
      const message = rules.maxBatch ? `maximum ${rules.maxBatch} calls in 1 batch` : "invalid request";
      return reply(rules.maxBatch ? 200 : 400, { jsonrpc: "2.0", id: null, ...refusal(message, -32600) });
    }
    const seeded = () => (rules.failOneIn && random(rules.failOneIn) === 0 ? FAULTS[random(FAULTS.length)] : undefined);
    const faults = batch.map((call) => rules.fault?.(call) || seeded());
    counts.faults += faults.filter(Boolean).length;
    if (faults.includes("reset")) return void response.destroy();
    if (faults.includes("429")) return reply(429, "Too Many Requests");
    if (faults.includes("502")) return reply(502, "Bad Gateway");
    const head = await laggingHead();
    const answers = await Promise.all(
      batch.map(async (call, i) => {
        const given = faults[i] === "error" ? refusal("internal error", -32603) : await answer(call, head);
        if (rules.edit && "result" in given) given.result = rules.edit(call, given.result);
        return { jsonrpc: "2.0", id: call.id, ...given };
      }),
    );
    if (faults.includes("lose")) return reply(502, "Bad Gateway");
    reply(200, Array.isArray(body) ? answers : answers[0]);
  }

  const server = createServer((request, response) => {
    response.setHeader("access-control-allow-origin", "*").setHeader("access-control-allow-headers", "*");
    response.setHeader("access-control-max-age", "600").setHeader("content-type", "application/json");
    if (request.method === "OPTIONS") return void response.end();
    json(request)
      .then((body) => serve(body as RpcCall, response))
      .catch(() => response.destroy());
  });
  const { url, close } = await listen(server, "127.0.0.1", 0);
  return { url, rules, calls, counts, close };
}

export type Front = Awaited<ReturnType<typeof startFront>>;
