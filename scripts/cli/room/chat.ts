// A room at a prompt. Lines from a pipe are taken the same way, until it ends.
import { clearLine, clearScreenDown, createInterface, cursorTo, moveCursor } from "node:readline";
import { messageOf } from "../../../client/errors";
import type { RoomMessage } from "../../../client/rooms";
import { note, print, usageError } from "../support/output";
import { answer, find, isShown, save, say } from "./actions";
import { noteMissing, type Opened } from "./open";
import { messageText, resultText, shortId } from "./show";

const HELP = `/reply ID TEXT             answer a message
/delete ID                 delete one of yours
/attach FILE               send a file
/save ID [FOLDER]          save a message's files
/poll QUESTION | A | B …   ask everyone
/answer ID NUMBER          answer a poll, or change your answer
/results ID                count a poll's answers
/more                      show earlier messages
/quit                      leave, as Ctrl-D does
Start a message with // to send a / first.`;

export function printHistory(opened: Opened, messages: readonly RoomMessage[]): void {
  for (const message of messages) if (isShown(opened, message)) print(messageText(message));
}

async function showResults(opened: Opened, poll: RoomMessage): Promise<void> {
  print(resultText(poll, await opened.room.results(poll.id)));
}

async function showEarlier(opened: Opened): Promise<void> {
  const { room } = opened;
  const messages = await room.earlier();
  const { loadedSince } = room;
  note(loadedSince ? `— back to ${loadedSince.toISOString().slice(0, 10)} —` : "— from the start —");
  printHistory(opened, messages);
  noteMissing(room);
}

async function obey(opened: Opened, line: string): Promise<unknown> {
  if (!/^\/(?!\/)/.test(line)) return line.trim() && say(opened, { text: line.replace(/^\//, "") });
  const [, name, all = "", id = "", rest = ""] = /^\/(\S*)\s*((\S*)\s*(.*))$/s.exec(line.trimEnd()) ?? [];
  const [question = "", ...options] = all.split("|").map((part) => part.trim());
  switch (name) {
    case "reply":
      return say(opened, { text: rest, reply: id });
    case "delete":
      return opened.room.delete((await find(opened, id)).id);
    case "attach":
      return say(opened, { text: "", attach: [all.replace(/^(["'])(.*)\1$/, "$2")] });
    case "save":
      return save(opened, id, rest || ".");
    case "poll":
      return say(opened, { text: question, options });
    case "answer":
      return showResults(opened, await answer(opened, id, rest));
    case "results":
      return showResults(opened, await find(opened, id));
    case "more":
      return showEarlier(opened);
    case "help":
      return note(HELP);
    default:
      throw usageError("there is no such command; /help lists them");
  }
}

function clearRow(): void {
  cursorTo(process.stdout, 0);
  clearLine(process.stdout, 0);
}

export async function chat(opened: Opened): Promise<void> {
  const { room } = opened;
  const { stdin, stdout } = process;
  const terminal = Boolean(stdin.isTTY && stdout.isTTY);
  note(`This is ${opened.title}. Times are in UTC. /help lists the commands.`);
  noteMissing(room);
  printHistory(opened, room.messages);

  const lines = createInterface({ input: stdin, output: terminal ? stdout : undefined, terminal, prompt: "> " });
  const typed = lines[Symbol.asyncIterator]();
  let [atPrompt, ended] = [false, false];
  lines.on("close", () => (ended = true));
  /** Prints above what is being typed. */
  const above = (write: () => void): void => {
    if (!terminal || !atPrompt || ended) return write();
    const { rows } = lines.getCursorPos();
    moveCursor(stdout, 0, -rows);
    cursorTo(stdout, 0);
    clearScreenDown(stdout);
    write();
    // Drawing the prompt starts by going up as many rows as the cursor was down.
    stdout.write("\n".repeat(rows));
    lines.prompt(true);
  };
  try {
    await room.follow({
      onMessage: (message) => above(() => printHistory(opened, [message])),
      onDelete: (message) => isShown(opened, message) && above(() => print(`[${shortId(message.id)}] was deleted`)),
      onError: (error) => above(() => note(`warning: ${messageOf(error)}`)),
    });
    for (;;) {
      if (terminal && !ended) lines.prompt(true);
      atPrompt = true;
      const next = await typed.next();
      atPrompt = false;
      // Lines that were pasted or typed ahead leave a prompt with nothing after it.
      if (terminal) clearRow();
      if (next.done || next.value.trim() === "/quit") break;
      await obey(opened, next.value).catch((error: unknown) => {
        if (!terminal) throw error;
        note(`error: ${messageOf(error)}`);
      });
    }
  } finally {
    lines.close();
  }
}
