import { resolve } from "node:path";
import { z } from "zod";

export const POSTGRES_URL = /^postgres(ql)?:\/\//i;

/** A PostgreSQL URL in a config file, or the path of an SQLite file, which starts at `folder`. */
export function databaseField(folder: string): z.ZodType<string, string> {
  return z
    .string()
    .trim()
    .min(1)
    .max(4096)
    .refine((text) => POSTGRES_URL.test(text) || !text.includes("://"), "must be a path or a postgres:// URL")
    .transform((text) => (POSTGRES_URL.test(text) ? text : resolve(folder, text)));
}
