// A node's HTTP routes.
import { Router } from "express";
import { Counter, Gauge, Registry } from "prom-client";
import type { ZodType } from "zod";
import { TALLY_PATH, tallyRequestSchema } from "../../client/ballots/wire";
import { sealShare } from "../../client/crypto/reply-key";
import { toHex } from "../../client/encoding/bytes";
import { validate } from "../../client/encoding/json";
import { LoIError } from "../../client/errors";
import type { Fetch } from "../../client/http/fetch";
import { HOLDING_PATH, holdingRequestSchema } from "../../client/network/holding";
import * as wire from "../../client/tokens/wire";
import type { Listening } from "../common/listen";
import type { Logger } from "../common/log";
import { serve } from "../common/server";
import type { NodeConfig } from "./config";
import { issuePseudonymShare, issueShare, pinsFor, providerFor, type Authority, type Seal } from "./issue";
import type { Keyring } from "./keys";
import { Pins } from "./pins/pins";
import { createProviders } from "./providers";
import { CARD_STATUSES } from "./providers/card";
import { issueTallyShare, TALLY_STATUSES, type BoxSource } from "./tally";

const STATUSES: Record<string, number> = {
  login_refused: 401,
  login_expired: 401,
  wrong_audience: 401,
  wrong_nonce: 401,
  wrong_pseudonym: 401,
  not_pinned: 401,
  credential_too_long: 401,
  below_minimum: 403,
  not_approved: 403,
  pinning_off: 403,
  email_unverified: 403,
  not_authoritative: 403,
  future_month: 403,
  month_too_old: 403,
  wrong_epoch: 409,
  wrong_block: 409,
  pin_taken: 409,
  pins_paused: 503,
  pins_full: 503,
  pins_unavailable: 503,
  provider_unavailable: 503,
  ...CARD_STATUSES,
  ...TALLY_STATUSES,
};

export interface IssuerParts {
  keyring: Keyring;
  log: Logger;
  fetch?: Fetch;
  now?: () => number;
  seal?: Seal;
  /** Without it the node counts no votes. */
  ballotBox?: BoxSource;
}

export async function startIssuer(config: Omit<NodeConfig, "key">, parts: IssuerParts): Promise<Listening> {
  const { keyring, log, fetch = globalThis.fetch, now = Date.now, seal = sealShare } = parts;
  const providers = createProviders(config.providers, { fetch, now, log, timeoutMs: config.providerTimeoutMs });
  const pinning = [...providers.values()].some((provider) => provider.pinning);
  const pins = pinning ? await Pins.open(config.pins, { keyring, now, log }) : undefined;
  const metrics = new Registry();
  const routes = routesOf({ keyring, providers, pins, now, seal, maxMonthsBack: config.maxMonthsBack }, metrics);
  routes.post(TALLY_PATH, async ({ body }, response) => {
    const request = validate(tallyRequestSchema, body, "the request", "invalid_request");
    response.json(await issueTallyShare(keyring, parts.ballotBox, request));
  });
  const checkReady = async (): Promise<void> => {
    keyring.checkReady();
    await pins?.checkReady();
  };
  try {
    const server = await serve(config.server, { routes, log, metrics, statuses: STATUSES, checkReady });
    return { url: server.url, close: () => server.close().then(() => pins?.close()) };
  } catch (error) {
    await pins?.close();
    throw error;
  }
}

function routesOf(authority: Authority, metrics: Registry): Router {
  const registers = [metrics];
  const issued = new Counter({
    name: "loi_shares_issued_total",
    help: "Shares issued, by provider.",
    labelNames: ["provider"],
    registers,
  });
  const pins: Gauge = new Gauge({
    name: "loi_pins",
    help: "Pins kept.",
    registers,
    collect: () => pins.set(authority.pins?.count ?? 0),
  });
  const routes = Router();
  const post = <T extends { provider: string }>(
    path: string,
    schema: ZodType<T>,
    answer: (request: T) => Promise<object>,
  ): void => {
    routes.post(path, async ({ body }, response) => {
      const request = validate(schema, body, "the request", "invalid_request");
      if (authority.providers.has(request.provider)) response.locals.provider = request.provider;
      response.json(await answer(request));
    });
  };

  routes.get(wire.INFO_PATH, (_request, response) => void response.json(infoOf(authority)));
  routes.post(HOLDING_PATH, async ({ body }, response) => {
    const request = validate(holdingRequestSchema, body, "the request", "invalid_request");
    response.json(await authority.keyring.proveHolding(request));
  });
  post(wire.TOKEN_PATH, wire.tokenRequestSchema, async (request) => {
    const reply = await issueShare(authority, request);
    issued.inc({ provider: request.provider });
    return reply;
  });
  post(wire.PSEUDONYM_PATH, wire.tokenRequestSchema, (request) => issuePseudonymShare(authority, request));
  post(wire.PIN_PATH, wire.pinRequestSchema, async (request): Promise<wire.PinReply> => {
    return { signature: await pinsFor(authority, request.provider).sign(request) };
  });
  post(wire.BLOCK_PATH, wire.blockRequestSchema, async ({ provider, policy }): Promise<wire.BlockReply> => {
    const block = await providerFor(authority, provider).confirmedBlock?.(policy);
    if (block === undefined) throw new LoIError("invalid_request", `${provider} reads no chain`);
    return { block };
  });
  return routes;
}

function infoOf({ keyring, providers, now }: Authority): wire.NodeInfo {
  const { share, committee } = keyring.current();
  return {
    index: share.index,
    epoch: committee.epoch,
    commitments: committee.commitments.map(toHex),
    nodes: committee.nodes.map(({ index, url }) => ({ index, url })),
    registry: keyring.registry,
    time: now(),
    providers: Object.fromEntries(
      [...providers].map(([name, { options, login, pinning = false, domains }]) => [
        name,
        { options: [...options], login, pinning, domains },
      ]),
    ),
  };
}
