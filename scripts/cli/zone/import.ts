import { isCardLink, parseCardLink } from "../../../client/names/keys/card";
import { normalizeLabel } from "../../../client/names/records/label";
import { parseRecord } from "../../../client/names/records/record-value";
import { Zone } from "../../../client/names/zones/zone";
import { parseServer } from "../../../nodes/dns/exchange";
import { MAX_ZONE_BYTES, transferZone } from "../../../nodes/dns/transfer";
import { parseZoneFile, type ZoneFile } from "./bind-file";
import { importZone } from "./from-dns";
import { chooseEgo, homeEgos, homeStore, readInput } from "../ego/context";
import { note, usageError } from "../support/output";
import { NO_EXPIRY, type Expiry } from "./expiry";
import { publishEdits, type PublishFlags } from "./publish";

export interface PetnameFlags extends PublishFlags {
  zone?: string;
  name?: string;
  public?: boolean;
}

interface ImportFlags extends PetnameFlags {
  origin?: string;
  transfer?: string;
  expiration?: Expiry;
}

/** Delegates the card's nickname in one of the user's zones. With no ego, it becomes a suffix. */
export async function addPetname(link: string, flags: PetnameFlags): Promise<void> {
  const { zone, nick } = parseCardLink(link);
  const label = normalizeLabel(flags.name ?? nick);
  if (flags.zone === undefined && (await homeEgos().list()).length === 0) {
    // A stranger's card must not be able to take over a suffix such as com.
    if (flags.name === undefined)
      throw usageError(`there is no ego to hold the petname; create one, or add -n ${label} to make it a suffix`);
    await homeEgos().setSuffix(label, zone);
    return note(`names that end in .${label} now lead to this zone`);
  }
  const ego = await chooseEgo(flags.zone);
  const record = { ...parseRecord(zone.type, zone.toString()), label, public: flags.public ?? false };
  await new Zone(homeStore(), ego.key).add([record]);
  note(`names that end in .${label}.${ego.name} now lead to this zone`);
  await publishEdits([ego], flags);
}

async function sourceOf(path: string | undefined, { origin, transfer }: ImportFlags): Promise<ZoneFile> {
  if (path !== undefined && transfer === undefined) {
    return parseZoneFile(readInput(path, "the zone file", MAX_ZONE_BYTES), origin);
  }
  if (path !== undefined || transfer === undefined || origin === undefined) {
    throw usageError("give a zone file, or --transfer SERVER and --origin DOMAIN");
  }
  const domain = origin.trim().toLowerCase().replace(/\.$/, "");
  return { origin: domain, records: await transferZone(parseServer(transfer, { byName: true }), domain), warnings: [] };
}

export async function runImport(path: string | undefined, flags: ImportFlags): Promise<void> {
  if (path !== undefined && isCardLink(path)) {
    if (flags.origin ?? flags.transfer ?? flags.expiration)
      note("warning: a card's link takes no --origin, --transfer or -e");
    return addPetname(path, flags);
  }
  const ego = await chooseEgo(flags.zone);
  const source = await sourceOf(path, flags);
  const settings = { ...(flags.expiration ?? NO_EXPIRY), public: flags.public ?? false };
  const { egos, count, warnings } = await importZone(homeEgos(), ego, source, settings);
  for (const warning of [...source.warnings, ...warnings]) note(`warning: ${warning}`);
  const visibility = settings.public ? "public" : "private (-p makes them public)";
  note(`imported ${count} records of ${source.origin} into ${egos.map(({ name }) => name).join(", ")}, ${visibility}`);
  await publishEdits(egos, flags);
}
