// A download goes into FILE.loi-part, which becomes FILE when it is whole. Until then FILE stays as it was.
import * as fs from "node:fs";
import { LoIError } from "../../../client/errors";
import type { Chunks } from "../../../client/files/streams";
import { decodeFile, type Decoding, type Progress } from "../../../client/fs/decode";
import type { FileKey } from "../../../client/fs/encode";
import { fileError } from "../../../nodes/common/files";

export const PART_ENDING = ".loi-part";

export interface Saving extends Omit<Decoding, "kept"> {
  /** Wraps the blocks on their way, to show progress. */
  watch(chunks: Chunks, size: number): Chunks;
}

/** Fetches only the blocks that neither an earlier try, nor the present file, nor `inline` has. It follows no link. */
export async function saveFile(file: FileKey, path: string, saving: Saving, inline?: Uint8Array): Promise<void> {
  const part = path + PART_ENDING;
  let descriptor: number | undefined;
  try {
    const [old, earlier] = [path, part].map((each) => regularFile(each));
    if (!earlier && old) fs.copyFileSync(path, part, fs.constants.COPYFILE_EXCL | fs.constants.COPYFILE_FICLONE);
    const fd = (descriptor = fs.openSync(part, (earlier ?? old) ? "r+" : "wx+"));
    if (inline) fs.writeSync(fd, inline, 0, inline.length, 0);
    let written = false;
    const kept: Progress = {
      read(offset, length) {
        if (!earlier && !old && !inline) return undefined;
        const buffer = Buffer.allocUnsafe(length);
        return buffer.subarray(0, fs.readSync(fd, buffer, 0, length, offset));
      },
      write(offset, bytes) {
        written = true;
        for (let at = 0; at < bytes.length;) at += fs.writeSync(fd, bytes, at, bytes.length - at, offset + at);
      },
    };
    try {
      const blocks = saving.watch(decodeFile(file, { ...saving, kept }), file.size)[Symbol.asyncIterator]();
      while (!(await blocks.next()).done);
    } catch (error) {
      if (!earlier && !written) fs.rmSync(part);
      throw error;
    }
    fs.ftruncateSync(fd, file.size);
    fs.fsyncSync(fd);
    fs.renameSync(part, path);
  } catch (error) {
    throw fileError(error, `write ${path}`);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

function regularFile(path: string): fs.Stats | undefined {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (stats?.isFile() !== false) return stats;
  throw new LoIError(
    "file_error",
    `cannot write ${path}: it is a folder, a link or a device; move it or choose another name`,
  );
}

export function makeFolder(path: string): void {
  try {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    if (!stats) fs.mkdirSync(path);
    else if (!stats.isDirectory())
      throw new LoIError("file_error", `cannot make the folder ${path}: a file or a link has its name`);
  } catch (error) {
    throw fileError(error, `make the folder ${path}`);
  }
}
