import * as z from "zod";
import { isSecureUrl } from "./url";

export const MAX_HOSTS = 16;

/** A `loi host` by its https address, or a plain Nostr relay by its wss address. The result ends in no slash. */
export const hostUrlField = z
  .string()
  .max(2048)
  .trim()
  .refine((url) => isSecureUrl(url.replace(/^ws/i, "http")), {
    message: "must be an https or wss address, or http or ws on loopback",
    abort: true,
  })
  .transform((url) => new URL(url).href.replace(/\/+$/, ""));

export const hostsField = z.array(hostUrlField).max(MAX_HOSTS);
