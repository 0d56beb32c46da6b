import { encodeQR } from "qr";
import { LoIError } from "../../../client/errors";
import { cardLink } from "../../../client/names/keys/card";
import type { ZoneId } from "../../../client/names/keys/zone-key";
import { escapeHtml } from "../../../nodes/common/html";

const CARDS_ON_A_PAGE = 10;
const MAX_LINES = 4;
const MAX_LINE_CHARS = 60;

const STYLE = `
@page { margin: 2mm; }
body { display: grid; grid-template-columns: 85mm 85mm; justify-content: center; margin: 0; font: 9pt sans-serif; }
section { box-sizing: border-box; height: 55mm; padding: 4mm; display: flex; gap: 2mm; align-items: center;
  border: 0.1mm dashed #999; break-inside: avoid; overflow: hidden; overflow-wrap: anywhere; }
svg { flex: none; width: 36mm; height: 36mm; }
h1 { margin: 0 0 2mm; font-size: 13pt; }
p { margin: 0 0 1mm; }
code { font-size: 6pt; }`;

/** A page of business cards to print and cut. It loads nothing and runs nothing. */
export function cardPage(zone: ZoneId, nick: string, lines: readonly string[]): string {
  if (lines.length > MAX_LINES || lines.some((line) => [...line].length > MAX_LINE_CHARS)) {
    throw new LoIError("too_large", `a card has room for ${MAX_LINES} lines of ${MAX_LINE_CHARS} characters`);
  }
  const link = cardLink(zone, nick);
  const text = lines.map((line) => `<p>${escapeHtml(line)}</p>`).join("");
  const code = encodeQR(link, "svg", { ecc: "medium", border: 4 });
  const card = `<section>${code}<div><h1>${escapeHtml(nick)}</h1>${text}<code>${escapeHtml(link)}</code></div></section>\n`;
  const head = `<meta charset="utf-8"><title>${escapeHtml(nick)}</title><style>${STYLE}</style>`;
  return `<!doctype html>\n<html lang="en"><head>${head}</head><body>\n${card.repeat(CARDS_ON_A_PAGE)}</body></html>\n`;
}
