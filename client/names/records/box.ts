// A BOX holds the record that DNS would keep under _service._protocol.label:
//   protocol (2) ‖ port (2) ‖ type (4) ‖ data
import { concat, equalBytes } from "../../encoding/bytes";
import type { NameRecord } from "./record";
import { RecordType } from "./record-type";
import { PROTOCOLS } from "./record-value";
import { Reader, uint } from "./wire";

const PORTS = new Map(
  Object.entries({
    ...{ ftp: 21, ssh: 22, smtp: 25, http: 80, kerberos: 88, pop3: 110, ntp: 123, imap: 143, ldap: 389, https: 443 },
    ...{ submissions: 465, submission: 587, ldaps: 636, imaps: 993, pop3s: 995, sip: 5060, sips: 5061 },
    ...{ "xmpp-client": 5222, "xmpp-server": 5269 },
  }),
);

/** The first four bytes of the boxes for two labels such as `_443` or `_https`, and `_tcp`. */
export function boxPrefix(labels: readonly string[]): Uint8Array | undefined {
  if (labels.length !== 2 || !labels.every((label) => label.startsWith("_"))) return undefined;
  const [service = "", protocol = ""] = labels.map((label) => label.slice(1));
  const port = /^\d{1,5}$/.test(service) ? Number(service) : PORTS.get(service);
  const number = PROTOCOLS[protocol.toUpperCase()];
  return number && port !== undefined && port < 65536 ? concat(uint(number, 2), uint(port, 2)) : undefined;
}

/** Whether the labels are a protocol such as `_tcp`, and one of the records is a box for it. */
export function hasBoxUnder(labels: readonly string[], records: readonly NameRecord[]): boolean {
  const protocol = boxPrefix(["_0", ...labels])?.subarray(0, 2);
  return (
    protocol !== undefined &&
    records.some(({ type, data }) => type === RecordType.BOX && equalBytes(data.subarray(0, 2), protocol))
  );
}

export function box<R extends Pick<NameRecord, "type" | "data">>(prefix: Uint8Array, record: R): R {
  return { ...record, type: RecordType.BOX, data: concat(prefix, uint(record.type, 4), record.data) };
}

export function unbox(prefix: Uint8Array, records: readonly NameRecord[]): NameRecord[] {
  return records
    .filter(({ type, data }) => type === RecordType.BOX && data.length >= 8 && equalBytes(data.subarray(0, 4), prefix))
    .map((record) => ({ ...record, type: new Reader(record.data.subarray(4)).uint(4), data: record.data.slice(8) }));
}
