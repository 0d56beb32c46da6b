// One client of the relay. Its messages are handled one at a time, and no faster than it reads the answers.
import { randomBytes } from "node:crypto";
import { matchFilters, type Filter } from "nostr-tools/filter";
import type { WebSocket } from "ws";
import { z } from "zod";
import { validate } from "../../client/encoding/json";
import { LoIError } from "../../client/errors";
import { parseMessage } from "../../client/hosts/relay";
import { AUTH_KIND, MAX_MESSAGE_BYTES, PASS_TAG, tagOf, type HostEvent } from "../../client/hosts/wire";
import { traceOf, type Logger } from "../common/log";
import { filterSchema, findEvents, type EventFilter } from "./event-keys";
import { bodiesOf, checkEvent } from "./events";
import type { HostStore } from "./store";
import type { Writers } from "./writers";

export const MAX_SUBSCRIPTIONS = 64;
export const MAX_FILTERS = 10;
export const MAX_SUBSCRIPTION_ID = 64;
/** A client that falls this far behind is cut off. It can come back and page. */
const MAX_UNSENT_BYTES = 8 * 1024 * 1024;
const BODIES_AT_ONCE = 20;

const filtersSchema = z.array(filterSchema).min(1).max(MAX_FILTERS);

/** NIP-01's prefixes for our codes. Any other is `invalid`. */
const PREFIXES: Record<string, string> = {
  pass_needed: "auth-required",
  not_a_member: "restricted",
  rate_limited: "rate-limited",
  quota_exceeded: "blocked",
  host_full: "blocked",
  event_deleted: "blocked",
  not_ready: "error",
};

export interface SessionParts {
  store: HostStore;
  writers: Writers;
  log: Logger;
  now(): number;
}

export class Session {
  readonly #subscriptions = new Map<string, Filter[]>();
  readonly #challenge = randomBytes(16).toString("hex");
  #pass?: string;
  #queue = Promise.resolve();
  #waiting = 0;

  /** @param count Throws when the client's address has sent too much. */
  constructor(
    private readonly socket: WebSocket,
    private readonly address: string,
    private readonly count: () => void,
    private readonly parts: SessionParts,
  ) {
    const listener = (event: HostEvent): void => this.#deliver(event);
    parts.store.listeners.add(listener);
    socket.on("close", () => parts.store.listeners.delete(listener));
    socket.on("message", (data: Buffer) => this.#enqueue(data));
    if (parts.writers.restricted) void this.#send(["AUTH", this.#challenge]);
  }

  #enqueue(data: Buffer): void {
    this.#waiting += 1;
    this.socket.pause();
    this.#queue = this.#queue.then(async () => {
      await this.#handle(parseMessage(data.toString()), data.length);
      if (--this.#waiting === 0) this.socket.resume();
    });
  }

  async #handle([type, first, ...rest]: unknown[], bytes: number): Promise<void> {
    if (type === "CLOSE" && typeof first === "string") return void this.#subscriptions.delete(first);
    const id = type === "REQ" ? first : (first as { id?: unknown } | null | undefined)?.id;
    const named = typeof id === "string" && id.length > 0 && id.length <= MAX_SUBSCRIPTION_ID;
    try {
      this.count();
      if (bytes > MAX_MESSAGE_BYTES)
        throw new LoIError("too_large", `a message has at most ${MAX_MESSAGE_BYTES} bytes`);
      if (named && type === "REQ") await this.#subscribe(id, rest);
      else if (named && type === "EVENT") await this.#send(["OK", id, true, await this.#add(first)]);
      else if (named && type === "AUTH") await this.#send(["OK", id, true, await this.#signIn(first)]);
      else
        throw new LoIError(
          "invalid_request",
          `expected EVENT, REQ, CLOSE or AUTH in JSON, with an id of 1 to ${MAX_SUBSCRIPTION_ID} characters`,
        );
    } catch (error) {
      const reason = this.#reasonOf(error);
      if (!named) return this.#send(["NOTICE", reason]);
      if (type === "REQ") this.#subscriptions.delete(id);
      await this.#send(type === "REQ" ? ["CLOSED", id, reason] : ["OK", id, false, reason]);
    }
  }

  async #add(value: unknown): Promise<string> {
    const writer = await this.parts.writers.admit(this.#pass, this.address);
    const event = checkEvent(value, this.parts.now());
    if (event.kind === AUTH_KIND) throw new LoIError("invalid_event", "send this kind with AUTH");
    return (await this.parts.store.add(event, writer)) ? "" : "duplicate: this event, or a newer one, is here already";
  }

  async #signIn(value: unknown): Promise<string> {
    const event = checkEvent(value, this.parts.now());
    if (event.kind !== AUTH_KIND || tagOf(event, "challenge") !== this.#challenge) {
      throw new LoIError("invalid_event", "this is not the answer to this connection's challenge");
    }
    const pass = tagOf(event, PASS_TAG);
    await this.parts.writers.admit(pass, this.address);
    this.#pass = pass;
    return "";
  }

  async #subscribe(id: string, given: unknown[]): Promise<void> {
    const { store } = this.parts;
    const filters = validate(filtersSchema, given, "the list of filters") as EventFilter[];
    if (this.#subscriptions.set(id, filters).size > MAX_SUBSCRIPTIONS) {
      throw new LoIError("too_large", `a connection has at most ${MAX_SUBSCRIPTIONS} subscriptions`);
    }
    const found = new Set<string>();
    for (const filter of filters)
      for (const each of await findEvents(store.db, filter, store.seconds())) found.add(each);
    for (const ids = [...found]; ids.length > 0 && this.socket.readyState === this.socket.OPEN;) {
      const bodies = await bodiesOf(store.db, ids.splice(0, BODIES_AT_ONCE));
      await Promise.all(bodies.map((body) => this.#send(`["EVENT",${JSON.stringify(id)},${body}]`)));
    }
    await this.#send(["EOSE", id]);
  }

  #deliver(event: HostEvent): void {
    for (const [id, filters] of this.#subscriptions) {
      if (this.socket.bufferedAmount > MAX_UNSENT_BYTES) return this.socket.terminate();
      if (matchFilters(filters, event)) void this.#send(["EVENT", id, event]);
    }
  }

  /** Settles when the message has left, or the client has. */
  #send(message: unknown[] | string): Promise<void> {
    const text = typeof message === "string" ? message : JSON.stringify(message);
    return new Promise((resolve) => this.socket.send(text, () => resolve()));
  }

  #reasonOf(error: unknown): string {
    if (error instanceof LoIError) {
      this.parts.log.debug({ code: error.code }, "refused");
      return `${PREFIXES[error.code] ?? "invalid"}: ${error.message}`;
    }
    this.parts.log.error(traceOf(error), "unexpected error");
    return "error: the host failed; its log has the details";
  }
}
