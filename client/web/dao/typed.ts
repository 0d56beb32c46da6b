import { LoIError } from "league-of-identity";

/** Reads a count as people type it. Amounts of money are read by the library's `parseAmount`. */
export function parseWhole(text: string, what: string): number {
  if (!/^\d{1,9}$/.test(text.trim())) throw new LoIError("invalid_amount", `${what} must be a whole number`);
  return Number(text);
}

/** Addresses as they are pasted from a list, a spreadsheet or a mail's header. */
export function parseList(text: string): string[] {
  return text
    .split(/[,;\t\r\n]+/)
    .flatMap((part) => /<([^<>]*)>/.exec(part)?.[1] ?? part.split(/\s+/))
    .map((each) => each.trim())
    .filter(Boolean);
}
