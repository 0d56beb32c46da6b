import { z } from "zod";
import { validate } from "../../encoding/json";
import { inTransactions, type Board } from "../board/board";
import { zoneFileOf } from "./egos";
import { APEX, normalizeLabel } from "../records/label";
import { isSameType } from "../records/record-type";
import { readStored, writeStored, type Store } from "../store";
import { asOf, idOf, ZoneContent, zoneFields, type ZoneRecord } from "./zone-content";
import type { ZoneId, ZoneKey } from "../keys/zone-key";

const zoneSchema = z.strictObject({ version: z.literal(1), ...zoneFields });

export async function readZone(store: Store, zone: ZoneId): Promise<ZoneContent> {
  return new ZoneContent(await readStored(store, zoneFileOf(zone), zoneSchema));
}

/** The records of one ego. Edits are local until `publish`. */
export class Zone {
  constructor(
    private readonly store: Store,
    private readonly key: ZoneKey,
  ) {}

  async list(): Promise<ZoneRecord[]> {
    const content = await readZone(this.store, this.key.id);
    return content.labels().flatMap((label) => content.get(label));
  }

  /** The labels whose public records differ from what was last published. */
  async unpublished(): Promise<string[]> {
    const content = await readZone(this.store, this.key.id);
    return content.labels().filter((label) => content.isChanged(label));
  }

  /**
   * Adds all the records, or none. One that is already there gets the new expiry, flags and visibility.
   * With `replace`, they take the place of the records that have their label and type.
   */
  add(records: readonly ZoneRecord[], { replace = false }: { replace?: boolean } = {}): Promise<void> {
    return this.#edit((content) => {
      for (const { label, type } of replace ? records : []) {
        const name = normalizeLabel(label);
        content.set(
          name,
          content.get(name).filter((each) => !isSameType(each.type, type)),
        );
      }
      const labels = new Set<string>();
      for (const { label: typed, type, data, flags, expiry, lifetime, public: isPublic } of records) {
        const label = normalizeLabel(typed);
        const record = { label, type, data, flags, expiry, lifetime, public: isPublic };
        content.set(label, [...content.get(label).filter((each) => idOf(each) !== idOf(record)), record]);
        labels.add(label);
      }
      // A NICK under the apex is copied into every other set.
      for (const label of labels.has(APEX) ? content.labels() : labels) content.check(label);
      validate(z.object(zoneFields), content.toJSON(), "a record", "invalid_record");
    });
  }

  /** Removes the records of a label that `which` picks, or all of them, and returns them. */
  remove(label: string, which: (record: ZoneRecord) => boolean = () => true): Promise<ZoneRecord[]> {
    return this.#edit((content) => {
      const name = normalizeLabel(label);
      const removed = content.get(name).filter(which);
      content.set(
        name,
        content.get(name).filter((record) => !removed.includes(record)),
      );
      return removed;
    });
  }

  /** Takes in what other machines have published under these labels, or under all that this one knows. */
  pull(board: Board, labels?: readonly string[]): Promise<void> {
    return this.#edit((content) => this.#pull(content, board, labels?.map(normalizeLabel) ?? content.labels()));
  }

  /**
   * Publishes the labels that have changed and, unless `renew` is false, those with a relative expiry.
   * What other machines have published is taken in first.
   * A large zone takes several transactions; after a failure, publishing again goes on where it stopped.
   */
  publish(board: Board, { renew = true }: { renew?: boolean } = {}): Promise<{ labels: string[]; gasUsed: bigint }> {
    return this.#edit(async (content) => {
      const isDue = (label: string): boolean =>
        content.isChanged(label) || (renew && content.publicSet(label).some(({ lifetime }) => lifetime !== undefined));
      await this.#pull(content, board, renew ? content.labels() : content.labels().filter(isDue));
      const labels = content.labels().filter(isDue);
      if (labels.length > 0) await board.requireUnrevoked(this.key.id);
      const sets = labels.map((label) => {
        content.check(label);
        return { label, records: content.publicSet(label).map((record) => asOf(board.now(), record)) };
      });
      let gasUsed = 0n;
      for (const group of inTransactions(sets)) {
        for (const { label } of group) content.markSending(label);
        await this.#save(content);
        gasUsed += (await board.publish(this.key, group)).gasUsed;
        for (const { label } of group) content.markPublished(label);
      }
      return { labels, gasUsed };
    });
  }

  async #pull(content: ZoneContent, board: Board, labels: readonly string[]): Promise<void> {
    const blocks = await board.foreignBlocks(this.key.id, labels);
    labels.forEach((label, i) => blocks[i] && content.merge(label, blocks[i].records));
  }

  #edit<T>(change: (content: ZoneContent) => T | Promise<T>): Promise<T> {
    return this.store.exclusive(zoneFileOf(this.key.id), async () => {
      const content = await readZone(this.store, this.key.id);
      const result = await change(content);
      await this.#save(content);
      return result;
    });
  }

  #save(content: ZoneContent): Promise<void> {
    return writeStored(this.store, zoneFileOf(this.key.id), content.toJSON());
  }
}
