import { quote } from "../encoding/text";
import { LoIError } from "../errors";
import { ZoneId } from "../names/keys/zone-key";
import type { Resolver } from "../names/lookup/resolver";
import { RecordType } from "../names/records/record-type";
import { formatValue } from "../names/records/record-value";

/** The ego in a name's PHONE record. */
export async function findPhone(resolver: Resolver, name: string): Promise<ZoneId> {
  const { records } = await resolver.resolve(name, RecordType.PHONE);
  for (const record of records) {
    try {
      if (record.type === RecordType.PHONE) return ZoneId.parse(formatValue(record));
    } catch {
      // GNUnet's own records name a peer that we cannot reach. Another may be ours.
    }
  }
  const advice = "its owner gets one from /address in loi call";
  throw new LoIError("no_records", `${quote(name)} has no PHONE record with an ego's key; ${advice}`);
}
