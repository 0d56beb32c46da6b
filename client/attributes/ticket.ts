import { unwrapPasted } from "../encoding/text";
import { LoIError } from "../errors";
import { ZoneId } from "../names/keys/zone-key";
import { labelField } from "./records";

/** A ticket is its label and the user's zone, written as a name. Only its recipient can open what it leads to. */
export function formatTicket(zone: ZoneId, label: string): string {
  return `${label}.${zone.toString()}`;
}

export function parseTicket(text: string): { zone: ZoneId; label: string } {
  const [label = "", zone, ...rest] = unwrapPasted(text.slice(0, 1024)).toLowerCase().split(".");
  if (zone === undefined || rest.length > 0 || !labelField.safeParse(label).success) {
    throw new LoIError("invalid_ticket", "this is not a ticket: 52 letters and digits, a dot, and the user's zone key");
  }
  return { zone: ZoneId.parse(zone), label };
}

export function ticketGone(): LoIError {
  return new LoIError("ticket_revoked", "there is no such ticket: it was revoked, or never issued");
}
