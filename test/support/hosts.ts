import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { finalizeEvent, generateSecretKey } from "nostr-tools/pure";
import { WebSocketServer } from "ws";
import type { HostsOptions } from "../../client/hosts/hosts";
import { listen } from "../../nodes/common/listen";
import { createLogger } from "../../nodes/common/log";
import { hostConfigSchema } from "../../nodes/host/config";
import { startHost, type HostParts } from "../../nodes/host/host";
import { connectHosts } from "../../nodes/host/socket";

export const nowSeconds = () => Math.floor(Date.now() / 1000);

export function signed(
  fields: { kind?: number; created_at?: number; tags?: string[][]; content?: string } = {},
  key = generateSecretKey(),
) {
  const event = finalizeEvent({ kind: 1, created_at: nowSeconds(), tags: [], content: "", ...fields }, key);
  // Through JSON, which drops the mark that nostr-tools puts on what it has signed.
  return JSON.parse(JSON.stringify(event)) as typeof event;
}

export { until as eventually } from "./until";

/** The content of every file under a folder. */
export function filesUnder(folder: string) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return entries.map((entry) => readFileSync(join(entry.parentPath, entry.name)));
}

/** Starts hosts and clients for tests. `close` ends all of them, and removes their folders. */
export class TestHosts {
  #undo: (() => unknown)[] = [];

  folder() {
    const folder = mkdtempSync(join(tmpdir(), "loi-host-"));
    this.#undo.push(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }

  async start(config: Record<string, unknown> = {}, parts: Partial<HostParts> & { folder?: string } = {}) {
    const { folder = this.folder() } = parts;
    const logged: string[] = [];
    const log = createLogger("debug", { write: (line: string) => void logged.push(line) });
    const server = { metrics: false, ...(config.server as object) };
    const host = await startHost(hostConfigSchema(folder).parse({ ...config, server }), { log, ...parts });
    let closing: Promise<void> | undefined;
    const close = () => (closing ??= host.close());
    this.#undo.push(close);
    return { ...host, close, folder, logged, port: Number(new URL(host.url).port) };
  }

  client(hosts: readonly ({ url: string } | string)[], options?: HostsOptions) {
    const client = connectHosts(
      hosts.map((host) => (typeof host === "string" ? host : host.url)),
      options,
    );
    this.#undo.push(() => client.close());
    return client;
  }

  /** A relay that answers each message with whatever `answer` returns. */
  async fakeRelay(answer: (message: unknown[]) => unknown[]) {
    const server = createServer();
    const sockets = new WebSocketServer({ server }).on("connection", (socket) =>
      socket.on("message", (data: Buffer) => {
        for (const each of answer(JSON.parse(data.toString())))
          socket.send(typeof each === "string" ? each : JSON.stringify(each));
      }),
    );
    const listening = await listen(server, "127.0.0.1", 0);
    this.#undo.push(() => (sockets.clients.forEach((socket) => socket.terminate()), listening.close()));
    return listening.url.replace("http", "ws");
  }

  /** Stands before a host. `alter` may change or hold up each answer, and `asked` has the blocks of those that were sent. */
  async front(
    host: { url: string },
    alter: (answer: Buffer, asked: string[]) => Buffer | Promise<Buffer> = (answer) => answer,
  ) {
    const asked: string[] = [];
    const server = createServer(async (request, response) => {
      const body = await buffer(request);
      const reply = await fetch(host.url + request.url, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body,
      });
      const { queries } = JSON.parse(body.toString());
      const answer = await alter(Buffer.from(await reply.arrayBuffer()), asked);
      asked.push(...queries);
      response.writeHead(reply.status).end(answer);
    });
    const { url, close } = await listen(server, "127.0.0.1", 0);
    this.#undo.push(close);
    return { url, asked };
  }

  async close() {
    for (const undo of this.#undo.splice(0).reverse()) await undo();
  }
}
