// A client is a zone: its id is the zone's key, and its name and redirect URIs are records at the zone's apex.
import { hasCode } from "../../client/errors";
import { isSecureUrl } from "../../client/http/fetch";
import type { Board } from "../../client/names/board/board";
import { RecordType } from "../../client/names/records/record-type";
import { ZoneId } from "../../client/names/keys/zone-key";

const MAX_REDIRECTS = 32;
const MAX_DESCRIPTION_CHARS = 200;

export interface Site {
  zone: ZoneId;
  /** A stranger's text. */
  description: string;
  redirectUris: string[];
}

export async function findSite(board: Board, clientId: string): Promise<Site | undefined> {
  try {
    const zone = ZoneId.parse(clientId.slice(0, 100));
    if (zone.toString() !== clientId) return undefined;
    const records = await board.read(zone, "@");
    const texts = (type: number): string[] =>
      records.filter((record) => record.type === type).map(({ data }) => new TextDecoder().decode(data));
    const redirectUris = texts(RecordType.RECLAIM_OIDC_REDIRECT).filter(
      (uri) => isSecureUrl(uri) && !uri.includes("#"),
    );
    const description = texts(RecordType.RECLAIM_OIDC_CLIENT)[0]?.slice(0, MAX_DESCRIPTION_CHARS) ?? "";
    return redirectUris.length > 0
      ? { zone, description, redirectUris: redirectUris.slice(0, MAX_REDIRECTS) }
      : undefined;
  } catch (error) {
    if (hasCode(error, "invalid_zone", "zone_revoked")) return undefined;
    throw error;
  }
}
