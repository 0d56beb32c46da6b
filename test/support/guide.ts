// Follows a guide as its reader would: it saves the files that the guide shows, and runs its commands in one shell.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

/** A block whose first line is a comment with a file's name. */
const FILE_NAME = /^(?:\/\/|#|<!--) ([\w./-]+\.\w+)(?: -->)?\n/;

function scriptOf(guide: string) {
  const page = readFileSync(join(__dirname, "../../docs/guides", guide), "utf8");
  const blocks = [...page.matchAll(/^```(\w+)\n([^]*?)^```/gm)];
  return blocks.map(([, language, code]) =>
    language === "bash" ? code : `cat > ${FILE_NAME.exec(code)[1]} <<'END_OF_FILE'\n${code}END_OF_FILE\n`,
  );
}

/** Settles when the last command has run. What the guide started in the background goes on until `stop`. */
export async function follow(guide: string, cwd: string, env: NodeJS.ProcessEnv) {
  const shell = spawn("bash", ["-e", "-c", `${scriptOf(guide).join("")}echo "the guide has ended"; wait`], {
    cwd,
    env,
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  const stop = () => {
    try {
      // The shell leads a process group of its own, with all that it started.
      process.kill(-shell.pid);
    } catch {
      // All of them have ended.
    }
  };
  await new Promise<void>((resolve, reject) => {
    const take = (chunk) => (output += chunk).includes("the guide has ended\n") && resolve();
    for (const stream of [shell.stdout, shell.stderr]) stream.on("data", take);
    shell.on("exit", (status) => status && (stop(), reject(new Error(`${guide} failed:\n${output}`))));
  });
  return { output: () => output, stop };
}
