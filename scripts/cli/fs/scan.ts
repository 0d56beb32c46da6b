// Turns a file, or a folder with all that is in it, into URIs.
import { createReadStream, readdirSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { LoIError } from "../../../client/errors";
import { chunksOf, type Chunks } from "../../../client/files/streams";
import { DirectoryWriter, type DirectoryEntry } from "../../../client/fs/directory";
import { DIRECTORY_TYPE, typeNumber, type MetadataItem } from "../../../client/fs/metadata";
import { BLOCK_BYTES } from "../../../client/hosts/wire";
import { fileError, readBytes } from "../../../nodes/common/files";
import { withProgress } from "../support/files/progress";
import { note } from "../support/output";

export const MAX_DEPTH = 64;

export type Encode = (chunks: Chunks) => Promise<string>;

/** `given` adds to the metadata of the file or the top folder, and may rename it. */
export async function scan(
  path: string,
  encode: Encode,
  given: MetadataItem[] = [],
  depth: number = 0,
): Promise<DirectoryEntry> {
  try {
    const stats = statSync(path);
    const name = basename(resolve(path));
    const found = stats.isDirectory()
      ? [
          { type: "filename", value: `${name}/` },
          { type: "mimetype", value: DIRECTORY_TYPE },
        ]
      : [{ type: "filename", value: name }];
    const metadata = [
      ...found.filter((item) => !given.some(({ type }) => typeNumber(type) === typeNumber(item.type))),
      ...given,
    ];
    if (!stats.isDirectory() && (stats.size > BLOCK_BYTES || depth === 0)) {
      const chunks = createReadStream(path, { highWaterMark: 8 * BLOCK_BYTES });
      return { uri: await encode(withProgress(chunks, stats.size)), metadata };
    }
    const bytes = stats.isDirectory() ? await scanFolder(path, encode, metadata, depth) : readBytes(path, "the file");
    return { uri: await encode(chunksOf(bytes)), metadata, content: bytes.length <= BLOCK_BYTES ? bytes : undefined };
  } catch (error) {
    throw fileError(error, `read ${path}`);
  }
}

async function scanFolder(path: string, encode: Encode, metadata: MetadataItem[], depth: number): Promise<Uint8Array> {
  if (depth >= MAX_DEPTH)
    throw new LoIError("too_large", `folders are published ${MAX_DEPTH} deep at most, and ${path} is deeper`);
  const writer = new DirectoryWriter(metadata);
  // In one order everywhere, so that the same folder has the same URI.
  for (const entry of readdirSync(path, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const inner = join(path, entry.name);
    // A link could lead to something private outside the folder.
    if (entry.isFile() || entry.isDirectory()) writer.add(await scan(inner, encode, [], depth + 1));
    else note(`warning: ${inner} is a link or a device, and is left out`);
  }
  return writer.finish();
}
