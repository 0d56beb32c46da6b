import { quote } from "../../client/encoding/text";
import { LoIError } from "../../client/errors";
import { RecordType, type Resolver } from "../../client/names";
import { decodeVpn, type Vpn } from "../../client/names/records/vpn";
import { PROTOCOL_NUMBERS, type Protocol } from "./protocol";

/** The service in a name's VPN record for this protocol. Nothing if the name has no VPN record at all. */
export async function findService(resolver: Resolver, name: string, protocol: Protocol): Promise<Vpn | undefined> {
  const records = (await resolver.resolve(name, RecordType.VPN)).records.filter(({ type }) => type === RecordType.VPN);
  if (records.length === 0) return undefined;
  for (const { data } of records) {
    try {
      const vpn = decodeVpn(data);
      if (vpn.protocol === PROTOCOL_NUMBERS[protocol] && vpn.address !== "") return vpn;
    } catch {
      // Another of its records may be sound.
    }
  }
  const fault = `${quote(name)} has no VPN record for ${protocol.toUpperCase()} with an exit's address`;
  throw new LoIError("invalid_record", `${fault}; loi exit prints one`);
}
