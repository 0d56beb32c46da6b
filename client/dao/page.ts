import { LoIError } from "../errors";

export const MAX_PAGE_ITEMS = 100;

export interface PageOptions {
  /** From 1 to 100; 20 if left out. */
  limit?: number;
  /** The `next` of the page before. */
  cursor?: string;
}

/** Part of a list, newest first. */
export interface Page<T> {
  items: T[];
  /** Absent on the last page. */
  next?: string;
}

export function limitOf({ limit = 20 }: PageOptions): number {
  if (Number.isInteger(limit) && limit >= 1 && limit <= MAX_PAGE_ITEMS) return limit;
  throw new LoIError("invalid_request", `a page has from 1 to ${MAX_PAGE_ITEMS} items`);
}

/** A cursor is `length` positive numbers, joined by hyphens. */
export function readCursor(cursor: string, length: number): number[] {
  const parts = cursor.trim().split("-");
  if (parts.length === length && parts.every((part) => /^[1-9]\d{0,14}$/.test(part))) return parts.map(Number);
  throw new LoIError("invalid_request", "the cursor is not one that this list gave");
}
