// The HTTP half of a host.
import { ed25519 } from "@noble/curves/ed25519.js";
import { raw, Router, type RequestHandler } from "express";
import { z } from "zod";
import { toHex } from "../../client/encoding/bytes";
import { wireHex } from "../../client/encoding/fields";
import { validate } from "../../client/encoding/json";
import { LoIError } from "../../client/errors";
import * as wire from "../../client/hosts/wire";
import { version } from "../../package.json";
import type { HostConfig } from "./config";
import { MAX_FUTURE_SECONDS } from "./events";
import { changesAfter } from "./mirror";
import { MAX_FILTERS, MAX_SUBSCRIPTION_ID, MAX_SUBSCRIPTIONS } from "./session";
import type { HostStore } from "./store";
import type { Writers } from "./writers";

export const STATUSES = {
  pass_needed: 401,
  not_a_member: 403,
  lease_released: 409,
  quota_exceeded: 413,
  host_full: 507,
};

const numberField = z
  .string()
  .regex(/^\d{1,16}$/, "must be a whole number")
  .transform(Number);
const termsSchema = z.object({
  lease: wireHex(32),
  priority: numberField.pipe(z.int().max(wire.MAX_PRIORITY)).default(wire.DEFAULT_PRIORITY),
  expiresAt: numberField.optional(),
});

const read = <T>(schema: z.ZodType<T>, value: unknown): T => validate(schema, value, "the request", "invalid_request");

export function hostRoutes(config: HostConfig, store: HostStore, writers: Writers, url: () => string): Router {
  const { blocks } = store;
  const key = toHex(ed25519.getPublicKey(store.secret));
  const admit: RequestHandler = async (request, response, next) => {
    response.locals.writer = await writers.admit(
      request.get("authorization")?.replace(/^Bearer /i, ""),
      request.ip ?? "",
    );
    next();
  };
  return Router()
    .get("/", (_request, response) => void response.type("application/nostr+json").json(describe(config, key)))
    .post("/blocks", admit, raw({ limit: wire.MAX_FRAMES_BYTES, inflate: false }), async (request, response) => {
      const { expiresAt = blocks.longest, ...terms } = read(termsSchema, request.query);
      if (expiresAt <= store.seconds() || expiresAt > blocks.longest) {
        throw new LoIError(
          "invalid_expiry",
          `it keeps blocks from now for up to ${config.limits.blockDays} days; ask for a time within that`,
        );
      }
      if (!Buffer.isBuffer(request.body))
        throw new LoIError("invalid_request", "send blocks as application/octet-stream");
      await blocks.put(wire.decodeFrames(request.body), { ...terms, expiresAt }, response.locals.writer as string);
      response.json({ expiresAt });
    })
    .post("/blocks/get", async (request, response) => {
      const { queries } = read(z.object({ queries: wire.queriesField }), request.body);
      response.type("application/octet-stream").end(wire.encodeFrames(await blocks.get(queries)));
    })
    .post("/blocks/release", async (request, response) => {
      response.json({ bytes: await blocks.release(read(z.object({ secret: wireHex(32) }), request.body).secret) });
    })
    .post("/blocks/locate", async (request, response) => {
      const { query } = read(z.object({ query: wireHex(wire.HASH_BYTES) }), request.body);
      const expiresAt = await blocks.expiryOf(query);
      if (expiresAt === undefined) throw new LoIError("not_found", "it does not have this block");
      const place = { url: url(), expiresAt };
      const signature = toHex(ed25519.sign(wire.locationBytes(query, place), store.secret));
      response.json({ ...place, key, signature } satisfies wire.Location);
    })
    .get("/changes", async (request, response) => {
      response.json({
        key,
        ...(await changesAfter(store.db, read(z.object({ after: numberField }), request.query).after)),
      });
    });
}

/** NIP-11's document, with our own limits under `loi`. */
function describe({ name, limits, daos }: HostConfig, key: string): object {
  return {
    name,
    software: "league-of-identity",
    version,
    supported_nips: [1, 9, 11, 40, 42],
    limitation: {
      max_message_length: wire.MAX_MESSAGE_BYTES,
      max_subscriptions: MAX_SUBSCRIPTIONS,
      max_filters: MAX_FILTERS,
      max_limit: wire.MAX_LIMIT,
      default_limit: wire.MAX_LIMIT,
      max_subid_length: MAX_SUBSCRIPTION_ID,
      max_event_tags: wire.MAX_TAGS,
      created_at_upper_limit: MAX_FUTURE_SECONDS,
      auth_required: false,
      restricted_writes: daos !== undefined,
    },
    loi: { version: 1, key, limits, daos },
  };
}
