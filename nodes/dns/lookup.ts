// Ordinary DNS for the resolver: GNS2DNS delegations, and names that redirects lead to.
import { BlockList, isIPv6 } from "node:net";
import { encode, RECURSION_DESIRED } from "dns-packet";
import { LoIError } from "../../client/errors";
import { micros } from "../../client/names/records/record";
import { encodeName } from "../../client/names/records/record-name";
import { RecordType } from "../../client/names/records/record-type";
import { formatValue } from "../../client/names/records/record-value";
import type { DnsLookup } from "../../client/names/lookup/resolver";
import { dnsFailure, exchange, parseServer, type DnsServer } from "./exchange";
import { fromAnswer, rawType, RCODE, rcodeOf, toAscii, type DnsRecord } from "./packet";

const MAX_ALIASES = 16;

const LOCAL = new BlockList();
for (const range of "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.168.0.0/16 224.0.0.0/3 ::/127 fc00::/7 fe80::/10 ff00::/8".split(
  " ",
)) {
  const [address = "", bits] = range.split("/");
  LOCAL.addSubnet(address, Number(bits), isIPv6(address) ? "ipv6" : "ipv4");
}

/** Loopback, a private network and the like. */
export function isLocalAddress(address: string): boolean {
  return LOCAL.check(address, isIPv6(address) ? "ipv6" : "ipv4");
}

export interface LookupOptions {
  /** The user's own DNS server. Without one, no name that is not delegated is looked up. */
  fallback?: DnsServer;
  /** Let GNS2DNS records name servers on loopback or a private network. Anyone's zone can hold such a record. */
  allowLocal?: boolean;
  timeoutMs?: number;
  now?: () => number;
}

export function dnsLookup({ fallback, allowLocal, timeoutMs, now = Date.now }: LookupOptions = {}): DnsLookup {
  return async (unicodeName, type, address) => {
    const server = address === undefined ? fallback : parseServer(address);
    if (!server) return undefined;
    if (server !== fallback && !allowLocal && isLocalAddress(server.host)) {
      const what = `a GNS2DNS record names ${server.host}, which is not a public address`;
      throw new LoIError("local_dns_refused", `${what}; add --allow-local-dns if you trust it`);
    }
    if (type > 65535) return { records: [], exists: false };
    const name = toAscii(unicodeName);
    encodeName(name);
    const query = encode({ flags: RECURSION_DESIRED, questions: [{ name, type: rawType(type) }] });
    let { packet } = await exchange(server, query, false, timeoutMs);
    if (packet.flag_tc) ({ packet } = await exchange(server, query, true, timeoutMs));
    const rcode = rcodeOf(packet);
    if (rcode === RCODE.NXDOMAIN) return { records: [], exists: false };
    if (rcode !== RCODE.NOERROR) throw dnsFailure(server, `answered with error ${rcode}`);
    const found = recordsFor(name, type, (packet.answers ?? []).map(fromAnswer));
    const records = found.map(({ type, data, ttl }) => ({ type, data, flags: 0, expiry: micros(now() + 1000 * ttl) }));
    return { records, exists: true };
  };
}

/** Follows the aliases within an answer. If they lead out of it, the result is the last alias. */
function recordsFor(start: string, type: number, answers: readonly DnsRecord[]): DnsRecord[] {
  let [name, ttl] = [start, Infinity];
  let last: DnsRecord[] = [];
  for (let aliases = 0; aliases < MAX_ALIASES; aliases++) {
    const own = answers.filter((each) => each.name === name).map((each) => ({ ...each, ttl: Math.min(ttl, each.ttl) }));
    const wanted = own.filter((each) => type === RecordType.ANY || each.type === type);
    const alias = own.find((each) => each.type === RecordType.CNAME);
    if (wanted.length > 0) return wanted;
    if (!alias) break;
    [name, ttl, last] = [formatValue(alias).toLowerCase(), alias.ttl, [alias]];
  }
  return last;
}
