// What can be done in a room, whether from a script or at the prompt.
import { mkdirSync } from "node:fs";
import { quote } from "../../../client/encoding/text";
import { LoIError } from "../../../client/errors";
import type { RoomMessage } from "../../../client/rooms";
import { MAX_PAGE } from "../../../client/rooms/room";
import { fileError } from "../../../nodes/common/files";
import { attachAll, filesToAttach, saveAll } from "../fs/attachments";
import { usageError } from "../support/output";
import { integer } from "../support/values";
import type { Opened } from "./open";
import { SHORT_ID_CHARS } from "./show";

/** How far back a message is looked for. */
const MAX_PAGES = 8;

/** With `--to`, the inbox's other conversations are left out. */
export function isShown({ to }: Opened, message: RoomMessage): boolean {
  return !to || (message.own ? message.to : message.sender)?.id === to.id;
}

/** The message whose id starts like this. */
export async function find({ room }: Opened, typed: string): Promise<RoomMessage> {
  const start = typed
    .trim()
    .toLowerCase()
    .replace(/^\[|\]$/g, "");
  if (!/^[0-9a-f]{4,64}$/.test(start)) {
    throw usageError(`${quote(typed)} is not a message's id: those are the ${SHORT_ID_CHARS} characters in brackets`);
  }
  for (let pages = 0; ; pages++) {
    const [found, other] = room.messages.filter(({ id }) => id.startsWith(start));
    if (other)
      throw new LoIError("ambiguous_id", `several ids start with ${start}; loi room read --json shows them whole`);
    if (found) return found;
    if (!room.loadedSince || pages === MAX_PAGES)
      throw new LoIError("no_such_message", `no message ${start} was found`);
    await room.earlier(MAX_PAGE);
  }
}

export interface Saying {
  text: string;
  reply?: string;
  attach?: string[];
  options?: string[];
}

export async function say(opened: Opened, { text, reply, attach = [], options }: Saying): Promise<RoomMessage> {
  const { room, hosts, cannotWrite } = opened;
  if (cannotWrite) throw cannotWrite;
  const files = filesToAttach(attach);
  const parent = reply === undefined ? undefined : await find(opened, reply);
  const to = opened.to?.address ?? (parent?.to && (parent.own ? parent.to : parent.sender).address);
  const attachments = files.length > 0 ? await attachAll(hosts, files, {}) : undefined;
  return room.send({ text, replyTo: parent?.id, attachments, options, to });
}

export async function answer(opened: Opened, id: string, option: string): Promise<RoomMessage> {
  if (opened.cannotWrite) throw opened.cannotWrite;
  const poll = await find(opened, id);
  await opened.room.answer(poll.id, integer("an answer", 1, poll.options?.length ?? Infinity)(option) - 1);
  return poll;
}

export async function save(opened: Opened, id: string, folder: string): Promise<void> {
  const { attachments } = await find(opened, id);
  if (attachments.length === 0) throw new LoIError("not_found", "this message has no attachment");
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError(error, `make ${folder}`);
  }
  await saveAll(opened.hosts, attachments, [], folder);
}
