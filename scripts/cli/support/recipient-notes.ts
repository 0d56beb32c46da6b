// Encrypting asks no node, so a mistyped identity gives a file that no one can open. These are the likely mistakes.
import type { Identity } from "../../../client/identity/identity";
import { aliasWarning } from "../../../client/identity/near-match";
import { subjectKind } from "../../../client/identity/provider";
import { isGroup } from "./identity-flags";

const PROVIDERS = ["google", "google.phone", "facebook", "microsoft", "instagram", "nintendo", "eth", "contract"];
const WITH_MINIMUM = ["facebook", "instagram", "eth"];
const PUBLIC_MAIL = ["gmail.com", "googlemail.com"];

export function notesOn(identity: Identity): string[] {
  const { provider, subject, minimum } = identity;
  const parts = provider.split("+");
  const warnings = [
    aliasWarning(identity),
    ...parts.map((part) => {
      const meant = PROVIDERS.includes(part) ? undefined : PROVIDERS.find((known) => isOneSlipFrom(part, known));
      return meant && `no one can open this unless the network has a provider named ${part}; did you mean ${meant}?`;
    }),
    minimum !== undefined &&
      !parts.some((part) => WITH_MINIMUM.includes(part)) &&
      `${provider} attests no minimum, so no one can open this; --friends is for ${WITH_MINIMUM.join(", ")}`,
    isGroup(identity) && PUBLIC_MAIL.includes(subject) && `no node gives the token of all of ${subject}`,
  ];
  const notes = warnings.flatMap((warning) => (warning ? `warning: ${warning}` : []));
  // "alice.smith", with the rest of the address forgotten, is a domain too.
  if (isGroup(identity)) notes.push(`for everyone with an address at ${subject}`);
  if (subjectKind(provider) === "contract") notes.push(`for ${identity.describe()}`);
  return notes;
}

/** One letter added, dropped or changed, or two swapped. */
function isOneSlipFrom(typed: string, known: string): boolean {
  let same = 0;
  while (same < typed.length && typed[same] === known[same]) same++;
  const [a, b] = [typed.slice(same), known.slice(same)];
  return a.slice(1) === b || a === b.slice(1) || a.slice(1) === b.slice(1) || a === `${b[1]}${b[0]}${b.slice(2)}`;
}
