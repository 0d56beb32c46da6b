import type { Page } from "league-of-identity";
import { useState } from "preact/hooks";
import { useLoad, type Loaded } from "../app/hooks";

export interface Paged<T> extends Loaded<Page<T>> {
  /** Asks for one page more. Absent at the end of the list. */
  more?: () => void;
  /** Pages that were asked for are still on their way. */
  busy: boolean;
}

/** A list that grows by a page at a time. It is read again from its start when `revision` changes. */
export function usePages<T>(load: (cursor?: string) => Promise<Page<T>>, revision: string, least = 1): Paged<T> {
  const [asked, setAsked] = useState(0);
  const pages = Math.max(asked, least);
  const loaded = useLoad(
    async () => {
      let list = await load();
      for (let page = 1; page < pages && list.next; page++) {
        const { items, next } = await load(list.next);
        list = { items: [...list.items, ...items], next };
      }
      return { ...list, pages };
    },
    [],
    { revision: `${revision} ${pages}` },
  );
  const { value, error } = loaded;
  const busy = error === undefined && value?.pages !== pages;
  return { ...loaded, busy, more: value?.next ? () => setAsked(pages + 1) : undefined };
}
