import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { LoIError } from "../../client/errors";
import { Network } from "../../client/network";
import { cardStory } from "../demo/card";
import { emailStory } from "../demo/email";
import { secretStory } from "../demo/secret";
import { Devnet } from "../devnet/devnet";
import { withExamples } from "./support/examples";
import { note } from "./support/output";
import { stopRequested } from "./support/service";

export function define(command: Command): void {
  withExamples(command, "loi demo")
    .option("--card", "the story of a DAO of identity-card holders born in or after 1990")
    .action(run);
}

async function run({ card }: { card?: boolean }): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "loi-demo-"));
  const devnet = new Devnet({
    folder,
    threshold: 2,
    count: 3,
    port: 0,
    report: note,
    providers: ["google", "contract", "dic.it"],
  });
  const stopped = stopRequested().then(() => Promise.reject(new LoIError("cancelled", "the demo was stopped")));
  const tell = async (): Promise<void> => {
    note("starting a chain, three nodes and stand-ins for the login providers, all on this machine…");
    await devnet.start();
    const network = await Network.from(devnet.file);
    for (const story of card ? [cardStory] : [emailStory, secretStory]) await story(devnet, network);
  };
  try {
    await Promise.race([tell(), stopped]);
  } finally {
    await devnet.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
