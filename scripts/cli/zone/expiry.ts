// The -e flag, and how expiries are shown.
import { micros, NEVER } from "../../../client/names/records/record";
import { MAX_LIFETIME, type ZoneRecord } from "../../../client/names/zones/zone-content";
import { parseDuration } from "./duration";
import { usageError } from "../support/output";

export type Expiry = Pick<ZoneRecord, "expiry" | "lifetime">;

export const NO_EXPIRY: Expiry = { expiry: NEVER };

const LAST_DATE_MS = 8.64e15;

export function parseExpiry(typed: string): Expiry {
  if (/\d ?M\b/.test(typed))
    throw usageError(`-e ${typed} could be minutes or months; write min, or days such as 180d`);
  const text = typed.trim().toUpperCase();
  if (/^(NEVER|FOREVER|END OF TIME)$/.test(text)) return NO_EXPIRY;
  // A bare number could be seconds or a year.
  const lifetime = /^\d+$/.test(text) ? undefined : parseDuration(text);
  if (lifetime && lifetime <= MAX_LIFETIME) return { expiry: NEVER, lifetime };
  const [, day, time = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const moment = Date.parse(`${day}T${time}${zone}`);
  // Date.parse takes 30 February for a day in March.
  if (day === undefined || Number.isNaN(moment) || !new Date(day).toISOString().startsWith(day)) {
    throw usageError("-e takes never, a time from 1s to 100 years such as 3600s or 1d, or a date such as 2030-12-31");
  }
  if (moment <= Date.now()) throw usageError(`-e ${typed} is in the past`);
  return { expiry: micros(moment) };
}

export function formatExpiry({ expiry, lifetime }: Expiry): string {
  if (lifetime !== undefined) return `${lifetime}s`;
  const time = Number(expiry / 1000n);
  return time > LAST_DATE_MS ? "never" : new Date(time).toISOString().replace(/\.\d+Z$/, "Z");
}
