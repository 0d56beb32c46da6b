import type { Command } from "commander";

/** Ends a command's help with lines that can be typed as they are. */
export function withExamples(command: Command, ...lines: string[]): Command {
  const title = lines.length > 1 ? "Examples" : "Example";
  return command.addHelpText("after", `\n${title}:\n${lines.map((line) => `  ${line}`).join("\n")}`);
}

/** The same for subcommands, by their names. */
export function withExamplesUnder(command: Command, examples: Record<string, string>): void {
  for (const each of command.commands) {
    const line = examples[each.name()];
    if (line !== undefined) withExamples(each, line);
  }
}
