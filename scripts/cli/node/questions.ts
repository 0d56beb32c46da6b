// What `loi node init` asks at a terminal, in place of the flags that were left out.
import { existsSync } from "node:fs";
import { createInterface } from "node:readline/promises";
import { LoIError, messageOf } from "../../../client/errors";
import { note } from "../support/output";
import { secureUrl } from "../support/url-flag";

export interface Answers {
  network?: string;
  rpc?: string;
  providers?: string;
  google?: string;
}

function existingFile(path: string): string {
  if (existsSync(path)) return path;
  throw new LoIError("file_not_found", `there is no file ${path}`);
}

export async function askForMissing(given: Answers): Promise<Answers> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const lines = terminal[Symbol.asyncIterator]();
  const ask = async (question: string, read: (text: string) => string | undefined): Promise<string | undefined> => {
    for (;;) {
      terminal.setPrompt(`${question} `);
      terminal.prompt();
      const line = await lines.next();
      if (line.done) throw new LoIError("cancelled", "stopped, and nothing was written");
      try {
        return read(line.value.trim());
      } catch (error) {
        note(messageOf(error));
      }
    }
  };
  try {
    const answers = { ...given };
    answers.network ??= await ask("The network file [network.json]:", (text) => existingFile(text || "network.json"));
    answers.rpc ??= await ask("Your own RPC endpoint [the network file's]:", (text) =>
      text ? secureUrl("the endpoint")(text) : undefined,
    );
    if (answers.providers ?? answers.google) return answers;
    answers.providers = await ask("The file with the network's providers [none: Google alone]:", (text) =>
      text ? existingFile(text) : undefined,
    );
    while (!answers.providers && !answers.google) answers.google = await ask("Google's web client id:", String);
    return answers;
  } finally {
    terminal.close();
  }
}
