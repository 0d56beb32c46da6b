import { Decrypter } from "age-encryption";
import type { Token } from "../crypto/token";
import { encodingOf } from "../encoding/text";
import { LoIError } from "../errors";
import type { Identity } from "../identity/identity";
import { dearmor, HEAD_BYTES, isArmored } from "./armor";
import { NONCE_BYTES, openPayload, payloadKey, portableCipher, type Cipher } from "./payload";
import { slotsOf, unwrapFileKey, type Slot, type Stanza } from "./stanza";
import { after, chunksOf, collect, peek, streamOf, type Chunks } from "./streams";

const MAGIC = "age-encryption.org/";
export const MAX_HEADER_BYTES = 1024 * 1024;

/** Tokens, or a function that finds them. It is given the file's recipients, with `undefined` for a hidden one. */
export type TokenSource =
  readonly Token[] | ((recipients: (Identity | undefined)[]) => readonly Token[] | Promise<readonly Token[]>);

/**
 * Opens a file in the age format, armored or not.
 * A stream is checked piece by piece, so keep nothing of it unless it ends without an error.
 */
export function decryptFile(tokens: TokenSource, file: Uint8Array): Promise<Uint8Array>;
export function decryptFile(tokens: TokenSource, file: ReadableStream<Uint8Array>): Promise<ReadableStream<Uint8Array>>;
export async function decryptFile(
  tokens: TokenSource,
  file: Uint8Array | ReadableStream<Uint8Array>,
): Promise<Uint8Array | ReadableStream<Uint8Array>> {
  const chunks = await decryptChunks(tokens, chunksOf(file));
  return file instanceof ReadableStream ? streamOf(chunks) : collect(chunks);
}

/** Whether the start of a file is age's, in any text encoding. */
export function looksLikeAge(head: Uint8Array): boolean {
  return isArmored(head) || new TextDecoder(encodingOf(head)).decode(head.subarray(0, 64)).startsWith(MAGIC);
}

export async function decryptChunks(
  tokens: TokenSource,
  chunks: Chunks,
  cipher: Cipher = portableCipher,
): Promise<Chunks> {
  const { head, all } = await peek(chunks, HEAD_BYTES);
  if (!looksLikeAge(head)) throw new LoIError("invalid_file", "this is not an encrypted file in the age format");
  const armored = isArmored(head);
  if (!armored && head[0] !== MAGIC.charCodeAt(0)) {
    throw new LoIError(
      "invalid_file",
      "the file was saved as text, which destroys it; encrypt with -o FILE or --armor",
    );
  }

  const { header, nonce, body } = await splitFile(armored ? dearmor(all) : all).catch(damaged);
  const decrypter = new Decrypter();
  decrypter.addIdentity({ unwrapFileKey: (stanzas) => fileKeyOf(stanzas, tokens) });
  const fileKey = await decrypter.decryptHeader(header).catch(damaged);
  return (async function* (): Chunks {
    try {
      yield* openPayload(cipher(payloadKey(fileKey, nonce)), body);
    } catch (error) {
      damaged(error);
    }
  })();
}

/** Cuts a file after its header, whose last line is the first that starts with `--- `, and after the nonce. */
async function splitFile(chunks: Chunks): Promise<{ header: Uint8Array; nonce: Uint8Array; body: Chunks }> {
  for (let wanted = HEAD_BYTES; ; wanted *= 2) {
    const { head, all, rest } = await peek(chunks, wanted);
    const text = new TextDecoder("latin1").decode(head.subarray(0, MAX_HEADER_BYTES));
    const last = /\n--- [^\n]*\n/.exec(text);
    const end = last ? last.index + last[0].length : Infinity;
    const ended = head.length < wanted;
    if (end + NONCE_BYTES <= head.length || (last && ended)) {
      const body = after(head.subarray(end + NONCE_BYTES), rest);
      return { header: head.subarray(0, end), nonce: head.subarray(end, end + NONCE_BYTES), body };
    }
    if (!last && head.length > MAX_HEADER_BYTES)
      throw new LoIError("too_large", "the file's header is larger than 1 MiB");
    if (ended) throw new Error("the file ends within its header");
    chunks = all;
  }
}

async function fileKeyOf(stanzas: Stanza[], source: TokenSource): Promise<Uint8Array> {
  const slots = slotsOf(stanzas);
  if (slots.length === 0)
    throw new LoIError("token_needed", "this file is for ordinary age keys alone; open it with age");
  const tokens = typeof source === "function" ? await source(slots.map(({ identity }) => identity)) : source;
  const fileKey = unwrapFileKey(slots, tokens);
  if (fileKey) return fileKey;
  if (slots.some(({ identity }) => tokens.some((token) => identity?.equals(token.identity)))) {
    throw new LoIError("decryption_failed", "the file is for another network, or its header was altered");
  }
  throw new LoIError("token_needed", `this file is for ${describeRecipients(slots)}`);
}

export function describeRecipients(slots: readonly Pick<Slot, "identity">[]): string {
  const names = [...new Set(slots.map(({ identity }) => identity?.describe() ?? "a hidden recipient"))];
  return names.slice(0, 5).join("; or ") + (names.length > 5 ? `; or ${names.length - 5} more` : "");
}

function damaged(error: unknown): never {
  if (error instanceof LoIError) throw error;
  throw new LoIError("decryption_failed", "the file was cut short or altered", { cause: error });
}
