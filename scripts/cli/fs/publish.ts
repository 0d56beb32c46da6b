import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Option, type Command } from "commander";
import { LoIError } from "../../../client/errors";
import { encodeFile } from "../../../client/fs/encode";
import { listedMetadata } from "../../../client/fs/listing";
import type { MetadataItem } from "../../../client/fs/metadata";
import { Publication, type Stored } from "../../../client/fs/publication";
import { checkWord, chkUri, keywordsOf, plainUri } from "../../../client/fs/uri";
import { MAX_HOSTS } from "../../../client/encoding/host-url";
import { DEFAULT_PRIORITY, MAX_PRIORITY } from "../../../client/hosts/wire";
import { homeEgos } from "../ego/context";
import { withExamples } from "../support/examples";
import { note, print, printJson, usageError } from "../support/output";
import { integer } from "../support/values";
import { parseDuration } from "../zone/duration";
import { addWriterOptions, collect, hostUrls, withHosts, type HostFlags } from "./hosts";
import { nodePrimitives as primitives } from "./primitives";
import { notePublished } from "./published";
import { scan } from "./scan";

interface PublishFlags extends HostFlags {
  key?: string[];
  meta?: MetadataItem[];
  simulateOnly?: boolean;
  pseudonym?: string;
  this?: string;
  next?: string;
  uri?: string;
  loc?: boolean;
  priority?: number;
  replication?: number;
  expiration?: Date;
}

function parseMeta(text: string, earlier: MetadataItem[] = []): MetadataItem[] {
  const [, type, value] = /^([^:]+):(.*)$/s.exec(text) ?? [];
  if (type === undefined || value === undefined)
    throw usageError('-m takes TYPE:VALUE, such as "description:The budget"');
  return [...earlier, { type: type.trim(), value }];
}

function parseExpiration(text: string): Date {
  const seconds = parseDuration(text) ?? 0;
  if (seconds < 1 || seconds > 36_500 * 86_400)
    throw usageError("--expiration takes a time of up to 100 years, such as 30d or 2y");
  return new Date(Date.now() + seconds * 1000);
}

/** All that can be refused is refused before anything is sent. */
function check(path: string | undefined, flags: PublishFlags): void {
  const { key, meta = [], pseudonym, next, uri } = flags;
  if ((path === undefined) === (uri === undefined)) throw usageError("name one file or folder, or give -u URI");
  if ((pseudonym === undefined) !== (flags.this === undefined) || (next !== undefined && pseudonym === undefined)) {
    throw usageError("a namespace takes -P EGO and -t IDENTIFIER together, and -N only with them");
  }
  if (uri !== undefined && !key && pseudonym === undefined) throw usageError("-u lists a URI, so it needs -k or -P");
  if (path !== undefined && !existsSync(path))
    throw new LoIError("file_not_found", `cannot read ${path}: no such file or folder`);
  if (key) keywordsOf(key);
  for (const identifier of [flags.this, next]) if (identifier !== undefined) checkWord(identifier, "an identifier");
  listedMetadata(meta);
}

async function publish(path: string | undefined, flags: PublishFlags): Promise<void> {
  check(path, flags);
  const { key, meta = [], next, priority, replication: copies, expiration: expiresAt } = flags;
  if (flags.simulateOnly && path !== undefined) {
    const { uri } = await scan(
      path,
      async (chunks) => chkUri(await encodeFile(chunks, primitives, () => undefined)),
      meta,
    );
    return flags.json ? printJson({ uri }) : print(uri);
  }
  const ego = flags.pseudonym === undefined ? undefined : await homeEgos().get(flags.pseudonym);
  const [source, urls] = [path === undefined ? plainUri(flags.uri ?? "") : resolve(path), hostUrls(flags)];
  await withHosts(urls, flags, async (hosts) => {
    const secret = await notePublished(source, urls);
    const publication = new Publication(hosts, { secret, priority, copies, expiresAt, primitives });
    const listing =
      path === undefined
        ? { uri: source, metadata: meta }
        : await scan(path, (chunks) => publication.addChunks(chunks), meta);
    const stored = path === undefined ? undefined : await publication.finish();
    if (stored) noteStored(stored);
    await notePublished(source, urls, [listing.uri]);
    if (flags.loc) listing.uri = await publication.locate(listing.uri);
    if (key) await publication.list(key, listing);
    const namespace = ego && (await publication.sign(ego.key, flags.this ?? "", { ...listing, next }));
    if (flags.json) printJson({ uri: listing.uri, namespace, ...stored });
    else print([listing.uri, ...(namespace ? [namespace] : [])].join("\n"));
  });
}

function noteStored({ hosts, expiresAt, failures }: Stored): void {
  for (const failure of failures) note(`warning: ${failure}`);
  note(
    `stored on ${hosts.length} ${hosts.length === 1 ? "host" : "hosts"} until ${expiresAt.toISOString().slice(0, 10)}`,
  );
}

export function define(command: Command): void {
  command
    .argument("[file]", "a file, or a folder with all that is in it")
    .option("-k, --key <keyword>", "a keyword that finds it; it may be repeated", collect)
    .option("-m, --meta <type:value>", "metadata that a search shows; it may be repeated", parseMeta)
    .option("-s, --simulate-only", "only print the URI")
    .option("-P, --pseudonym <ego>", "sign it into this ego's namespace")
    .option("-t, --this <identifier>", "its name in the namespace")
    .option("-N, --next <identifier>", "the name that its update will have")
    .addOption(new Option("-u, --uri <uri>", "list a URI that exists, in place of a file").conflicts("simulateOnly"))
    .addOption(new Option("--loc", "print a loc URI, which names a host").conflicts("simulateOnly"))
    .option(
      "-p, --priority <number>",
      `a full host drops the lowest first (default: ${DEFAULT_PRIORITY})`,
      integer("--priority", 0, MAX_PRIORITY),
    )
    .option(
      "-r, --replication <count>",
      "fail unless this many hosts take it (default: 1)",
      integer("--replication", 0, MAX_HOSTS),
    )
    .option(
      "--expiration <time>",
      "how long to keep it, such as 30d (default: as long as each host allows)",
      parseExpiration,
    )
    .option("-n, --noindex", "always so: hosts get a copy, and the file may be moved")
    .option("-D, --disable-extractor", "always so: no keyword is taken from the file")
    .option("--json", "print JSON");
  withExamples(
    addWriterOptions(command).action(publish),
    'loi fs publish -k gpl -m "description:GNU License" COPYING',
    "loi fs publish -P alice -t minutes-1 -N minutes-2 minutes/",
  );
}
