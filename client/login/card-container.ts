// Opens an ASiC-E container (.asice, ETSI EN 319 162), the zip file that Estonia's DigiDoc4 writes.
// Nothing here checks a signature.
import { concat } from "../encoding/bytes";
import { quote } from "../encoding/text";
import { LoIError } from "../errors";
import { invalidFile, openSignedFile, requireSignedFileSize } from "./card-file";

export const ASICE_TYPE = "application/vnd.etsi.asic-e+zip";
export const MAX_ENTRIES = 16;
export const MAX_UNPACKED_BYTES = 256 * 1024;
/** Deflate grows data at most 1,032 times, so one step cannot run far past the limit. */
const STEP_BYTES = 512;

export interface Container {
  /** The one document in it. */
  name: string;
  content: Uint8Array;
  /** XML files, each with one or more signatures. */
  signatureFiles: Uint8Array[];
}

export function isZip(file: Uint8Array): boolean {
  return [0x50, 0x4b, 3, 4].every((byte, i) => file[i] === byte);
}

/** What was signed, in a .p7m or an .asice file. */
export async function signedContent(file: Uint8Array): Promise<Uint8Array> {
  return (isZip(file) ? await openContainer(file) : openSignedFile(file)).content;
}

export async function openContainer(file: Uint8Array): Promise<Container> {
  requireSignedFileSize(file);
  const entries = await unzip(file);
  if (new TextDecoder().decode(entries.get("mimetype")).trim() !== ASICE_TYPE) {
    throw invalidFile("is a zip file, but no ASiC-E container; give the .asice file as the card's app saved it");
  }
  const files = [...entries].filter(([name]) => name !== "mimetype" && !name.endsWith("/"));
  const [document, ...others] = files.filter(([name]) => !name.startsWith("META-INF/"));
  if (!document || others.length > 0) throw invalidFile("must hold the challenge and no other document; sign it alone");
  const signatures = files.filter(([name]) => /^META-INF\/[^/]*signatures[^/]*\.xml$/.test(name));
  if (signatures.length === 0) throw invalidFile("holds no XAdES signature; sign it before you save it");
  return { name: document[0], content: document[1], signatureFiles: signatures.map(([, bytes]) => bytes) };
}

/** Counts what really comes out, since the sizes that a zip file states may be false. */
async function unzip(file: Uint8Array): Promise<Map<string, Uint8Array>> {
  const { Unzip, UnzipInflate } = await import("fflate");
  const entries = new Map<string, Uint8Array[]>();
  let total = 0;
  const reader = new Unzip((entry) => {
    // With two entries of one name, the card's app could show one while another is read here.
    if (entries.has(entry.name)) throw invalidFile(`has two entries named ${quote(entry.name)}`);
    if (entries.size === MAX_ENTRIES)
      throw new LoIError("too_large", `the signed file has more than ${MAX_ENTRIES} entries`);
    const chunks: Uint8Array[] = [];
    entries.set(entry.name, chunks);
    entry.ondata = (error, chunk) => {
      if (error) throw error;
      total += chunk.length;
      if (total > MAX_UNPACKED_BYTES) {
        throw new LoIError("too_large", `the signed file unpacks to more than ${MAX_UNPACKED_BYTES} bytes`);
      }
      chunks.push(chunk);
    };
    entry.start();
  });
  reader.register(UnzipInflate);
  try {
    for (let at = 0; at < file.length; at += STEP_BYTES) {
      reader.push(file.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= file.length);
    }
  } catch (error) {
    throw error instanceof LoIError ? error : invalidFile();
  }
  return new Map([...entries].map(([name, chunks]) => [name, concat(...chunks)]));
}
