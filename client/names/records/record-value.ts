// The text form of each record type, as gnunet-namestore and zone files write it.
import { base64 } from "@scure/base";
import { concat, parseBytes, toHex, utf8 } from "../../encoding/bytes";
import { quote } from "../../encoding/text";
import { LoIError } from "../../errors";
import { splitName } from "./label";
import { NEVER, RecordFlag, type NameRecord } from "./record";
import { encodeName, readName, strictText } from "./record-name";
import { isDelegation, leadsOn, parseType, RecordType as T, typeName } from "./record-type";
import { decodeVpn, encodeVpn, formatVpn } from "./vpn";
import { Reader, uint } from "./wire";
import { ZoneId } from "../keys/zone-key";

/** Either method throws on what it cannot read. */
interface Field {
  parse(text: string): Uint8Array;
  format(reader: Reader): string;
}

function check(condition: unknown): asserts condition {
  if (!condition) throw new RangeError("malformed value");
}

const number = (length: 1 | 2 | 4, names: Record<string, number> = {}): Field => ({
  parse: (text) => uint(/^\d{1,10}$/.test(text) ? Number(text) : (names[text.toUpperCase()] ?? -1), length),
  format: (reader) => String(reader.uint(length)),
});
const [u8, u16, u32] = [number(1), number(2), number(4)];
const host: Field = { parse: encodeName, format: readName };
const text: Field = { parse: utf8, format: (reader) => strictText(reader.take()) };
const hex: Field = { parse: (digits) => parseBytes(digits, "the value"), format: (reader) => toHex(reader.take()) };
const b64: Field = {
  parse: (s) => base64.decode(s.replace(/\s/g, "")),
  format: (reader) => base64.encode(reader.take()),
};
const tag: Field = {
  parse: (word) => (check(/^[a-z0-9]{1,15}$/i.test(word)), concat(uint(word.length, 1), utf8(word.toLowerCase()))),
  format: (reader) => strictText(reader.take(reader.uint(1))),
};
const quoted: Field = { ...text, parse: (value) => utf8(value.replace(/^"(.*)"$/s, "$1")) };

const ipv4: Field = {
  parse(address) {
    check(/^((0|[1-9]\d{0,2})\.){4}$/.test(`${address}.`));
    return concat(...address.split(".").map((part) => u8.parse(part)));
  },
  format: (reader) => reader.take(4).join("."),
};

/** The URL parser knows every spelling of an IPv6 address, and gives the shortest. */
const shortestIpv6 = (address: string): string => new URL(`http://[${address}]`).hostname.slice(1, -1);

const ipv6: Field = {
  parse(address) {
    check(/^[0-9a-f:.]+$/i.test(address));
    const [head = "", tail = ""] = shortestIpv6(address)
      .split("::")
      .map((half) => (half.match(/\w+/g) ?? []).map((group) => group.padStart(4, "0")).join(""));
    return hex.parse(head + tail.padStart(32 - head.length, "0"));
  },
  format: (reader) => shortestIpv6(toHex(reader.take(16)).replace(/(.{4})(?!$)/g, "$1:")),
};

/** A name that ends with a zero byte. */
const terminated: Field = {
  parse: (name) => utf8(`${splitName(name).join(".")}\0`),
  format(reader) {
    const bytes: number[] = [];
    for (let byte = reader.uint(1); byte !== 0; byte = reader.uint(1)) bytes.push(byte);
    return strictText(Uint8Array.from(bytes));
  },
};

const gns2dns: Field = {
  parse(value) {
    const [name, server, ...rest] = value.split("@");
    check(name && server && rest.length === 0);
    return concat(terminated.parse(name), terminated.parse(server));
  },
  format: (reader) => `${terminated.format(reader)}@${terminated.format(reader)}`,
};

const boxed: Field = {
  parse(value) {
    const [, name = "", inner = ""] = /^(\S+)\s+(.*)$/s.exec(value) ?? [];
    const type = parseType(name);
    check(type !== T.BOX && !leadsOn(type));
    return concat(uint(type, 4), parseValue(type, inner));
  },
  format(reader) {
    const type = reader.uint(4);
    check(type !== T.BOX);
    return `${typeName(type)} ${formatValue({ type, data: reader.take() })}`;
  },
};

const vpn: Field = { parse: encodeVpn, format: (reader) => formatVpn(decodeVpn(reader.take())) };
/** The ego that takes the calls. GNUnet's own versions, 0 and 1, name a peer of its network. */
const PHONE_VERSION = 2;
const phone: Field = {
  parse: (key) => concat(uint(PHONE_VERSION, 4), ZoneId.parse(key).toBytes()),
  format: (reader) => (check(reader.uint(4) === PHONE_VERSION), ZoneId.fromBytes(reader.take()).toString()),
};

export const PROTOCOLS: Record<string, number> = { TCP: 6, UDP: 17, DCCP: 33, SCTP: 132 };
const CERTIFICATES = {
  PKIX: 1,
  SPKI: 2,
  PGP: 3,
  IPKIX: 4,
  ISPKI: 5,
  IPGP: 6,
  ACPKIX: 7,
  IACPKIX: 8,
  URI: 253,
  OID: 254,
};
const ALGORITHMS = { RSASHA1: 5, RSASHA256: 8, RSASHA512: 10, ECDSAP256SHA256: 13, ECDSAP384SHA384: 14, ED25519: 15 };

