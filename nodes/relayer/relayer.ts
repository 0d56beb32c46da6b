// Puts the relayer together. Its routes only check and queue; the rounds send.
import type { Provider, Signer } from "ethers";
import { Router } from "express";
import { Gauge, Registry } from "prom-client";
import { Outbox } from "../../client/chain/outbox";
import { validate } from "../../client/encoding/json";
import { LoIError } from "../../client/errors";
import type { Listening } from "../common/listen";
import type { Logger } from "../common/log";
import { serve } from "../common/server";
import { accountJobs } from "./accounts";
import { BUDGET_WINDOW_MS, TOTAL_KEY } from "./budget";
import type { RelayerConfig } from "./config";
import { Daos } from "./daos";
import type { JobKind } from "./job";
import { Ledger } from "./ledger";
import { questionRoutes } from "./questions";
import { accept, onChain, progressOf, type QueueParts } from "./queue";
import { runRounds } from "./rounds";
import { Tallies } from "./tallies";

const STATUSES: Record<string, number> = {
  dao_not_served: 403,
  account_not_served: 403,
  member_budget_spent: 429,
  dao_budget_spent: 429,
  founder_budget_spent: 429,
  account_budget_spent: 429,
  total_budget_spent: 429,
  chain_unavailable: 503,
  fees_too_high: 503,
};

export interface RelayerParts {
  signer: Signer;
  provider: Provider;
  log: Logger;
  now?: () => number;
}

export async function startRelayer(config: RelayerConfig, given: RelayerParts): Promise<Listening> {
  const { signer, provider, log, now = Date.now } = given;
  const [address, { chainId }] = await Promise.all([signer.getAddress(), provider.getNetwork()]);
  const ledger = new Ledger(config.database, `${address} on chain ${chainId}`);
  const maxFeePerGas = BigInt(Math.round(config.maxFeeGwei * 1e9));
  const outbox = new Outbox({ ...config, signer, provider, chainId, journal: ledger, log, now, maxFeePerGas });
  const parts = { config, ledger, outbox, log, now };
  const daos = new Daos(config, provider);
  const kinds: JobKind[] = config.accounts ? [daos, accountJobs(config.accounts, provider)] : [daos];

  const routes = Router().use(jobRoutes(parts, kinds), questionRoutes(parts, daos));
  const checkReady = async (): Promise<void> => {
    if ((await onChain(provider.getBalance(address))) === 0n)
      throw new LoIError("not_ready", `${address} has no ether`);
  };
  const service = { routes, log, statuses: STATUSES, checkReady, metrics: metricsOf(parts) };
  const server = await serve(config.server, service).catch((error: unknown) => {
    ledger.close();
    throw error;
  });

  const stop = new AbortController();
  const loops = [runRounds(parts, kinds, stop.signal)];
  if (config.ballotBox) loops.push(new Tallies(parts, daos, provider, config.ballotBox).run(stop.signal));
  return {
    url: server.url,
    async close() {
      stop.abort();
      await Promise.all([server.close(), ...loops]);
      ledger.close();
    },
  };
}

function jobRoutes(parts: QueueParts, kinds: readonly JobKind[]): Router {
  const routes = Router();
  for (const kind of kinds) {
    routes.post(`/v1/${kind.name}`, async ({ body }, response) => {
      const id = await accept(parts, kind, validate(kind.schema, body, "the request", "invalid_request"));
      response.status(202).json(progressOf(parts.ledger, id));
    });
    routes.get(
      `/v1/${kind.name}/:id`,
      ({ params }, response) => void response.json(progressOf(parts.ledger, params.id)),
    );
  }
  return routes;
}

function metricsOf({ ledger, now }: QueueParts): Registry {
  const metrics = new Registry();
  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      name,
      help,
      registers: [metrics],
      collect() {
        this.set(read());
      },
    });
  gauge("loi_relayer_open_actions", "Actions that are waiting or sent.", () => ledger.open());
  gauge("loi_relayer_gas_spent", "Gas charged in the last 24 hours.", () =>
    ledger.spent(now() - BUDGET_WINDOW_MS, TOTAL_KEY),
  );
  return metrics;
}
