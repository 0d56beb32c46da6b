// Records and record sets (RFC 9498, sections 5 and 6.2).
//   record = expiry (8) ‖ size (2) ‖ flags (2) ‖ type (4) ‖ data
import { concat } from "../../encoding/bytes";
import { LoIError } from "../../errors";
import { isDelegation } from "./record-type";
import { Reader, uint } from "./wire";

export const RecordFlag = { CRITICAL: 1, SHADOW: 2, SUPPLEMENTAL: 4 } as const;

/** The expiry of a record that does not expire. */
export const NEVER = 2n ** 64n - 1n;

export const MAX_SET_BYTES = 32 * 1024;
const HEADER_BYTES = 16;

export interface NameRecord {
  type: number;
  data: Uint8Array;
  /** Microseconds since 1970, or `NEVER`. */
  expiry: bigint;
  /** A sum of `RecordFlag` values. */
  flags: number;
}

/** Milliseconds, as clocks give them, in the microseconds of an expiry. */
export function micros(milliseconds: number): bigint {
  return BigInt(Math.floor(milliseconds)) * 1000n;
}

export function isSupplemental({ flags }: Pick<NameRecord, "flags">): boolean {
  return (flags & RecordFlag.SUPPLEMENTAL) !== 0;
}

export function isShadow({ flags }: Pick<NameRecord, "flags">): boolean {
  return (flags & RecordFlag.SHADOW) !== 0;
}

/** The padding hides the exact size. An empty set is as long as a small one, so a delete looks like any change. */
export function encodeRecords(records: readonly NameRecord[]): Uint8Array {
  const size = records.reduce((sum, { data }) => sum + HEADER_BYTES + data.length, 0);
  if (size > MAX_SET_BYTES) {
    throw new LoIError("too_large", `the records of one label take ${size} bytes; the limit is ${MAX_SET_BYTES}`);
  }
  const bytes = concat(...records.map(encodeRecord));
  if (records.length === 1 && records.every(({ type }) => isDelegation(type))) return bytes;
  return concat(bytes, new Uint8Array(2 ** Math.ceil(Math.log2(size || 32)) - size));
}

function encodeRecord({ type, data, expiry, flags }: NameRecord): Uint8Array {
  const fits = (value: number, bits: number): boolean => Number.isInteger(value) && value >= 0 && value < 2 ** bits;
  if (type === 0 || !fits(type, 32) || !fits(flags, 16) || expiry < 0n || expiry > NEVER) {
    throw new LoIError("invalid_record", "a record needs a type from 1 to 2^32 − 1, 16 bits of flags and 64 of expiry");
  }
  return concat(uint(expiry, 8), uint(data.length, 2), uint(flags, 2), uint(type, 4), data);
}

export function decodeRecords(bytes: Uint8Array): NameRecord[] {
  const reader = new Reader(bytes);
  const end = bytes.findLastIndex((byte) => byte !== 0) + 1;
  const records: NameRecord[] = [];
  while (bytes.length - reader.left < end) {
    const [expiry, size, flags, type] = [reader.uint64(), reader.uint(2), reader.uint(2), reader.uint(4)];
    if (type === 0) throw new LoIError("invalid_record", "a record set has data in its padding");
    records.push({ type, data: reader.take(size).slice(), expiry, flags });
  }
  return records;
}

/** The records in force at `now`. A shadow record counts only once all others of its type have expired. */
export function activeRecords(records: readonly NameRecord[], now: bigint): NameRecord[] {
  const live = records.filter(({ expiry }) => expiry > now);
  const covered = new Set(live.filter((record) => !isShadow(record)).map(({ type }) => type));
  return live
    .filter((record) => !isShadow(record) || !covered.has(record.type))
    .map((record) => ({ ...record, flags: record.flags & ~RecordFlag.SHADOW }));
}

export function earliest(times: readonly bigint[]): bigint {
  return times.reduce((least, time) => (time < least ? time : least), NEVER);
}

export function latest(times: readonly bigint[]): bigint {
  return times.reduce((most, time) => (time > most ? time : most), 0n);
}
