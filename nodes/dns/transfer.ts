import { encode } from "dns-packet";
import { LoIError } from "../../client/errors";
import { encodeName } from "../../client/names/records/record-name";
import { RecordType } from "../../client/names/records/record-type";
import { dnsFailure, replies, type DnsServer } from "./exchange";
import { AXFR, fromAnswer, rawType, rcodeOf, toAscii, type DnsRecord } from "./packet";

/** The limit for a zone, as a file or a transfer. */
export const MAX_ZONE_BYTES = 4 * 1024 * 1024;
const TRANSFER_TIMEOUT_MS = 60_000;

/** All the records of a DNS zone, by AXFR (RFC 5936). They come between two copies of its SOA. */
export async function transferZone(server: DnsServer, domain: string): Promise<DnsRecord[]> {
  const name = toAscii(domain);
  encodeName(name);
  const query = encode({ questions: [{ name, type: rawType(AXFR) }] });
  const records: DnsRecord[] = [];
  let size = 0;
  for await (const { message, packet } of replies(server, query, true, TRANSFER_TIMEOUT_MS)) {
    if (rcodeOf(packet) !== 0) throw dnsFailure(server, `refused the transfer (error ${rcodeOf(packet)})`);
    size += message.length;
    if (size > MAX_ZONE_BYTES) throw new LoIError("too_large", `the zone is larger than ${MAX_ZONE_BYTES} bytes`);
    for (const record of (packet.answers ?? []).map(fromAnswer)) {
      const isSoa = record.type === RecordType.SOA;
      if (records.length === 0 && !isSoa) throw dnsFailure(server, "did not begin the transfer with an SOA record");
      if (records.length > 0 && isSoa) return records;
      records.push(record);
    }
  }
  throw dnsFailure(server, "broke off the transfer; nothing was imported");
}
