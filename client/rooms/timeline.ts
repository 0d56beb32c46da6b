// The messages that have been read, in the one order that all readers agree on: by time, then by id.
import type { Post, RoomMessage } from "./content";
import type { Channel, Letter } from "./sealed";

export interface Entry {
  message: RoomMessage;
  letter: Letter<Post>;
  channel: Channel;
  pubkey: string;
}

export function inOrder({ message: a }: Pick<Entry, "message">, { message: b }: Pick<Entry, "message">): number {
  return a.time.getTime() - b.time.getTime() || Number(a.id > b.id) - Number(a.id < b.id);
}

export class Timeline {
  readonly #entries = new Map<string, Entry>();
  /** A host can bring a deleted message back, or bring it after its deletion. */
  readonly #deleted = new Set<string>();

  get entries(): Entry[] {
    return [...this.#entries.values()].sort(inOrder);
  }

  get(id: string): Entry | undefined {
    return this.#entries.get(id);
  }

  /** Whether it was new. */
  add(entry: Entry): boolean {
    const { id } = entry.message;
    if (this.#entries.has(id) || this.#deleted.has(`${entry.pubkey} ${id}`)) return false;
    this.#entries.set(id, entry);
    return true;
  }

  /** Deletes a message, now or when it comes, if it has this event key. Returns it if it was here. */
  delete(id: string, pubkey: string): RoomMessage | undefined {
    this.#deleted.add(`${pubkey} ${id}`);
    const entry = this.#entries.get(id);
    if (entry?.pubkey !== pubkey) return undefined;
    this.#entries.delete(id);
    return entry.message;
  }
}
