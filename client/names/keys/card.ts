// The link on a business card, in the form that gnunet-qr reads: gnunet://gns/{zTLD}/{nickname}
import { unwrapPasted } from "../../encoding/text";
import { LoIError } from "../../errors";
import { APEX, normalizeLabel } from "../records/label";
import { ZoneId } from "./zone-key";

const MAX_LINK_CHARS = 1024;

export function cardLink(zone: ZoneId, nick: string): string {
  return `gnunet://gns/${zone.toString()}/${encodeURIComponent(normalizeLabel(nick))}`;
}

export function isCardLink(text: string): boolean {
  return /^gnunet:/i.test(unwrapPasted(text));
}

export function parseCardLink(text: string): { zone: ZoneId; nick: string } {
  const [, key, escaped] = /^gnunet:\/\/gns\/(\w+)\/([^/]+)\/?$/i.exec(unwrapPasted(text)) ?? [];
  const nick = text.length <= MAX_LINK_CHARS && escaped && decode(escaped);
  if (key && nick && normalizeLabel(nick) !== APEX) return { zone: ZoneId.parse(key), nick: normalizeLabel(nick) };
  throw new LoIError("invalid_card", "the link of a card looks like gnunet://gns/ZONEKEY/nickname");
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}
