// A file is cut into blocks. If there are several, their CHKs (key ‖ query) are joined and treated as a file again,
// one level up, until one block is left.
import { parseBytes } from "../encoding/bytes";
import type { Chunks } from "../files/streams";
import { BLOCK_BYTES, HASH_BYTES, type Block } from "../hosts/wire";
import { sealBlock, type Chk, type Primitives } from "./block";

export const CHK_BYTES = 2 * HASH_BYTES;

/** All that is needed to fetch a file. */
export interface FileKey extends Chk {
  size: number;
}

/** The block that is being filled at one level. */
interface Level {
  buffer: Uint8Array;
  length: number;
}

/** Passes each block to `onBlock`, the root last. It holds one block of each level, whatever the file's size. */
export async function encodeFile(
  chunks: Chunks,
  primitives: Primitives,
  onBlock: (block: Block) => Promise<void> | void,
): Promise<FileKey> {
  const levels: Level[] = [];
  const levelAt = (height: number): Level => (levels[height] ??= { buffer: new Uint8Array(BLOCK_BYTES), length: 0 });
  const seal = async (level: Level): Promise<Chk> => {
    const { key, query, bytes } = sealBlock(level.buffer.subarray(0, level.length), primitives);
    level.length = 0;
    await onBlock({ query, bytes });
    return { key, query };
  };
  const passUp = async (height: number): Promise<void> => {
    const { key, query } = await seal(levelAt(height));
    for (const hash of [key, parseBytes(query, "a query")]) await append(height + 1, hash);
  };
  // A full block waits until more follows, since it may be the root.
  const append = async (height: number, bytes: Uint8Array): Promise<void> => {
    const level = levelAt(height);
    for (let at = 0; at < bytes.length;) {
      if (level.length === BLOCK_BYTES) await passUp(height);
      const piece = bytes.subarray(at, (at += BLOCK_BYTES - level.length));
      level.buffer.set(piece, level.length);
      level.length += piece.length;
    }
  };

  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    await append(0, chunk);
  }
  let height = 0;
  while (height < levels.length - 1) await passUp(height++);
  return { ...(await seal(levelAt(height))), size };
}
