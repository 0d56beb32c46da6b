import type { VNode } from "preact";
import type { Option } from "./fields";
import { Icon } from "./icon";

const fold = (text: string): string => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** Whether the texts hold every word of a query, whatever its case and accents. */
export function matches(query: string, ...texts: (string | undefined)[]): boolean {
  const whole = query.trim() === "" ? "" : fold(texts.join("\n"));
  return fold(query)
    .split(/\s+/)
    .every((word) => whole.includes(word));
}

export interface SearchProps<T extends string> {
  /** Completes "Search …". */
  what: string;
  query: string;
  onQuery: (query: string) => void;
  filters: Option<T>[];
  filter: T;
  onFilter: (filter: T) => void;
}

export function Search<T extends string>({ what, query, onQuery, filters, filter, onFilter }: SearchProps<T>): VNode {
  return (
    <div class="search" role="search">
      <div class="field">
        <Icon name="search" />
        <input
          type="search"
          aria-label={`Search ${what}`}
          placeholder="Search"
          maxLength={200}
          spellcheck={false}
          value={query}
          onInput={(event) => onQuery(event.currentTarget.value)}
        />
      </div>
      <div class="field">
        <select aria-label="Show" value={filter} onChange={(event) => onFilter(event.currentTarget.value as T)}>
          {filters.map(({ value, label }) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      </div>
    </div>
  );
}
