import type { Command } from "commander";
import { messageOf } from "../../../client/errors";
import type { Month } from "../../../client/identity/month";
import { newRoomKey, POLL_CAVEAT, type RoomMessage } from "../../../client/rooms";
import { MAX_TEXT_BYTES } from "../../../client/rooms/content";
import { MAX_PAGE } from "../../../client/rooms/room";
import { readInput } from "../ego/context";
import { collect } from "../fs/hosts";
import { withExamples, withExamplesUnder } from "../support/examples";
import { note, print, printJson } from "../support/output";
import { stopRequested } from "../support/service";
import { integer, month } from "../support/values";
import { answer, find, isShown, save, say, type Saying } from "./actions";
import { chat, printHistory } from "./chat";
import { addRoomOptions, type RoomFlags } from "./flags";
import { noteMissing, withRoom, type Opened } from "./open";
import { resultText, shortId } from "./show";

/** A new message only needs to know the one before it. */
const LAST_ONLY = 1;

async function send(saying: Saying, flags: RoomFlags): Promise<void> {
  await withRoom(flags, LAST_ONLY, async (opened) => {
    const message = await say(opened, saying);
    note(`sent, in ${opened.title}`);
    if (flags.json) printJson(message);
    else print(message.id);
  });
}

async function follow(opened: Opened, { json }: RoomFlags): Promise<void> {
  const show = (message: RoomMessage): void =>
    json ? print(JSON.stringify(message)) : printHistory(opened, [message]);
  const showDeletion = ({ id }: RoomMessage): void =>
    print(json ? JSON.stringify({ deleted: id }) : `[${shortId(id)}] was deleted`);
  const stopped = stopRequested();
  opened.room.messages.filter((message) => isShown(opened, message)).forEach(show);
  await opened.room.follow({
    onMessage: (message) => isShown(opened, message) && show(message),
    onDelete: (message) => isShown(opened, message) && showDeletion(message),
    onError: (error) => note(`warning: ${messageOf(error)}`),
  });
  note(`following ${opened.title}`);
  await stopped;
}

async function read(flags: RoomFlags & { limit: number; since?: Month; follow?: boolean }): Promise<void> {
  const { limit, since } = flags;
  await withRoom(flags, Math.min(limit, MAX_PAGE), async (opened) => {
    const { room } = opened;
    const shown = (): RoomMessage[] => room.messages.filter((message) => isShown(opened, message));
    // A room does not know when it began, so without --since a quiet stretch ends the search.
    let isQuiet = room.messages.length === 0;
    while (
      shown().length < limit &&
      room.loadedSince &&
      (since ? room.loadedSince.getTime() > since.start : !isQuiet)
    ) {
      isQuiet = (await room.earlier(MAX_PAGE)).length === 0;
    }
    noteMissing(room);
    if (flags.follow) return follow(opened, flags);
    const [messages, { loadedSince, missingTokens }] = [shown().slice(-limit), room];
    if (flags.json) return printJson({ messages, loadedSince, missingTokens });
    printHistory(opened, messages);
    if (messages.length === 0)
      note(
        `no messages${loadedSince ? ` since ${loadedSince.toISOString().slice(0, 10)}; --since looks further` : ""}`,
      );
  });
}

async function printResults({ room }: Opened, poll: RoomMessage, { json }: RoomFlags): Promise<void> {
  const result = await room.results(poll.id);
  if (json) printJson({ id: poll.id, question: poll.text, ...result, caveat: POLL_CAVEAT });
  else print(resultText(poll, result));
}

export function defineCommands(command: Command): void {
  const inRoom = (usage: string, summary: string, isDefault = false): Command =>
    addRoomOptions(command.command(usage, { isDefault }).description(summary));
  const reporting = (usage: string, summary: string): Command => inRoom(usage, summary).option("--json", "print JSON");

  inRoom("open", "talk at a prompt; loi room alone does the same", true).action((flags: RoomFlags) =>
    withRoom(flags, undefined, chat),
  );
  reporting("send [text]", "send a message, from stdin if the text is -, and print its id")
    .option("--reply <id>", "the message that it answers")
    .option("--attach <file>", "a file to send with it; it may be repeated", collect)
    .action((typed: string = "", flags: RoomFlags & Omit<Saying, "text">) => {
      // UTF-16 takes twice the room, and a longer text gets the library's error.
      const text = typed === "-" ? readInput("-", "the message", 4 * MAX_TEXT_BYTES).replace(/\r?\n$/, "") : typed;
      return send({ text, reply: flags.reply, attach: flags.attach }, flags);
    });
  reporting("read", "print the latest messages, oldest first")
    .option("--limit <count>", "how many", integer("--limit", 1, 100_000), 50)
    .option("--since <month>", "look back at least to this month, such as 2026-03, past quiet stretches", month)
    .option("-f, --follow", "go on printing new ones; with --json, one to a line")
    .action(read);
  inRoom("delete <id>", "delete one of your messages").action((id: string, flags: RoomFlags) =>
    withRoom(flags, undefined, async (opened) => {
      await opened.room.delete((await find(opened, id)).id);
      note("deleted; those who have read it may have a copy");
    }),
  );
  inRoom("save <id>", "save a message's attachments")
    .option("-o, --output <folder>", "where to", ".")
    .action((id: string, flags: RoomFlags & { output: string }) =>
      withRoom(flags, undefined, (opened) => save(opened, id, flags.output)),
    );
  reporting("poll <question> <options...>", "ask everyone, at no cost, and print the poll's id").action(
    (text: string, options: string[], flags: RoomFlags) => send({ text, options }, flags),
  );
  reporting("answer <id> <number>", "answer a poll, or change your answer").action(
    (id: string, option: string, flags: RoomFlags) =>
      withRoom(flags, undefined, async (opened) => printResults(opened, await answer(opened, id, option), flags)),
  );
  reporting("results <id>", "count a poll's answers").action((id: string, flags: RoomFlags) =>
    withRoom(flags, undefined, async (opened) => printResults(opened, await find(opened, id), flags)),
  );
  command
    .command("key")
    .description("print a new key for a room")
    .action(() => print(newRoomKey()));

  withExamples(
    command,
    "loi room --proposal 3",
    "loi room --room-file team.key -e alice@oldcrypto.com",
    "loi room open --help",
  );
  withExamplesUnder(command, {
    open: "loi room --to bob@oldcrypto.com",
    send: 'loi room send --proposal 3 "Here is the quote" --attach quote.pdf',
    read: "loi room read --inbox --json",
    delete: "loi room delete 5c1f09ab",
    save: "loi room save 5c1f09ab -o downloads",
    poll: 'loi room poll "Which day?" Monday Friday',
    answer: "loi room answer 5c1f09ab 2",
    results: "loi room results 5c1f09ab",
    key: "loi room key > team.key",
  });
}
