import type { RoomMessage, Sender } from "league-of-identity/rooms";
import type { VNode } from "preact";
import { withoutPseudonyms } from "../dao/names";

export function nameOf({ kind, name }: Sender): string {
  return kind === "member" ? withoutPseudonyms(name).replace(/^member /, "Member ") : name;
}

export function summaryOf({ text, attachments }: RoomMessage): string {
  return text.slice(0, 200) || attachments.map(({ name }) => name).join(", ");
}

/** A message in one line. */
export function Quote({ of }: { of: RoomMessage | undefined }): VNode {
  return (
    <p class="quote">
      {of ? (
        <>
          <bdi>{nameOf(of.sender)}</bdi>: <bdi>{summaryOf(of)}</bdi>
        </>
      ) : (
        "A message that is deleted, or further back"
      )}
    </p>
  );
}
