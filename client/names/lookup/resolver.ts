// Name resolution (RFC 9498, section 7): from the rightmost label to the left, one record set at a time.
import { quote } from "../../encoding/text";
import { LoIError } from "../../errors";
import { Identity } from "../../identity/identity";
import { Bindings } from "../zones/bindings";
import type { Board } from "../board/board";
import { boxPrefix, hasBoxUnder, unbox } from "../records/box";
import { looksLikeZoneKey, type Egos } from "../zones/egos";
import { APEX, splitName } from "../records/label";
import { earliest, isSupplemental, RecordFlag, type NameRecord } from "../records/record";
import { RecordSource } from "./record-source";
import { isDelegation, isSupported, leadsOn, parseType, RecordType as T, typeName } from "../records/record-type";
import { delegatedZone, formatValue, mapHosts, parseRecord, readFields } from "../records/record-value";
import { ZoneId } from "../keys/zone-key";

/** Record sets and DNS answers that one lookup may read. */
const MAX_STEPS = 128;
/** Redirects, aliases and DNS server names that one lookup may follow. */
const MAX_RESTARTS = 16;
const MAX_DNS_SERVERS = 4;
const IP_ADDRESS = /^(\d+(\.\d+){3}(:\d+)?|\[?[0-9a-f]*:[0-9a-f.]*:[0-9a-f:.]*(\]:\d+|\])?)$/;

export interface Answer {
  /** The records of the wanted type, and the supplemental ones that came with them. */
  records: NameRecord[];
  /** Whether the name has records of any type, or may have names below it, as a zone does. */
  exists: boolean;
}

/** Asks ordinary DNS: the server at an IP address, or with none the user's own. Gives nothing if there is none. */
export type DnsLookup = (name: string, type: number, server?: string) => Promise<Answer | undefined>;

export interface ResolverOptions {
  /** Without it, only the user's own zones resolve. */
  board?: Board;
  /** The user's egos and suffixes, as top-level domains. Their private records resolve too. */
  egos?: Egos;
  /** Answer only what is on the board, also for the user's own zones: for a resolver that serves other people. */
  publishedOnly?: boolean;
  /** For GNS2DNS, and for redirects and aliases that lead into DNS. */
  dns?: DnsLookup;
  /** How long an answer of the board is reused. 10 seconds if left out. */
  cacheMs?: number;
}

/** A zone on the way, and the name by which it was reached. */
interface Place {
  zone: ZoneId;
  name: string;
}

interface Lookup {
  type: number;
  left: { steps: number; restarts: number };
}

const NOTHING: Answer = { records: [], exists: false };

export class Resolver {
  readonly #source: RecordSource;

  constructor(private readonly options: ResolverOptions) {
    const { board, egos, publishedOnly, cacheMs = 10_000 } = options;
    this.#source = new RecordSource(board, publishedOnly ? undefined : egos, board?.now ?? Date.now, cacheMs);
  }

  /**
   * Looks up a name. An email address, or an identity, stands for the zone that is bound to it: the answer is the
   * delegation to that zone, or for another type the zone's own records.
   */
  async resolve(name: string | Identity, type: number | string = T.ANY): Promise<Answer> {
    const wanted = typeof type === "string" ? parseType(type) : type;
    const lookup = { type: wanted, left: { steps: MAX_STEPS, restarts: MAX_RESTARTS } };
    if (typeof name !== "string") return this.#bound(name, lookup);
    if (name.trim().indexOf("@") > 0) return this.#bound(Identity.from({ subject: name }), lookup);
    const start = await this.#startOf(splitName(name));
    if (start) return this.#walk(start.labels, start.place, lookup);
    throw new LoIError("unknown_suffix", `${quote(name)} ends in no ego, suffix or zone key; see loi ego list`);
  }

  /** Whether a name ends in an ego, a suffix or a zone key. Such a name must never be passed on to DNS. */
  async handles(name: string): Promise<boolean> {
    return (await this.suffixOf(name)) !== undefined;
  }

  /** @internal The ending of a name that is an ego, a suffix or a zone key. */
  async suffixOf(name: string): Promise<string | undefined> {
    const labels = name.toLowerCase().normalize("NFC").replace(/\.$/, "").split(".");
    const length = looksLikeZoneKey(labels.at(-1) ?? "") ? 1 : (await this.options.egos?.startOf(labels))?.length;
    return length === undefined ? undefined : labels.slice(-length).join(".");
  }

