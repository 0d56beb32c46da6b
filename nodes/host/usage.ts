// How many bytes of blocks and of events are kept, in all and for each writer.
import { sql } from "kysely";
import { LoIError } from "../../client/errors";
import type { Limits } from "./config";
import type { Change } from "./database";

/** The writer of what is copied from another host. Only the limits of the whole host hold for it. */
export const MIRROR = "mirror";

type Stock = "block" | "event";

/** Adds to the usage, or with a negative number takes from it. Returns the new figures. */
export async function charge(
  { db }: Change,
  stock: Stock,
  writer: string,
  bytes: number,
): Promise<{ all: number; own: number }> {
  const rows = await db
    .insertInto("loi_usage")
    .values([stock, `${stock} ${writer}`].map((account) => ({ account, bytes })))
    .onConflict((conflict) => conflict.column("account").doUpdateSet({ bytes: sql`loi_usage.bytes + excluded.bytes` }))
    .returningAll()
    .execute();
  const of = (whole: boolean): number => Number(rows.find(({ account }) => (account === stock) === whole)?.bytes);
  return { all: of(true), own: of(false) };
}

export function requireQuota(stock: Stock, writer: string, used: number, limits: Limits): void {
  const quota = stock === "block" ? limits.writerBlockBytes : limits.writerEventBytes;
  if (writer === MIRROR || used <= quota) return;
  throw new LoIError(
    "quota_exceeded",
    `one writer may keep ${quota} bytes of ${stock}s here; take back some that you no longer need`,
  );
}

export function hostFull(stock: Stock, limit: number): LoIError {
  return new LoIError(
    "host_full",
    `its ${limit} bytes for ${stock}s are used up; tell its operator, or use another host`,
  );
}
