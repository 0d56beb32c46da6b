import { secureUrlField } from "../../../client/encoding/fields";
import { validate } from "../../../client/encoding/json";

/** A commander parser for an https or loopback address. Its error does not quote the value, which may hold a key. */
export function secureUrl(flag: string): (text: string) => string {
  return (text) => validate(secureUrlField, text, flag, "usage");
}
