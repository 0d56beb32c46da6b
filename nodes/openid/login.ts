// Who is at the browser. The passphrase keeps out other users of the machine, and anyone who reaches a public address.
import { sha256 } from "@noble/hashes/sha2.js";
import { Router, type Request } from "express";
import { equalBytes, randomBytes, toHex, utf8 } from "../../client/encoding/bytes";
import type { Egos } from "../../client/names/zones/egos";
import type { Database } from "./database";
import { loginPage, messagePage } from "./pages";

const COOKIE = "loi_login";
const LOGIN_SECONDS = 12 * 3600;

export interface Login {
  zone: string;
  csrf: string;
  /** When the passphrase was typed, in seconds since 1970, and the request that waited for it. */
  at: number;
  next: string;
}

/** What a site may ask of a login's age. */
export interface Freshness {
  prompt?: string;
  max_age?: string;
}

export function isFreshFor(id: string, { prompt = "", max_age }: Freshness, { at, next }: Login, now: number): boolean {
  return next === id || (!prompt.split(" ").includes("login") && now / 1000 - at <= Number(max_age ?? Infinity));
}

export type Form = Partial<Record<string, string | string[]>>;

export const sameSecret = (a: unknown, b: string): boolean => equalBytes(sha256(utf8(String(a))), sha256(utf8(b)));

/** Only an id is taken from the request, so the page cannot be made to redirect elsewhere. */
const nextIn = (value: unknown): string => (typeof value === "string" && /^[\w-]{1,64}$/.test(value) ? value : "");

export function loginOf(database: Database, { headers }: Request): Login | undefined {
  const id = new RegExp(`(?:^|; )${COOKIE}=([0-9a-f]{64})`).exec(headers.cookie ?? "")?.[1];
  return id === undefined ? undefined : database.get("Login", id);
}

interface LoginParts {
  database: Database;
  egos: Egos;
  passphrase: string;
  /** Served over https. */
  secure: boolean;
  now: () => number;
}

export function loginRoutes({ database, egos, passphrase, secure, now }: LoginParts): Router {
  return Router()
    .get("/openid/login", ({ query }, response) => void response.send(loginPage(nextIn(query.next))))
    .post("/openid/login", async (request, response) => {
      const form = (request.body ?? {}) as Form;
      const next = nextIn(form.next);
      const ego = (await egos.list()).find(({ name }) => name === String(form.ego).trim().toLowerCase());
      if (!sameSecret(String(form.passphrase).trim(), passphrase) || !ego) {
        return void response.status(401).send(loginPage(next, "The ego or the passphrase is wrong."));
      }
      const id = toHex(randomBytes(32));
      const login: Login = {
        zone: ego.key.id.toString(),
        csrf: toHex(randomBytes(16)),
        at: Math.floor(now() / 1000),
        next,
      };
      database.put("Login", id, login, LOGIN_SECONDS);
      response.cookie(COOKIE, id, { httpOnly: true, sameSite: "lax", path: "/openid", secure });
      if (next) response.redirect(303, `/openid/consent/${next}`);
      else response.send(messagePage("Unlocked", `Sites can now ask you to sign in as ${ego.name}.`));
    });
}
