// What our programs share: how errors are shown, and the exit codes 0 (done), 1 (refused) and 2 (wrong usage).
import { Command, CommanderError } from "commander";
import { printable } from "../../../client/encoding/text";
import { hasCode, messageOf } from "../../../client/errors";
import { useEnvironmentProxy } from "../../../nodes/common/proxy";
import { version } from "../../../package.json";
import { checkFlags, commandsUnder, hasFlag } from "./flag-checks";

/** The PoC's spellings. Left alone, its `-oc FILE` would be read as `-o c FILE`. */
const SPELLINGS = new Map([
  ["-anon", "--anonymous"],
  ["--anon", "--anonymous"],
  ["-anonymous", "--anonymous"],
  ["-cca2", "--cca2"],
  ["-cc", "--cross_country"],
  ["--cross-country", "--cross_country"],
  ["-oc", "--output"],
  ["--output_ciphertext", "--output"],
  ["-os", "--output"],
  ["--output_signature", "--output"],
  ["-om", "--output"],
  ["--output_msg", "--output"],
]);

export function runProgram(name: string, description: string, define: (program: Command) => void): void {
  useEnvironmentProxy();
  // A reader such as `head` may close the pipe early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    process.exit(error.code === "EPIPE" ? 0 : exitCodeOf(error));
  });
  const run = async (): Promise<void> => {
    const program = new Command(name)
      .description(description)
      .version(version)
      .enablePositionalOptions()
      .showHelpAfterError("(add --help for usage)")
      .exitOverride();
    define(program);
    const args = respelled(program, process.argv.slice(2));
    checkFlags(program, args);
    await program.parseAsync(args, { from: "user" });
  };
  run().catch((error: unknown) => {
    process.exitCode = exitCodeOf(error);
  });
}

/** Where the command has no such flag, or after `--`, the word is someone's text and stays as it is. */
function respelled(program: Command, args: readonly string[]): string[] {
  const commands = commandsUnder(program);
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  return args.map((arg, i) => {
    const flag = i < end ? SPELLINGS.get(arg) : undefined;
    return flag !== undefined && commands.some((command) => hasFlag(command, flag)) ? flag : arg;
  });
}

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  process.stderr.write(`error: ${printable(messageOf(error), { multiline: true })}\n`);
  return hasCode(error, "usage") ? 2 : 1;
}
