// An ego as a file: exports, revocation certificates and business cards.
import { basename } from "node:path";
import type { Command } from "commander";
import { decodeText } from "../../../client/encoding/text";
import { messageOf } from "../../../client/errors";
import { cardLink, isCardLink } from "../../../client/names/keys/card";
import { exportEgo, gnunetKeyIn, importEgo, parseEgoFile, type EgoFile } from "../../../client/names/zones/ego-file";
import { normalizeLabel } from "../../../client/names/records/label";
import { RecordType } from "../../../client/names/records/record-type";
import { formatValue } from "../../../client/names/records/record-value";
import { Revocation } from "../../../client/names/keys/revocation";
import { Zone } from "../../../client/names/zones/zone";
import { ZoneContent } from "../../../client/names/zones/zone-content";
import { readBytes } from "../../../nodes/common/files";
import { cardPage } from "./card-page";
import { MAX_FILE_BYTES } from "../../../nodes/common/file-store";
import { note, print, usageError } from "../support/output";
import { addPetname, type PetnameFlags } from "../zone/import";
import { addBoardOptions, chooseEgo, deliver, hasBoard, homeEgos, homeStore } from "./context";
import { payingBoard, readingBoard, readInput, type BoardFlags } from "./context";

interface OutputFlags {
  output?: string;
}

interface CardFlags extends OutputFlags {
  nick?: string;
  line?: string[];
  link?: boolean;
}

const addOutputOption = (command: Command): Command => command.option("-o, --output <file>", "a new file to write");

export function defineFiles(command: Command): void {
  addOutputOption(command.command("export [name]"))
    .description("print an ego's private key and records, not encrypted")
    .action(async (name: string | undefined, { output }: OutputFlags) => {
      const file = await exportEgo(homeEgos(), (await chooseEgo(name)).name);
      deliver(JSON.stringify(file, null, 2), output, { secret: true });
    });
  addBoardOptions(command.command("import <file-or-link>"))
    .description("add an ego from our file or GNUnet's (- reads stdin), or the petname on a card's link")
    .option("-n, --name <name>", "use this name instead")
    .option("-z, --zone <ego>", "for a link: the zone that gets the petname")
    .option("-p, --public", "for a link: publish the petname")
    .action((source: string, flags: PetnameFlags) => (isCardLink(source) ? addPetname : importFile)(source, flags));
  addOutputOption(command.command("card [name]"))
    .description("make a page of business cards with a QR code, in HTML")
    .option("--nick <label>", "the petname to suggest (default: the zone's NICK, or the ego's name)")
    .option("--line <text>", "a line of text; give it up to four times", (line, lines: string[] = []) => [
      ...lines,
      line,
    ])
    .option("--link", "print the card's link alone")
    .action(card);
  addOutputOption(command.command("revocation [name]"))
    .description("make a revocation certificate to keep; nothing is revoked yet")
    .action(async (name: string | undefined, { output }: OutputFlags) => {
      deliver(Revocation.create((await chooseEgo(name)).key).export(), output, { secret: true });
      note("anyone who has this certificate can end the zone with loi ego revoke; keep it apart from the key");
    });
  addBoardOptions(command.command("revoke <certificate-file>"))
    .description("publish a revocation certificate, which ends its zone for good")
    .action(revoke);
}

/** One of ours, or one of GNUnet's, which has only the key and is named after its ego. */
function readEgoFile(path: string, name: string | undefined): EgoFile {
  const what = "the ego file";
  const bytes = readBytes(path === "-" ? 0 : path, what, MAX_FILE_BYTES);
  const key = gnunetKeyIn(bytes);
  if (!key) return parseEgoFile(decodeText(bytes, what), what);
  if (path === "-" && name === undefined) throw usageError("GNUnet's file does not name the ego; give a name with -n");
  return { name: name ?? basename(path), key, content: new ZoneContent({ records: [], published: [] }) };
}

async function importFile(path: string, flags: PetnameFlags): Promise<void> {
  if (flags.zone !== undefined || flags.public) note("warning: -z and -p are for a card's link, not for an ego's file");
  const file = readEgoFile(path, flags.name);
  const online = hasBoard(flags);
  const { key } = await importEgo(homeEgos(), { ...file, name: flags.name ?? file.name });
  print(key.id.toString());
  try {
    if (online) await new Zone(homeStore(), key).pull(await readingBoard(flags));
  } catch (error) {
    note(`warning: the records were not compared with the chain, and may be out of date: ${messageOf(error)}`);
  }
}

async function card(name: string | undefined, flags: CardFlags): Promise<void> {
  const ego = await chooseEgo(name);
  const own = (await new Zone(homeStore(), ego.key).list()).find(({ type }) => type === RecordType.NICK);
  const nick = normalizeLabel(flags.nick ?? (own ? formatValue(own) : ego.name).replace(/[.\s]+/g, "-"));
  const text = flags.link ? cardLink(ego.key.id, nick) : cardPage(ego.key.id, nick, flags.line ?? []);
  deliver(text, flags.output, { secret: false });
}

async function revoke(path: string, flags: BoardFlags): Promise<void> {
  const revocation = Revocation.parse(readInput(path, "the revocation certificate"));
  const board = await payingBoard(flags);
  if (!(await board.isRevoked(revocation.zone))) await board.revoke(revocation);
  note(`the zone ${revocation.zone.toString()} is revoked`);
}
