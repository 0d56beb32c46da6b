// Host names inside records, in DNS wire form without compression.
import { concat, utf8 } from "../../encoding/bytes";
import { quote } from "../../encoding/text";
import { LoIError } from "../../errors";
import type { Reader } from "./wire";

const MAX_WIRE_BYTES = 255;

export function strictText(bytes: Uint8Array): string {
  return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
}

/** `\.` is a dot inside a label, as in the mailbox of an SOA record. */
export function encodeName(name: string): Uint8Array {
  const parts = name === "." ? [] : name.replace(/(?<!\\)\.$/, "").split(/(?<!\\)\./);
  const labels = parts.map((part) => part.replaceAll("\\.", ".").toLowerCase().normalize("NFC"));
  const valid = labels.every((label) => /^[^\s\\\p{Cc}\p{Cs}]+$/u.test(label) && utf8(label).length < 64);
  const bytes =
    valid &&
    parts.length < 128 &&
    concat(...labels.map(utf8).flatMap((label) => [Uint8Array.of(label.length), label]), Uint8Array.of(0));
  if (bytes && bytes.length <= MAX_WIRE_BYTES) return bytes;
  throw new LoIError("invalid_record", `${quote(name)} is not a host name: labels of 1 to 63 bytes, 253 in all`);
}

export function readName(reader: Reader): string {
  const labels: string[] = [];
  for (let length = reader.uint(1); length > 0; length = reader.uint(1)) {
    labels.push(strictText(reader.take(length)).replaceAll(".", "\\."));
  }
  const name = labels.join(".") || ".";
  encodeName(name);
  return name;
}
