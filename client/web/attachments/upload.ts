import { LoIError } from "league-of-identity";
import { attachFile, type AttachOptions, type Attachment, type Hosts } from "league-of-identity/fs";
import { percent } from "./size";

/** If what carries a file is not sent at the first try, the file is not stored a second time. */
const stored = new WeakMap<File, Attachment>();

export async function attachAll(
  hosts: Hosts,
  files: readonly File[],
  options: AttachOptions,
  report: (step: string) => void,
): Promise<Attachment[]> {
  const attachments: Attachment[] = [];
  for (const file of files) {
    const { name, size } = file;
    const onProgress = (done: number): void => report(`Encrypting and storing ${name}: ${percent(done, size)}`);
    const attachment =
      stored.get(file) ??
      (await attachFile(hosts, { name, content: file.stream() }, { ...options, onProgress }).catch((error: unknown) => {
        if (error instanceof LoIError) throw error;
        throw new LoIError(
          "file_error",
          `${name} cannot be read: it is a folder, or has changed since it was chosen; remove it, and attach it again`,
        );
      }));
    stored.set(file, attachment);
    attachments.push(attachment);
  }
  return attachments;
}
