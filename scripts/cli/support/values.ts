// Readers for the values of flags.
import { existsSync } from "node:fs";
import { dottedSignature, withoutLabel } from "../../../client/crypto/poc-output";
import { unwrapPasted } from "../../../client/encoding/text";
import { LoIError } from "../../../client/errors";
import { Month } from "../../../client/identity/month";
import { readText } from "../../../nodes/common/files";
import { note, usageError } from "./output";

/** Takes a value out of what the PoC printed. */
const UNLABELLED: Record<string, (text: string) => string> = {
  "the master public key": (text) => withoutLabel(text, "master public key"),
  "the token": (text) => withoutLabel(text, "token"),
  "the signature": dottedSignature,
};

/** The text of a flag that takes either a value in hex or the path of a file that holds it. */
export function valueOrFile(argument: string, what: string, limit?: number): string {
  const unlabelled = UNLABELLED[what] ?? ((text: string) => text);
  if (existsSync(argument)) return unlabelled(readText(argument, `the file with ${what},`, limit));
  const value = unlabelled(argument);
  if (/^(0x)?[0-9a-f.]+$/i.test(unwrapPasted(value))) return value;
  // It may be a mistyped secret, so it is not quoted.
  throw new LoIError("invalid_encoding", `${what} is neither hexadecimal nor the path of an existing file`);
}

/** A commander parser for a whole number within bounds. */
export function integer(flag: string, min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d{1,16}$/.test(text.trim()) ? Number(text) : NaN;
    if (!(value >= min && value <= max)) throw usageError(`${flag} takes a whole number from ${min} to ${max}`);
    return value;
  };
}

/** A commander parser for a number of any size, such as an amount of wei. */
export function bigInteger(flag: string): (text: string) => bigint {
  return (text) => {
    if (!/^\d{1,78}$/.test(text.trim())) throw usageError(`${flag} takes a whole number, in digits`);
    return BigInt(text);
  };
}

/** A commander parser for `-m`. The PoC's form is easy to misread, so its meaning is said aloud. */
export function month(text: string): Month {
  const parsed = Month.parse(text);
  if (text.includes(".")) note(`${text.trim()} is ${parsed.describe()}: that form counts months from 0`);
  return parsed;
}

/** A commander parser for `--age`. Two digits mean the latest such year that is not in the future. */
export function ageBound(text: string): number {
  const [, sign, digits] = /^([+-]?)(\d{2}|[1-9]\d{3})$/.exec(text.trim()) ?? [];
  if (digits === undefined) {
    throw usageError("--age takes a year of birth: 90 or 1990 for that year or after, -90 or -1990 for it or before");
  }
  const { year: now } = Month.of();
  const year = digits.length === 4 ? Number(digits) : now - ((now - Number(digits)) % 100);
  // Many would take `--age 18` for a number of years.
  if (digits.length === 2) note(`--age ${text.trim()} means born in or ${sign === "-" ? "before" : "after"} ${year}`);
  return sign === "-" ? -year : year;
}
