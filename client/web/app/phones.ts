// Stands in for libphonenumber-js/min in the library. Its tables are an eighth of the app's script, and only a number
// that someone typed needs them: those from the nodes, the chain and the store are in their final form already.
import type { parsePhoneNumberFromString as Parse, PhoneNumber } from "libphonenumber-js";

let parse: typeof Parse | undefined;

/** For a page where a number can be typed: waits for the tables as well as for the page. */
export async function withPhoneNumbers<Page>(page: Promise<Page>): Promise<Page> {
  const [loaded, { parsePhoneNumberFromString }] = await Promise.all([page, import("libphonenumber-js")]);
  parse = parsePhoneNumberFromString;
  return loaded;
}

export function parsePhoneNumberFromString(
  text: string,
  options: { extract: boolean },
): Pick<PhoneNumber, "number" | "ext" | "isPossible"> | undefined {
  if (parse) return parse(text, options);
  return /^\+[1-9]\d{4,16}$/.test(text) ? { number: text, isPossible: () => true } : undefined;
}
