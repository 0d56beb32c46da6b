// Attachments, from files on the disk and back.
import { createReadStream, statSync } from "node:fs";
import { basename, join } from "node:path";
import { checkAttachable, type Attachment } from "../../../client/encoding/attachment";
import { LoIError } from "../../../client/errors";
import type { TokenSource } from "../../../client/files/decrypt";
import { chunksOf, streamOf } from "../../../client/files/streams";
import { attachFile, openAttachment, type AttachOptions } from "../../../client/fs/attachment";
import { fileNamer } from "../../../client/fs/file-name";
import type { Hosts } from "../../../client/hosts/hosts";
import { AtomicFile, fileError } from "../../../nodes/common/files";
import { withProgress } from "../support/files/progress";
import { note } from "../support/output";
import { nodePrimitives as primitives } from "./primitives";

export interface LocalFile {
  path: string;
  name: string;
  size: number;
}

/** Refuses at once what could not be attached. */
export function filesToAttach(paths: readonly string[]): LocalFile[] {
  const files = paths.map((path) => {
    try {
      const stats = statSync(path);
      if (stats.isDirectory())
        throw new LoIError("file_error", `${path} is a folder; attach its files, or an archive of it`);
      return { path, name: basename(path), size: stats.size };
    } catch (error) {
      throw fileError(error, `read ${path}`);
    }
  });
  checkAttachable(files);
  return files;
}

export async function attachAll(
  hosts: Hosts,
  files: readonly LocalFile[],
  options: AttachOptions,
): Promise<Attachment[]> {
  const attachments: Attachment[] = [];
  for (const { path, name, size } of files) {
    const content = streamOf(withProgress(createReadStream(path), size));
    const attachment = await attachFile(hosts, { name, content }, { ...options, primitives }).catch(
      (error: unknown) => {
        throw fileError(error, `read ${path}`);
      },
    );
    note(`attached ${attachment.name}, which the hosts keep until ${attachment.expiresAt.slice(0, 10)}`);
    attachments.push(attachment);
  }
  return attachments;
}

/** It overwrites nothing, and writes no hidden file, since the names are someone else's choice. */
export async function saveAll(
  hosts: Hosts,
  attachments: readonly Attachment[],
  tokens: TokenSource,
  folder: string,
): Promise<void> {
  const nameFor = fileNamer();
  for (const attachment of attachments) {
    const path = join(folder, nameFor(attachment.name.replace(/^\./, "_")));
    const file = new AtomicFile(path, { secret: true });
    try {
      for await (const chunk of withProgress(chunksOf(openAttachment(hosts, attachment, tokens)), attachment.size))
        file.write(chunk);
      file.finish();
    } finally {
      file.discard();
    }
    note(`wrote ${path}`);
  }
}
