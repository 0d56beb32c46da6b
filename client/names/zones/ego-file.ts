// An ego with its records, as one JSON text: what is exported to a file, and what a backup encrypts.
import { z } from "zod";
import { toBigInt } from "../../encoding/bytes";
import { parsedBy, versionField } from "../../encoding/fields";
import { parseJson, validate } from "../../encoding/json";
import { egoName, storedKeyFields, zoneFileOf, type Ego, type Egos } from "./egos";
import { RecordType } from "../records/record-type";
import { writeStored } from "../store";
import { readZone } from "./zone";
import { ZoneContent, zoneFields } from "./zone-content";
import { ZoneKey } from "../keys/zone-key";

const egoFileSchema = z.strictObject({
  version: versionField,
  name: parsedBy(egoName),
  ...storedKeyFields,
  records: zoneFields.records.default([]),
  published: zoneFields.published.default([]),
});

export interface EgoFile extends Ego {
  content: ZoneContent;
}

export async function exportEgo(
  egos: Egos,
  name: string,
  { keyOnly = false }: { keyOnly?: boolean } = {},
): Promise<object> {
  const ego = await egos.get(name);
  const content = keyOnly ? {} : (await readZone(egos.store, ego.key.id)).toJSON();
  return { version: 1, name: ego.name, type: ego.key.id.type, secret: ego.key.exportSecret(), ...content };
}

export function parseEgoFile(text: string, what: string): EgoFile {
  const file = validate(egoFileSchema, parseJson(text, what), what);
  return { name: file.name, key: ZoneKey.from(file.type, file.secret), content: new ZoneContent(file) };
}

/** The key in a file of GNUnet's egos folder: the zone type (4 bytes) and 32 secret bytes. Nothing for another file. */
export function gnunetKeyIn(bytes: Uint8Array): ZoneKey | undefined {
  const type = bytes.length === 36 ? Number(toBigInt(bytes.subarray(0, 4))) : undefined;
  const secret = bytes.slice(4);
  if (type === RecordType.EDKEY) return ZoneKey.from("EDKEY", secret);
  // GNUnet stores this scalar with its lowest byte first; RFC 9498 and we, with its highest.
  return type === RecordType.PKEY ? ZoneKey.from("PKEY", secret.reverse()) : undefined;
}

export function importEgo(egos: Egos, { name, key, content }: EgoFile): Promise<Ego> {
  // The records go first: a crash in between then leaves an import that can be repeated.
  return egos.addAfter(name, key, () => writeStored(egos.store, zoneFileOf(key.id), content.toJSON()));
}
