// Messages as text. Each further line of someone's text is marked, so it cannot pass for another's message.
import { printable } from "../../../client/encoding/text";
import { POLL_CAVEAT, type PollResult, type RoomMessage, type Sender } from "../../../client/rooms";

export const SHORT_ID_CHARS = 8;

export const shortId = (id: string): string => id.slice(0, SHORT_ID_CHARS);

function nameOf({ name, standing }: Sender): string {
  return printable(name) + (standing === "expelled" ? " (expelled)" : "");
}

function marked(text: string): string {
  return printable(text, { multiline: true }).replaceAll("\n", "\n  | ");
}

export function messageText({ id, time, sender, to, text, replyTo, attachments, options = [] }: RoomMessage): string {
  const when = time.toISOString().slice(0, 16).replace("T", " ");
  const about = [to && ` to ${nameOf(to)}`, replyTo && ` on [${shortId(replyTo)}]`, options.length > 0 && " asks"];
  return [
    `[${shortId(id)}] ${when} ${nameOf(sender)}${about.filter(Boolean).join("")}: ${marked(text)}`,
    ...attachments.map(({ name, size }) => `  + ${printable(name)} (${size.toLocaleString("en-US")} bytes)`),
    ...options.map((option, i) => `  ${i + 1}. ${printable(option)}`),
  ].join("\n");
}

export function resultText(poll: RoomMessage, { options, own, partial }: PollResult): string {
  return [
    `[${shortId(poll.id)}] ${marked(poll.text)}`,
    ...options.flatMap(({ text, voters }, i) => [
      `  ${i + 1}. ${voters.length} for ${printable(text)}`,
      ...(voters.length > 0 ? [`       ${voters.map(nameOf).join(", ")}`] : []),
    ]),
    ...(own === undefined ? [] : [`Your answer is ${own + 1}.`]),
    ...(partial ? ["The answers of a month whose token you lack are left out."] : []),
    POLL_CAVEAT,
  ].join("\n");
}
