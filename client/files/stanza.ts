// Our stanza in an age header: `-> loi {identity in base64}`, or `-> loi`, over the envelope of the file key.
import { base64nopad } from "@scure/base";
import type { MasterKey } from "../crypto/master-key";
import { ENVELOPE_OVERHEAD } from "../crypto/envelope";
import type { Token } from "../crypto/token";
import { hasCode, LoIError } from "../errors";
import { Identity } from "../identity/identity";

const TYPE = "loi";

export const FILE_KEY_BYTES = 16;
export const MAX_RECIPIENTS = 256;

export interface Stanza {
  readonly args: string[];
  readonly body: Uint8Array;
}

export interface Slot {
  /** Left out if the recipient is hidden. */
  identity?: Identity;
  envelope: Uint8Array;
}

export function wrapFileKey(mpk: MasterKey, identity: Identity, fileKey: Uint8Array, hide: boolean = false): Stanza {
  return { args: hide ? [TYPE] : [TYPE, base64nopad.encode(identity.toBytes())], body: mpk.encrypt(identity, fileKey) };
}

/** Our stanzas among those of a header. */
export function slotsOf(stanzas: readonly Stanza[]): Slot[] {
  if (stanzas.length > MAX_RECIPIENTS) {
    throw new LoIError("too_large", `the file has more than ${MAX_RECIPIENTS} recipients`);
  }
  return stanzas.filter(({ args }) => args[0] === TYPE).map(slotOf);
}

function slotOf({ args: [, name, ...rest], body: envelope }: Stanza): Slot {
  try {
    if (rest.length === 0 && envelope.length === ENVELOPE_OVERHEAD + FILE_KEY_BYTES) {
      if (name === undefined) return { envelope };
      return { envelope, identity: Identity.parse(new TextDecoder().decode(base64nopad.decode(name))) };
    }
  } catch {
    // Reported below.
  }
  throw new LoIError("invalid_file", "the file's header is damaged: a recipient cannot be read");
}

/** The file key, if one of the tokens opens a slot. */
export function unwrapFileKey(slots: readonly Slot[], tokens: readonly Token[]): Uint8Array | undefined {
  for (const { identity, envelope } of slots) {
    for (const token of tokens.filter((each) => identity?.equals(each.identity) ?? true)) {
      const fileKey = tryOpening(() => token.decrypt(envelope));
      if (fileKey) return fileKey;
    }
  }
  return undefined;
}

/** The result of a decryption, or nothing if the token does not fit. */
export function tryOpening(open: () => Uint8Array): Uint8Array | undefined {
  try {
    return open();
  } catch (error) {
    if (hasCode(error, "decryption_failed")) return undefined;
    throw error;
  }
}