  async #bound(identity: Identity, lookup: Lookup): Promise<Answer> {
    const { board } = this.options;
    if (!board) throw new LoIError("network_needed", "bindings are on the chain; name a network to read them");
    const zone = await new Bindings(board).zoneOf(identity);
    if (!zone) return NOTHING;
    if (lookup.type !== T.ANY && !isDelegation(lookup.type)) return this.#walk([], placeOf(zone), lookup);
    return { records: [parseRecord(zone.type, zone.toString())], exists: true };
  }

  async #startOf(labels: string[], from?: Place): Promise<{ labels: string[]; place: Place } | undefined> {
    const last = labels.at(-1) ?? "";
    if (from && last === "+") return { labels: labels.slice(0, -1), place: from };
    if (looksLikeZoneKey(last)) return { labels: labels.slice(0, -1), place: placeOf(ZoneId.parse(last)) };
    const start = await this.options.egos?.startOf(labels);
    return (
      start && {
        labels: labels.slice(0, -start.length),
        place: { zone: start.zone, name: labels.slice(-start.length).join(".") },
      }
    );
  }

  async #walk(labels: string[], place: Place, lookup: Lookup): Promise<Answer> {
    const atApex = boxPrefix(labels);
    const boxed = atApex ? unbox(atApex, await this.#read(place, APEX, lookup)) : [];
    if (boxed.length > 0) return answer(boxed, place, lookup);

    const [rest, label = APEX] = [labels.slice(0, -1), labels.at(-1)];
    const records = await this.#read(place, label, lookup);
    const main = records.filter((record) => !isSupplemental(record));
    const leader = main.find(({ type }) => leadsOn(type));
    if (leader) {
      const alone = leader.type === T.GNS2DNS || main.length === 1;
      if (label === APEX || !alone) throw malformed(leader, place, "stands under @ or beside other records");
      return within(leader, await this.#follow(leader, records, rest, { ...place, label }, lookup));
    }
    const prefix = boxPrefix(rest);
    if (prefix) return answer(unbox(prefix, records), place, lookup);
    if (rest.length > 0 && rest[0] !== APEX) return { records: [], exists: hasBoxUnder(rest, records) };
    const alias = main.find(({ type }) => type === T.CNAME);
    const direct = answer(records, place, lookup);
    // A DNS resolver that hears that a name does not exist asks for nothing below it (RFC 8020).
    if (!direct.exists)
      return { records: [], exists: label === APEX || (await this.#holdsBoxes(label, place, lookup)) };
    if (!alias || direct.records.length > 0) return direct;
    const target = await this.#restart(splitName(fieldOf(alias, place)), place, lookup);
    // With no DNS at hand, the alias itself lets the caller go on.
    if (!target) return answer(records, place, { ...lookup, type: T.CNAME });
    return { ...within(alias, target), exists: true };
  }

  /** Whether a label such as `_tcp` has services below it, in the boxes of the zone itself. */
  async #holdsBoxes(label: string, place: Place, lookup: Lookup): Promise<boolean> {
    return label.startsWith("_") && hasBoxUnder([label], await this.#read(place, APEX, lookup));
  }

  async #follow(
    leader: NameRecord,
    set: NameRecord[],
    rest: string[],
    at: Place & { label: string },
    lookup: Lookup,
  ): Promise<Answer> {
    if (isDelegation(leader.type)) {
      const zone = delegatedZone(leader);
      if (rest.length > 0 || !isDelegation(lookup.type))
        return this.#walk(rest, { zone, name: `${at.label}.${at.name}` }, lookup);
      await this.#source.requireUnrevoked(zone);
      return { records: set, exists: true };
    }
    if (rest.length === 0 && lookup.type === leader.type) return answer(set, at, lookup);
    const below = rest.filter((label) => label !== APEX);
    if (leader.type === T.GNS2DNS)
      return this.#delegateToDns(
        set.filter(({ type }) => type === T.GNS2DNS),
        below,
        at,
        lookup,
      );
    const target = splitName(fieldOf(leader, at)).filter((label) => label !== APEX);
    return (await this.#restart([...below, ...target], at, lookup)) ?? noDns(target.join("."));
  }

  /** Goes on with another name, in GNS or else in DNS. Gives nothing if that needs a DNS server and there is none. */
  async #restart(labels: string[], from: Place | undefined, lookup: Lookup): Promise<Answer | undefined> {
    spend(lookup, "restarts");
    const start = await this.#startOf(labels, from);
    return start ? this.#walk(start.labels, start.place, lookup) : this.options.dns?.(labels.join("."), lookup.type);
  }

  async #delegateToDns(records: NameRecord[], rest: string[], place: Place, lookup: Lookup): Promise<Answer> {
    const targets = records.map((record) => fieldOf(record, place).split("@"));
    const domain = targets[0]?.[0] ?? "";
    if (targets.some(([name]) => name !== domain))
      throw malformed({ type: T.GNS2DNS }, place, "disagrees with another");
    let failure: unknown;
    for (const [, server = ""] of targets.slice(0, MAX_DNS_SERVERS)) {
      try {
        return await this.#askDns(
          [...rest, domain].join("."),
          domain,
          await this.#addressOf(server, place, lookup),
          lookup,
        );
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }

  async #addressOf(server: string, place: Place, lookup: Lookup): Promise<string> {
    if (IP_ADDRESS.test(server)) return server;
    for (const type of [T.A, T.AAAA]) {
      const found = (await this.#restart(splitName(server), place, { ...lookup, type })) ?? noDns(server);
      const address = found.records.find((record) => record.type === type);
      if (address) return formatValue(address);
    }
    throw new LoIError("dns_failed", `the DNS server ${quote(server)} has no address`);
  }

  async #askDns(name: string, domain: string, server: string, lookup: Lookup): Promise<Answer> {
    spend(lookup, "steps");
    const found = (await this.options.dns?.(name, lookup.type, server)) ?? noDns(name);
    const [alias] = found.records;
    if (alias?.type !== T.CNAME || lookup.type === T.CNAME || lookup.type === T.ANY) return found;
    const target = formatValue(alias);
    if (`.${target}`.endsWith(`.${domain}`)) {
      spend(lookup, "restarts");
      return within(alias, await this.#askDns(target, domain, server, lookup));
    }
    return within(alias, (await this.#restart(splitName(target), undefined, lookup)) ?? found);
  }

  async #read(place: Place, label: string, lookup: Lookup): Promise<NameRecord[]> {
    spend(lookup, "steps");
    const records = await this.#source.records(place.zone, label);
    const unknown = records.find(({ type, flags }) => flags & RecordFlag.CRITICAL && !isSupported(type));
    if (!unknown) return records;
    const what = `${quote(`${label}.${place.name}`)} has a critical ${typeName(unknown.type)} record`;
    throw new LoIError("unsupported_record", `${what}, which this release cannot process`);
  }
}

function placeOf(zone: ZoneId): Place {
  return { zone, name: zone.toString().toLowerCase() };
}

function spend({ left }: Lookup, what: keyof Lookup["left"]): void {
  if (--left[what] >= 0) return;
  const limit = what === "steps" ? `${MAX_STEPS} steps` : `${MAX_RESTARTS} redirects`;
  throw new LoIError("resolution_loop", `the lookup took more than ${limit}; the records lead in a loop`);
}

/** The wanted records of a final set, with relative names made whole. */
function answer(set: readonly NameRecord[], place: Place, { type }: Lookup): Answer {
  const main = set.filter((record) => !isSupplemental(record));
  const wanted = main.filter((record) => type === T.ANY || record.type === type);
  const records = wanted.length > 0 ? [...wanted, ...set.filter(isSupplemental)] : [];
  const expand = (host: string): string => host.replace(/(?<=^|\.)\+$/, () => place.name);
  return { records: records.map((record) => mapHosts(record, expand)), exists: main.length > 0 };
}

/** An answer lasts no longer than the record that led to it. */
function within({ expiry }: NameRecord, { records, exists }: Answer): Answer {
  return { records: records.map((record) => ({ ...record, expiry: earliest([record.expiry, expiry]) })), exists };
}

function fieldOf(record: NameRecord, place: Place): string {
  try {
    return readFields(record).join(" ");
  } catch {
    throw malformed(record, place, "is malformed");
  }
}

function malformed({ type }: Pick<NameRecord, "type">, place: Place, fault: string): LoIError {
  return new LoIError("invalid_record", `a ${typeName(type)} record in ${quote(place.name)} ${fault}`);
}

function noDns(name: string): never {
  throw new LoIError("dns_needed", `the name leads to ${quote(name)} in DNS; name a DNS server with --fallback`);
}
