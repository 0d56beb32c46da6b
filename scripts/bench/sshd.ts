// An OpenSSH server on loopback that lets in one key of its own making, for the tunnel's benchmark and tests.
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { listenTcp, tcpServer } from "../../nodes/common/sockets";

export async function freePort(): Promise<number> {
  const server = await listenTcp(
    tcpServer((socket) => socket.destroy()),
    { host: "127.0.0.1", port: 0 },
    "tcp",
  );
  await server.close();
  return server.port;
}

/** The first match of `pattern` in what a process prints. */
export function printed(child: ChildProcess, pattern: RegExp): Promise<RegExpExecArray> {
  return new Promise((resolve, reject) => {
    let text = "";
    const look = (chunk: Buffer): void => {
      const match = pattern.exec((text = text.slice(-10_000) + chunk.toString()));
      if (match) resolve(match);
    };
    for (const stream of [child.stdout, child.stderr]) stream?.on("data", look);
    child.on("error", reject).on("close", () => reject(new Error(`${child.spawnfile} ended:\n${text}`)));
  });
}

/** `options` are those that `ssh` needs to log in to it, and to nothing else. */
export async function startSshd(folder: string): Promise<{ port: number; options: string[]; process: ChildProcess }> {
  const [host, user, known] = [join(folder, "host"), join(folder, "user"), join(folder, "known")];
  for (const key of [host, user]) execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", key]);
  writeFileSync(known, `test ${readFileSync(`${host}.pub`, "utf8")}`);
  // Run as root, sshd wants this folder, which its service would make.
  if (process.getuid?.() === 0) mkdirSync("/run/sshd", { recursive: true });
  const port = await freePort();
  const asFlags = (settings: string[]): string[] => settings.flatMap((setting) => ["-o", setting]);
  const server = [
    `ListenAddress=127.0.0.1:${port}`,
    `AuthorizedKeysFile=${user}.pub`,
    "StrictModes=no",
    "PidFile=none",
  ];
  const keysOnly = ["UsePAM=yes", "PasswordAuthentication=no", "KbdInteractiveAuthentication=no"];
  const sshd = spawn("/usr/sbin/sshd", ["-De", "-f", "/dev/null", "-h", host, ...asFlags([...server, ...keysOnly])]);
  await printed(sshd, /listening on/);
  const client = [`UserKnownHostsFile=${known}`, "HostKeyAlias=test", "BatchMode=yes", "IdentitiesOnly=yes"];
  return { port, options: ["-F", "/dev/null", "-i", user, ...asFlags(client)], process: sshd };
}
