// People paste what the PoC printed: a value after its label, among other lines, or a signature in JSON.
import { unwrapPasted } from "../encoding/text";

export type PocLabel = "ciphertext" | "signature" | "token" | "master public key";

const SIGNATURE_FIELDS = ["C", "E", "F", "pi_A", "pi_z"];

/** The value under `label`, if the text has that label. Otherwise the text itself. */
export function withoutLabel(text: string, label: PocLabel): string {
  const start = new RegExp(String.raw`^[\s"']{0,64}(?:reconstructed )?${label}:`, "im").exec(text);
  if (!start) return text;
  const rest = text.slice(start.index + start[0].length);
  if (rest.trimStart().startsWith("{")) return rest;
  // A wrapped value goes on over lines of hex alone.
  const lines = rest.split(/\r?\n|\r/);
  const end = lines.findIndex((line, i) => i > 0 && /[^\s0-9a-f."']/i.test(line));
  return (end < 0 ? lines : lines.slice(0, end)).join("").replace(/["']/g, "");
}

/** A signature of the PoC in its dotted form, however it was printed. */
export function dottedSignature(printed: string): string {
  const text = withoutLabel(printed, "signature");
  if (!text.trimStart().startsWith("{")) return text;
  try {
    const json = JSON.parse(unwrapPasted(text)) as Record<string, unknown>;
    const fields = (json.signature ?? json) as Record<string, unknown>;
    const values = SIGNATURE_FIELDS.map((name) => fields[name]);
    return values.every((value) => typeof value === "string") ? values.join(".") : text;
  } catch {
    return text;
  }
}
