import type { Command } from "commander";
import { quote } from "../../../client/encoding/text";
import type { ZoneType } from "../../../client/names/keys/schemes";
import { ZoneId } from "../../../client/names/keys/zone-key";
import { withExamplesUnder } from "../support/examples";
import { note, print, printJson, printTable, usageError } from "../support/output";
import { defineBindings } from "./bindings";
import { homeEgos } from "./context";
import { defineFiles } from "./files";

interface ListFlags {
  ego?: string;
  quiet?: boolean;
  json?: boolean;
}

/** gnunet-identity's way to say what to do. */
interface GnunetFlags extends ListFlags {
  create?: string;
  delete?: string;
  display?: boolean;
  type?: ZoneType;
}

function zoneType(text: string): ZoneType {
  const type = text.trim().toUpperCase();
  if (type === "EDKEY" || type === "PKEY") return type;
  throw usageError("--type is EDKEY or PKEY");
}

const addTypeOption = (command: Command): Command =>
  command.option("-t, --type <type>", "the key type: EDKEY (the default) or PKEY", zoneType);

const addListOptions = (command: Command): Command =>
  command
    .option("-e, --ego <name>", "list this ego alone")
    .option("-q, --quiet", "print zone keys alone")
    .option("--json", "print JSON");

export function define(command: Command): void {
  addListOptions(addTypeOption(command))
    .option("-C, --create <name>", "the same as create")
    .option("-D, --delete <name>", "the same as delete")
    .option("-d, --display", "the same as list")
    .argument("[command]")
    .usage("[command] [options]")
    .action(async (unknown: string | undefined, flags: GnunetFlags) => {
      if (unknown !== undefined) throw usageError(`there is no command ${quote(unknown)}; see --help`);
      if (flags.create === undefined && flags.delete === undefined && !flags.display) command.help({ error: true });
      if (flags.delete !== undefined) await remove(flags.delete);
      if (flags.create !== undefined) await create(flags.create, flags);
      if (flags.display) await list(flags);
    });
  addTypeOption(command.command("create <name>"))
    .description("make a zone key, and print its public half")
    .option("--json", "print JSON")
    .action((name: string, _flags, self: Command) => create(name, self.optsWithGlobals()));
  addListOptions(command.command("list"))
    .description("print each ego as NAME - ZONEKEY - TYPE")
    .action((_flags, self: Command) => list(self.optsWithGlobals()));
  command
    .command("rename <name> <new-name>")
    .description("change an ego's local name")
    .action((name: string, newName: string) => homeEgos().rename(name, newName));
  command.command("delete <name>").description("forget an ego's key and records, for good").action(remove);
  command
    .command("suffix [suffix] [zone-key]")
    .description("make names that end in a suffix start in someone's zone, or list the suffixes")
    .option("--remove", "remove the suffix")
    .option("--json", "print JSON")
    .action(suffix);
  defineFiles(command);
  defineBindings(command);
  withExamplesUnder(command, {
    create: "loi ego create alice",
    list: "loi ego list",
    rename: "loi ego rename alice home",
    delete: "loi ego delete home",
    suffix: "loi ego suffix club ZONE_KEY",
    export: "loi ego export alice -o alice.json",
    import: "loi ego import ~/.local/share/gnunet/identity/egos/alice",
    card: "loi ego card alice -o cards.html",
    revocation: "loi ego revocation alice -o revocation.json",
    revoke: "loi ego revoke revocation.json",
    bind: "loi ego bind alice -e alice@oldcrypto.com",
    unbind: "loi ego unbind -e alice@oldcrypto.com",
    backup: "loi ego backup alice",
    restore: "loi ego restore",
  });
}

async function create(name: string, { type, json }: GnunetFlags): Promise<void> {
  const ego = await homeEgos().create(name, type);
  if (json) printJson({ name: ego.name, zone: ego.key.id, type: ego.key.id.type });
  else print(ego.key.id.toString());
}

async function list({ ego, quiet, json }: ListFlags): Promise<void> {
  const egos = ego === undefined ? await homeEgos().list() : [await homeEgos().get(ego)];
  const rows = egos.map(({ name, key }) => ({ name, zone: key.id.toString(), type: key.id.type }));
  if (json) return printJson(rows);
  for (const { name, zone, type } of rows) print(quiet ? zone : `${name} - ${zone} - ${type}`);
}

async function remove(name: string): Promise<void> {
  await homeEgos().delete(name);
  note(`deleted ${name}; what it has published resolves until it expires`);
}

async function suffix(
  name: string | undefined,
  key: string | undefined,
  flags: { remove?: boolean; json?: boolean },
): Promise<void> {
  if (name === undefined && !flags.remove) {
    const rows = [...(await homeEgos().suffixes())].map(([suffix, zone]) => ({ suffix, zone: zone.toString() }));
    return flags.json ? printJson(rows) : printTable(rows.map(({ suffix, zone }) => [`.${suffix}`, zone]));
  }
  if (name === undefined || (key === undefined) !== Boolean(flags.remove)) {
    throw usageError("give a suffix and a zone key, or a suffix and --remove");
  }
  await homeEgos().setSuffix(name, key === undefined ? undefined : ZoneId.parse(key));
}
