// Turns a DNS zone into GNS zones. A label holds no dot, so a.b.example.org needs a zone for b: it becomes the ego
// b.PARENT, with a key derived from its parent's.
import { quote } from "../../../client/encoding/text";
import { hasCode, LoIError, messageOf } from "../../../client/errors";
import { box, boxPrefix } from "../../../client/names/records/box";
import { egoName, Egos, EGOS_FILE, zoneFileOf, type Ego } from "../../../client/names/zones/egos";
import { APEX, normalizeLabel } from "../../../client/names/records/label";
import type { NameRecord } from "../../../client/names/records/record";
import { RecordType as T } from "../../../client/names/records/record-type";
import { formatValue, mapHosts, parseRecord } from "../../../client/names/records/record-value";
import { MemoryStore } from "../../../client/names/store";
import { Zone } from "../../../client/names/zones/zone";
import type { ZoneRecord } from "../../../client/names/zones/zone-content";
import { ZoneKey } from "../../../client/names/keys/zone-key";
import { toUnicode, type DnsRecord } from "../../../nodes/dns/packet";

const MAX_RECORDS = 10_000;
const MAX_SUBZONES = 100;
/** RRSIG, NSEC, DNSKEY, NSEC3, NSEC3PARAM, CDS, CDNSKEY and ZONEMD: GNS has signatures of its own. */
const DNSSEC = [46, 47, 48, 50, 51, 59, 60, 63];

/** What every imported record gets. */
export type ImportSettings = Pick<ZoneRecord, "public" | "expiry" | "lifetime">;

interface Placed {
  /** The labels below the domain, left to right. */
  path: string[];
  record: Pick<NameRecord, "type" | "data"> & Partial<NameRecord>;
  /** Set for a record that goes in a box. */
  prefix?: Uint8Array;
}

export interface Imported {
  egos: Ego[];
  count: number;
  warnings: string[];
}

/** The labels of `name` below `domain`, or nothing if it is not in there. */
function below(name: string, domain: string): string[] | undefined {
  const [labels, ending] = [toUnicode(name).split("."), toUnicode(domain).split(".")];
  return labels.slice(-ending.length).join(".") === ending.join(".") ? labels.slice(0, -ending.length) : undefined;
}

/** Where each record goes. Name servers of subdomains become GNS2DNS, and services become boxes. */
function place(origin: string, records: readonly DnsRecord[], warnings: string[]): Placed[] {
  const cuts = new Set(
    records.filter(({ type, name }) => type === T.NS && below(name, origin)?.length).map(({ name }) => name),
  );
  const isCutOff = (name: string): boolean => name.split(".").some((_, i, all) => cuts.has(all.slice(i).join(".")));
  const addresses = records.filter(({ type }) => type === T.A || type === T.AAAA);
  return records.flatMap((record): Placed[] => {
    const { name, type } = record;
    const path = below(name, origin);
    if (!path || path.includes("*")) {
      warnings.push(`skipped ${quote(name)}: ${path ? "GNS has no wildcards" : `it is not in ${origin}`}`);
      return [];
    }
    if (type === T.NS && cuts.has(name)) {
      const host = formatValue(record).toLowerCase();
      const glue = addresses.filter((each) => each.name === host).map(formatValue);
      return (glue.length > 0 ? glue : [host]).map((server) => ({
        path,
        record: parseRecord(T.GNS2DNS, `${name}@${server}`),
      }));
    }
    if (type === T.NS || DNSSEC.includes(type) || isCutOff(name)) return [];
    const prefix = type === T.CNAME ? undefined : boxPrefix(path.slice(0, 2));
    return [{ path: prefix ? path.slice(2) : path, record, prefix }];
  });
}

/** Imported records replace those of their label and type. Nothing is published. */
export async function importZone(
  egos: Egos,
  root: Ego,
  { origin, records }: { origin: string; records: readonly DnsRecord[] },
  settings: ImportSettings,
): Promise<Imported> {
  if (records.length > MAX_RECORDS) throw new LoIError("too_large", `the zone has more than ${MAX_RECORDS} records`);
  const warnings: string[] = [];
  const placed = place(origin, records, warnings);
  const parents = new Set(placed.map(({ path }) => path.slice(1).join(".")).flatMap(endingsOf));
  if (parents.size > MAX_SUBZONES) throw new LoIError("too_large", `the zone needs more than ${MAX_SUBZONES} subzones`);
  const zones = new Map<string, Ego & { records: ZoneRecord[] }>([["", { ...root, records: [] }]]);

  function zoneAt([label = "", ...rest]: string[]): Ego & { records: ZoneRecord[] } {
    const path = [label, ...rest].join(".");
    const known = zones.get(path);
    if (known) return known;
    const parent = zoneAt(rest);
    const key = ZoneKey.from("EDKEY", parent.key.deriveSecret(`subzone ${normalizeLabel(label)}`));
    parent.records.push({ ...parseRecord(T.EDKEY, key.id.toString()), ...settings, label });
    const zone = { name: egoName(`${label}.${parent.name}`), key, records: [] };
    zones.set(path, zone);
    return zone;
  }

  for (const { path, record, prefix } of placed) {
    const [label = APEX, ...home] = parents.has(path.join(".")) ? [APEX, ...path] : path;
    const relative = (host: string): string => {
      const [near, far] = [below(host, [...home, origin].join(".")), below(host, origin)];
      return (near ? [...near, "+"] : far ? [...far, root.key.id.toString()] : [host]).join(".");
    };
    const { type, data } = prefix ? box(prefix, mapHosts(record, relative)) : mapHosts(record, relative);
    try {
      zoneAt(home).records.push({ type, data, flags: record.flags ?? 0, ...settings, label: normalizeLabel(label) });
    } catch (error) {
      throw new LoIError("invalid_name", `${quote([...path, origin].join("."))}: ${messageOf(error)}`);
    }
  }
  await keep(egos, [...zones.values()]);
  return { egos: [...zones.values()], count: placed.length, warnings };
}

/** "a.b" gives "a.b" and "b". */
function endingsOf(name: string): string[] {
  return name === "" ? [] : name.split(".").map((_, i, labels) => labels.slice(i).join("."));
}

async function keep(egos: Egos, zones: readonly (Ego & { records: ZoneRecord[] })[]): Promise<void> {
  // A trial on a copy finds every conflict before anything is changed.
  const copy = new MemoryStore();
  for (const name of [EGOS_FILE, ...zones.map(({ key }) => zoneFileOf(key.id))]) {
    await copy.write(name, await egos.store.read(name));
  }
  for (const store of [copy, egos.store]) {
    for (const { name, key, records } of zones) {
      await new Egos(store).add(name, key).catch((error: unknown) => {
        if (!hasCode(error, "key_exists")) throw error;
      });
      await new Zone(store, key).add(records, { replace: true });
    }
  }
}
