// `loi host`: a Nostr relay and a block store on one port.
import { LoIError } from "../../client/errors";
import { TRANSFER_MS } from "../../client/hosts/block-host";
import { pause } from "../../client/chain/time";
import type { Listening } from "../common/listen";
import { traceOf, type Logger } from "../common/log";
import { serve } from "../common/server";
import type { HostConfig } from "./config";
import { lastChange } from "./database";
import { mirror } from "./mirror";
import { RelayServer } from "./relay";
import { hostRoutes, STATUSES } from "./routes";
import { HostStore } from "./store";
import { Writers, type MemberLookup } from "./writers";

const SWEEP_MS = 60_000;
const REPLICA_POLL_MS = 100;

export interface HostParts {
  log: Logger;
  /** Needed if the config has `daos`. */
  lookup?: MemberLookup;
  now?: () => number;
  env?: NodeJS.ProcessEnv;
}

export async function startHost(config: HostConfig, parts: HostParts): Promise<Listening & { store: HostStore }> {
  const { log, lookup, now = Date.now, env = process.env } = parts;
  if (config.daos && !lookup) throw new LoIError("invalid_config", "a host for members needs a way to look them up");
  const store = await HostStore.open(config, now, env);
  const url = (): string => config.url ?? server.url;
  const members = config.daos && lookup && { daos: config.daos, lookup };
  const writers = new Writers({ members, secret: store.secret, url, now });
  const relay = new RelayServer(config.limits, { store, writers, log, now });
  const server: Listening = await serve(config.server, {
    log,
    routes: hostRoutes(config, store, writers, url),
    statuses: STATUSES,
    receiveTimeoutMs: TRANSFER_MS,
    upgrade: (...request) => relay.accept(...request),
    async checkReady() {
      await lastChange(store.db).catch(() => Promise.reject(new LoIError("not_ready", "the database does not answer")));
    },
  }).catch(async (error: unknown) => {
    relay.close();
    await store.db.destroy();
    throw error;
  });

  const stop = new AbortController();
  const repeat = async (job: string, everyMs: number, task: () => Promise<void>): Promise<void> => {
    for (let failing = false; !stop.signal.aborted; await pause(everyMs, stop.signal)) {
      try {
        await task();
        if (failing) log.info({ job }, "works again");
        failing = false;
      } catch (error) {
        const cause = error instanceof LoIError ? { code: error.code } : traceOf(error);
        if (!failing && !stop.signal.aborted) log.warn({ job, ...cause }, "failed, and will be tried again");
        failing = true;
      }
    }
  };
  const jobs = [
    repeat("sweep", SWEEP_MS, () => store.sweep()),
    ...(store.shared ? [repeat("replicas", REPLICA_POLL_MS, () => store.announceNew())] : []),
    ...config.mirror.map((source) =>
      repeat(`mirror ${new URL(source).host}`, config.mirrorEveryMs, () => mirror(store, source, stop.signal)),
    ),
  ];
  return {
    url: server.url,
    store,
    async close() {
      stop.abort();
      relay.close();
      await Promise.all([server.close(), ...jobs]);
      await store.db.destroy();
    },
  };
}
