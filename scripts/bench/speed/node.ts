// A real node in a process of its own, under load from this one over loopback.
import { Agent, request } from "node:http";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { useFastCurve } from "../../../client/crypto/fast";
import { sealShare } from "../../../client/crypto/reply-key";
import { toHex } from "../../../client/encoding/bytes";
import { BrowserLogin } from "../../../client/login/browser";
import { Network } from "../../../client/network";
import type { Login } from "../../../client/tokens/request";
import { TOKEN_PATH } from "../../../client/tokens/wire";
import { writeJson } from "../../../nodes/common/files";
import { signInAs } from "../../../nodes/dev/browser";
import { startGoogle } from "../../../nodes/dev/google";
import { saveShare } from "../../../nodes/issuer/keys";
import { Processes } from "../../devnet/processes";
import { commitments, identity, LOI, mpk, share } from "./fixture";
import { race, type Figure } from "./report";

const CONCURRENT_LIMIT = 64;
const REQUESTS = 20_000;
const SAMPLES = 20;

/** Sends `count` requests over `connections`, and counts the answers by status. */
async function load(url: string, body: string, count: number, connections: number): Promise<Map<number, number>> {
  const options = {
    method: "POST",
    agent: new Agent({ keepAlive: true }),
    headers: { "content-type": "application/json" },
  };
  const statuses = new Map<number, number>();
  const post = (): Promise<number> =>
    new Promise((resolve, reject) => {
      const sent = request(url + TOKEN_PATH, options, (reply) =>
        reply.resume().on("end", () => resolve(reply.statusCode ?? 0)),
      );
      sent
        .setTimeout(60_000, () => sent.destroy())
        .on("error", reject)
        .end(body);
    });
  let left = count;
  const connection = async (): Promise<void> => {
    while (left-- > 0) {
      const status = await post();
      statuses.set(status, (statuses.get(status) ?? 0) + 1);
    }
  };
  await Promise.all(Array.from({ length: connections }, connection));
  options.agent.destroy();
  return statuses;
}

async function metric(url: string, name: string): Promise<number> {
  return Number(new RegExp(`^${name} (\\S+)`, "m").exec(await (await fetch(`${url}/metrics`)).text())?.[1]);
}

async function measureLoad(url: string, { credential, replyKey }: Login): Promise<Figure[]> {
  const body = JSON.stringify({
    provider: "google",
    month: identity.month,
    epoch: 1,
    replyKey: toHex(replyKey.publicKey),
    credential,
  });
  const serve = async (count: number): Promise<void> => {
    if ((await load(url, body, count, 32)).get(200) !== count) throw new Error("the node refused a request");
  };
  const memory = async (): Promise<number> => (await metric(url, "process_resident_memory_bytes")) / 1e6;
  const cpu = (): Promise<number> => metric(url, "process_cpu_seconds_total");
  const [bareMs = NaN] = await race(1000, [() => sealShare(share.value, identity.toBytes(), replyKey.publicKey)]);
  await serve(10_000);

  const [cpuBefore, start] = [await cpu(), performance.now()];
  const samples: number[] = [];
  while (samples.length < SAMPLES) samples.push(await serve(REQUESTS / SAMPLES).then(memory));
  const seconds = (performance.now() - start) / 1000;
  const cores = ((await cpu()) - cpuBefore) / seconds;
  // Memory rises and falls with each full collection. A leak would raise the low points.
  const [lowBefore, lowAfter] = [Math.min(...samples.slice(0, SAMPLES / 2)), Math.min(...samples.slice(SAMPLES / 2))];
  const [rate, bareRate, given] = [REQUESTS / seconds, 1000 / bareMs, availableParallelism()];
  const flood = await load(url, body, REQUESTS, 8 * CONCURRENT_LIMIT);
  const [served = 0, shed = 0] = [flood.get(200), flood.get(503)];
  const memoryAtEnd = await memory();
  return [
    {
      what: "node over HTTP against bare sealing on every core",
      measured: `${rate.toFixed(0)}/s against ${given} × ${bareRate.toFixed(0)}/s`,
      value: (100 * rate) / (given * bareRate),
      unit: "%",
      target: { least: 60 },
    },
    {
      what: "node's use of the cores",
      measured: `${cores.toFixed(2)} of ${given}`,
      value: (100 * cores) / given,
      unit: "%",
      target: { least: 75 },
    },
    {
      what: "node's memory growth over 20,000 requests",
      measured: `low points ${lowBefore.toFixed(0)} and ${lowAfter.toFixed(0)} MB, peak ${Math.max(...samples).toFixed(0)}; ${memoryAtEnd.toFixed(0)} after the overload`,
      value: 100 * (lowAfter / lowBefore - 1),
      unit: "%",
      target: { most: 10 },
    },
    {
      what: "node under overload: answers that are 200 or 503",
      measured: `${served} served, ${shed} shed`,
      value: shed > 0 ? (100 * (served + shed)) / REQUESTS : 0,
      unit: "%",
      target: { least: 100 },
    },
  ];
}

export async function measureNode(folder: string): Promise<Figure[]> {
  await useFastCurve();
  const google = await startGoogle();
  const processes = new Processes(folder, () => undefined);
  try {
    const config = join(folder, "node.json");
    const server = { requestsPerMinute: 1e9, maxConcurrentRequests: CONCURRENT_LIMIT };
    const {
      issuer,
      audiences,
      login: client,
    } = google.providers.google as { issuer: string; audiences: string[]; login: object };
    saveShare(join(folder, "key"), { epoch: 1, commitments, share }, "for the benchmark");
    writeJson(config, {
      server,
      key: { folder: "key" },
      providers: { google: { type: "google", issuer, audiences, login: client } },
    });
    const env = { LOI_SHARE_PASSPHRASE: "for the benchmark" };
    const { announced: url } = await processes.start("node", LOI, ["node", "--config", config], env);
    const network = await Network.from({ mpk: mpk.toHex(), threshold: 1, nodes: [{ index: 1, url }] });
    const started = await BrowserLogin.start(network, { redirectUri: "http://127.0.0.1/" });
    return await measureLoad(url, (await started.next(await signInAs(identity.subject, started.step.url))) as Login);
  } finally {
    await Promise.all([processes.stopAll(), google.close()]);
  }
}