/** For each type, an example and its fields. The last field takes all the text that is left. */
const FORMS = new Map<number, [example: string, ...fields: Field[]]>([
  [T.A, ["192.0.2.1", ipv4]],
  [T.AAAA, ["2001:db8::1", ipv6]],
  [T.NS, ["ns.example.org", host]],
  [T.CNAME, ["www.+", host]],
  [T.PTR, ["www.example.org", host]],
  [T.MX, ["10,mail.+", u16, host]],
  [T.SRV, ["10 5 5060 sip.+", u16, u16, u16, host]],
  [T.SOA, ["ns1.+ root.+ 2026010101 3600 1800 86400 7200", host, host, u32, u32, u32, u32, u32]],
  [T.DS, ["12345 13 2 HEX", u16, u8, u8, hex]],
  [T.SSHFP, ["4 2 HEX", u8, u8, hex]],
  [T.TLSA, ["3 1 1 HEX", u8, u8, u8, hex]],
  [T.CERT, ["1 0 0 BASE64", number(2, CERTIFICATES), u16, number(1, ALGORITHMS), b64]],
  [T.CAA, ["0 issue ca.example.org", u8, tag, quoted]],
  [T.BOX, ["6 443 TLSA 3 1 1 HEX", number(2, PROTOCOLS), u16, boxed]],
  [T.VPN, ["6 EXIT_KEY wiki@exit.example.org:7443", vpn]],
  [T.PHONE, ["EGO_KEY", phone]],
  [T.REDIRECT, ["www.+", terminated]],
  [T.GNS2DNS, ["example.org@192.0.2.53", gns2dns]],
]);
const TEXT_TYPES: number[] = [T.TXT, T.NICK, T.LEHO, T.RECLAIM_OIDC_CLIENT, T.RECLAIM_OIDC_REDIRECT];

/** Any bytes may be given in hex for these types, beside their text form. */
const isRawHex = (type: number, value: string): boolean =>
  (type === T.VPN || type === T.PHONE) && /^\s*(\\#\s|(0x)?[0-9a-f\s]+$)/i.test(value);

function parseValue(type: number, value: string): Uint8Array {
  // RFC 3597: any type can be written as "\# length hex".
  const generic = /^\\#\s+(\d+)(?:\s(.*))?$/s.exec(value.trim());
  if (generic) return parseBytes(generic[2] ?? "", "the value", Number(generic[1]));
  if (TEXT_TYPES.includes(type)) return utf8(type === T.TXT ? value : value.trim());
  const [, ...fields] = (isRawHex(type, value) ? undefined : FORMS.get(type)) ?? ["", hex];
  let rest = (type === T.SOA ? value.replace(/\b[mr]name=/gi, "") : value).trim();
  const parts = fields.map((field, i) => {
    const [all, word = ""] = (i < fields.length - 1 ? /^([^\s,]+)[\s,]+/ : /^(.+)$/s).exec(rest) ?? [];
    check(all);
    rest = rest.slice(all.length);
    return field.parse(word);
  });
  return concat(...parts);
}

/** A record from its text form. PKEY and EDKEY both take any zone key, and the record gets the key's own type. */
export function parseRecord(type: number | string, value: string, expiry: bigint = NEVER): NameRecord {
  const wanted = typeof type === "string" ? parseType(type) : type;
  if (wanted === T.ANY || wanted === T.TOMBSTONE) {
    throw new LoIError("invalid_record", `${typeName(wanted)} is not a type that a zone publishes`);
  }
  const flags = leadsOn(wanted) ? RecordFlag.CRITICAL : 0;
  if (isDelegation(wanted)) {
    const zone = ZoneId.parse(value);
    return { type: T[zone.type], data: zone.publicKey.slice(), expiry, flags };
  }
  try {
    const record = { type: wanted, data: parseValue(wanted, value), expiry, flags };
    if (FORMS.has(wanted) && !isRawHex(wanted, value)) readFields(record);
    return record;
  } catch {
    const example = FORMS.get(wanted)?.[0] ?? "c0ffee";
    throw new LoIError("invalid_record", `${quote(value)} is no ${typeName(wanted)} value; write it like "${example}"`);
  }
}

/** The fields of a record as text. Throws if its type has no text form, or its data is malformed. */
export function readFields({ type, data }: Pick<NameRecord, "type" | "data">): string[] {
  if (isDelegation(type)) return [delegatedZone({ type, data }).toString()];
  const [, ...fields] = FORMS.get(type) ?? (TEXT_TYPES.includes(type) ? ["", text] : []);
  const reader = new Reader(data);
  const words = fields.map((field) => field.format(reader));
  check(fields.length > 0 && reader.left === 0);
  return words;
}

/** The text form of a record's data. Unknown types and malformed data come as `\# length hex`. */
export function formatValue(record: Pick<NameRecord, "type" | "data">): string {
  try {
    const value = readFields(record).join(" ");
    check(!/^\s*\\#\s/.test(value));
    return value;
  } catch {
    return `\\# ${record.data.length} ${toHex(record.data)}`.trim();
  }
}

export function delegatedZone({ type, data }: Pick<NameRecord, "type" | "data">): ZoneId {
  return ZoneId.fromBytes(concat(uint(type, 4), data));
}

/** The record with each host name in it replaced. Malformed data is left as it is. */
export function mapHosts<R extends Pick<NameRecord, "type" | "data">>(record: R, change: (name: string) => string): R {
  const [, ...fields] = FORMS.get(record.type) ?? ["", hex];
  if (!fields.includes(host)) return record;
  try {
    const words = readFields(record);
    const parts = fields.map((field, i) => field.parse(field === host ? change(words[i] ?? "") : (words[i] ?? "")));
    return { ...record, data: concat(...parts) };
  } catch {
    return record;
  }
}
