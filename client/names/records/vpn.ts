// A VPN record has GNUnet's bytes: the exit's key (32) ‖ protocol (2) ‖ service ‖ 0. With no peer network to find the
// exit in, the service is written `name@host:port`.
import { base32crockford } from "@scure/base";
import { concat, utf8 } from "../../encoding/bytes";
import { strictText } from "./record-name";
import { Reader, uint } from "./wire";

export interface Vpn {
  /** 6 for TCP, 17 for UDP. */
  protocol: number;
  /** The exit's Ed25519 key. */
  key: Uint8Array;
  service: string;
  /** `host:port`. Empty in a record that GNUnet wrote. */
  address: string;
}

const TEXT = /^(tcp|udp|\d{1,5})\s+([0-9a-z]{52})\s+([!-?A-~]{1,255})(?:@([!-~]{1,300}))?$/i;

export function formatVpn({ protocol, key, service, address }: Vpn): string {
  return `${protocol} ${base32crockford.encode(key)} ${service}${address && `@${address}`}`;
}

/** From text to bytes. Throws if it is malformed. */
export function encodeVpn(text: string): Uint8Array {
  const [, protocol = "", key = "", service, address] = TEXT.exec(text) ?? [];
  if (service === undefined) throw new RangeError("malformed value");
  const number = { tcp: 6, udp: 17 }[protocol.toLowerCase()] ?? Number(protocol);
  return concat(base32crockford.decode(key), uint(number, 2), utf8(`${service}${address ? `@${address}` : ""}\0`));
}

/** Throws if the bytes are malformed. */
export function decodeVpn(data: Uint8Array): Vpn {
  const reader = new Reader(data);
  const [key, protocol, rest] = [reader.take(32), reader.uint(2), strictText(reader.take())];
  const [, service, address = ""] = /^([!-?A-~]{1,255})(?:@([!-~]{1,300}))?\0$/.exec(rest) ?? [];
  if (service === undefined) throw new RangeError("malformed value");
  return { protocol, key, service, address };
}
