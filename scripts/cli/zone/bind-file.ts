// BIND zone files (RFC 1035, section 5).
import { concat, utf8 } from "../../../client/encoding/bytes";
import { quote } from "../../../client/encoding/text";
import { LoIError, messageOf } from "../../../client/errors";
import { encodeName } from "../../../client/names/records/record-name";
import { parseType, RecordType as T } from "../../../client/names/records/record-type";
import { parseRecord } from "../../../client/names/records/record-value";
import { joinStrings, type DnsRecord } from "../../../nodes/dns/packet";
import { parseDuration } from "./duration";

/** Which words of a value are host names. */
const HOSTS: Record<number, number[]> = {
  [T.NS]: [0],
  [T.CNAME]: [0],
  [T.PTR]: [0],
  [T.MX]: [1],
  [T.SRV]: [3],
  [T.SOA]: [0, 1],
};

/** Types whose text form is not read. They can be given as `TYPE65 \# length hex`. */
const UNREAD = /^(AFSDB|APL|CSYNC|DHCID|DNAME|HINFO|HTTPS|LOC|NAPTR|OPENPGPKEY|RP|SMIMEA|SPF|SVCB|URI)$/i;
const DNSSEC = /^(CDNSKEY|CDS|DNSKEY|NSEC3?|NSEC3PARAM|RRSIG|ZONEMD)$/i;

const TOKEN = /[^\S\n]+|;[^\n]*|\n|[()]|"(?:[^"\\\n]|\\.)*"|(?:[^\s;()"\\]|\\.)+/y;
const MAX_LINE_CHARS = 128 * 1024;

export interface ZoneFile {
  /** The domain, in lower case and with no dot at the end. */
  origin: string;
  records: DnsRecord[];
  warnings: string[];
}

interface Entry {
  line: number;
  /** An entry that starts with a blank has the owner of the one before. */
  indented: boolean;
  words: string[];
}

function fault(line: number, what: string): LoIError {
  return new LoIError("invalid_zone_file", `line ${line} of the zone file: ${what}`);
}

function* entriesOf(file: string): Generator<Entry> {
  const text = `${file.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n")}\n`;
  const long = text.split("\n").findIndex((each) => each.length > MAX_LINE_CHARS);
  if (long >= 0) throw fault(long + 1, `it is longer than ${MAX_LINE_CHARS} characters`);
  let [offset, line, depth] = [0, 1, 0];
  let entry: Entry | undefined;
  while (offset < text.length) {
    TOKEN.lastIndex = offset;
    const token = TOKEN.exec(text)?.[0];
    if (token === undefined) throw fault(line, "a quote is not closed, or a backslash ends the line");
    offset += token.length;
    entry ??= { line, indented: /^\s/.test(token), words: [] };
    if (token === "(" || token === ")") depth += token === "(" ? 1 : -1;
    else if (!/^[\s;]/.test(token)) entry.words.push(token);
    if (depth < 0) throw fault(line, "a ) has no (");
    if (token !== "\n") continue;
    line++;
    if (depth > 0) continue;
    if (entry.words.length > 0) yield entry;
    entry = undefined;
  }
  if (entry) throw fault(entry.line, "a ( is not closed");
}

/** The bytes of a word, without its quotes and with `\"` and `\065` undone. */
function unescape(word: string): Uint8Array {
  const parts = word.replace(/^"(.*)"$/s, "$1").matchAll(/\\(\d{3})|\\(.)|([^\\]+)/gsu);
  return Uint8Array.from(
    [...parts].flatMap(([, code, char, plain]) => {
      if (Number(code) > 255) throw new RangeError(`\\${code} is not a byte`);
      return code ? [Number(code)] : [...utf8(char ?? plain ?? "")];
    }),
  );
}

function absolute(word: string, origin: string | undefined): string {
  const whole = /(?<!\\)\.$/.test(word);
  if (!whole && origin === undefined) throw new RangeError("no $ORIGIN comes before it; name the domain with --origin");
  const name = whole ? word.slice(0, -1) : [word === "@" ? "" : word, origin].filter(Boolean).join(".");
  encodeName(name || ".");
  return name.toLowerCase();
}

function dataOf(type: number, words: string[], origin: string | undefined): Uint8Array {
  if (words.length === 0) throw new RangeError("the record has no value");
  if (words[0] === "\\#") {
    const { data } = parseRecord(type, words.join(" "));
    return type === T.TXT ? joinStrings(data) : data;
  }
  if (type === T.TXT) return words.map(unescape).reduce((all, part) => concat(all, part));
  const value = words.map((word, i) => {
    if (HOSTS[type]?.includes(i)) return absolute(word, origin) || ".";
    if (type === T.CAA) return word.replace(/\\(.)/g, "$1");
    return type === T.SOA ? String(parseDuration(word) ?? word) : word;
  });
  return parseRecord(type, value.join(" ")).data;
}

/** @param given The domain, if the file does not name it. */
export function parseZoneFile(text: string, given?: string): ZoneFile {
  let origin = given === undefined ? undefined : absolute(given.trim(), "");
  let [first, owner, defaultTtl]: [string?, string?, number?] = [origin];
  const { records, warnings }: Omit<ZoneFile, "origin"> = { records: [], warnings: [] };

  function read({ line, indented, words }: Entry): void {
    const [head = "", argument = ""] = words;
    if (/^\$ORIGIN$/i.test(head) && words.length === 2) {
      origin = absolute(argument, origin ?? "");
      first ??= origin;
    } else if (/^\$TTL$/i.test(head) && parseDuration(argument) !== undefined) {
      defaultTtl = parseDuration(argument);
    } else if (head.startsWith("$")) {
      throw new RangeError(`only $ORIGIN NAME and $TTL TIME are read; named-compilezone expands ${quote(head)}`);
    } else {
      if (!indented) owner = absolute(words.shift() ?? "", origin);
      if (owner === undefined) throw new RangeError("it starts with a blank, but no name comes before it");
      let ttl = defaultTtl ?? 0;
      while (/^(IN$|\d)/i.test(words[0] ?? "")) {
        const word = words.shift() ?? "";
        if (/^\d/.test(word)) ttl = parseDuration(word) ?? NaN;
        if (Number.isNaN(ttl)) throw new RangeError(`${quote(word)} is neither a TTL nor a record type`);
      }
      const [name = "", ...value] = words;
      if (UNREAD.test(name)) warnings.push(`line ${line}: skipped a ${name} record; give it as TYPEn \\# LENGTH HEX`);
      if (UNREAD.test(name) || DNSSEC.test(name)) return;
      const type = parseType(name);
      if (type > 65535) throw new RangeError(`${name} is not a type of DNS; add it with loi zone add`);
      records.push({ name: owner, type, ttl, data: dataOf(type, value, origin) });
      if (type === T.SOA) origin ??= owner;
    }
  }

  for (const entry of entriesOf(text)) {
    try {
      read(entry);
    } catch (error) {
      throw fault(entry.line, messageOf(error));
    }
  }
  const apex = records.find(({ type }) => type === T.SOA)?.name ?? first;
  if (records.length === 0) throw new LoIError("invalid_zone_file", "the zone file has no records");
  if (!apex)
    throw new LoIError("invalid_zone_file", "the zone file has no SOA or $ORIGIN; name the domain with --origin");
  return { origin: apex, records, warnings };
}
