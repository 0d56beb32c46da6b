import { Encrypter, Stanza } from "age-encryption";
import type { MasterKey } from "../crypto/master-key";
import { LoIError } from "../errors";
import type { Identity } from "../identity/identity";
import { armor } from "./armor";
import { NONCE_BYTES, payloadKey, portableCipher, sealPayload, TAG_BYTES, type Cipher } from "./payload";
import { FILE_KEY_BYTES, MAX_RECIPIENTS, wrapFileKey } from "./stanza";
import { after, chunksOf, collect, streamOf, type Chunks } from "./streams";

export interface EncryptFileOptions {
  /** Text in place of bytes. */
  armor?: boolean;
  /** Leave the identities out of the header. A reader must then try each token. */
  hideRecipients?: boolean;
}

/** An identity, or an ordinary age recipient such as `age1…`. */
export type Recipient = Identity | string;

/** Encrypts bytes or a stream in the age format. Any one recipient can open the result. */
export function encryptFile(
  mpk: MasterKey,
  recipients: readonly Recipient[],
  file: Uint8Array,
  options?: EncryptFileOptions,
): Promise<Uint8Array>;
export function encryptFile(
  mpk: MasterKey,
  recipients: readonly Recipient[],
  file: ReadableStream<Uint8Array>,
  options?: EncryptFileOptions,
): Promise<ReadableStream<Uint8Array>>;
export async function encryptFile(
  mpk: MasterKey,
  recipients: readonly Recipient[],
  file: Uint8Array | ReadableStream<Uint8Array>,
  options: EncryptFileOptions = {},
): Promise<Uint8Array | ReadableStream<Uint8Array>> {
  const chunks = await encryptChunks(mpk, recipients, chunksOf(file), options);
  return file instanceof ReadableStream ? streamOf(chunks) : collect(chunks);
}

export async function encryptChunks(
  mpk: MasterKey,
  recipients: readonly Recipient[],
  chunks: Chunks,
  options: EncryptFileOptions,
  cipher: Cipher = portableCipher,
): Promise<Chunks> {
  if (recipients.length === 0 || recipients.length > MAX_RECIPIENTS) {
    throw new LoIError("invalid_recipient", `a file has 1 to ${MAX_RECIPIENTS} recipients, not ${recipients.length}`);
  }
  const encrypter = new Encrypter();
  for (const recipient of recipients) {
    if (typeof recipient === "string") addAgeRecipient(encrypter, recipient);
    else {
      const wrap = (fileKey: Uint8Array): Stanza[] => {
        const { args, body } = wrapFileKey(mpk, recipient, fileKey, options.hideRecipients);
        return [new Stanza(args, body)];
      };
      encrypter.addRecipient({ wrapFileKey: wrap });
    }
  }
  const { start, key } = await startFile(encrypter);
  const encrypted = after(start, sealPayload(cipher(key), chunks));
  return options.armor ? armor(encrypted) : encrypted;
}

/** The header and the nonce, taken from an empty file that the age package makes, and the key of what follows them. */
async function startFile(encrypter: Encrypter): Promise<{ start: Uint8Array; key: Uint8Array }> {
  const fileKey = new Uint8Array(FILE_KEY_BYTES);
  encrypter.addRecipient({ wrapFileKey: (key) => (fileKey.set(key), []) });
  // As a stream: for bytes the package uses `Response`, which makes Node load its whole HTTP client.
  const empty = await collect(chunksOf(await encrypter.encrypt(streamOf(chunksOf(new Uint8Array())))));
  // The empty body's tag is cut off, not just hidden: it has the nonce of a short file's only piece.
  const start = empty.slice(0, -TAG_BYTES);
  return { start, key: payloadKey(fileKey, start.subarray(-NONCE_BYTES)) };
}

function addAgeRecipient(encrypter: Encrypter, recipient: string): void {
  try {
    encrypter.addRecipient(recipient.trim().toLowerCase());
  } catch {
    // It is not quoted: people paste the secret key by mistake.
    throw new LoIError(
      "invalid_recipient",
      "an age recipient is a public key that starts with age1; check it for a typo",
    );
  }
}
