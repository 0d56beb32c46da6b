import type { Command } from "commander";
import { LoIError } from "../../../client/errors";
import { normalizeProvider } from "../../../client/identity/provider";
import { FRAME_MS, Microphone, soundCommands, Speaker, type SoundCommands } from "../../../nodes/call/sound";
import { withExamples } from "../support/examples";
import { addNetworkOption } from "../support/network-file";
import { requireOptionalPackages } from "../support/optional";
import { note, usageError } from "../support/output";
import { stopRequested } from "../support/service";
import type * as terminal from "./terminal";

const TEST_SECONDS = 5;

export function define(command: Command): void {
  addNetworkOption(command.argument("[whom]", "an email address, or a name with a PHONE record (default: wait)"))
    .option("-E, --ego <name>", "call and be called as this ego, in place of your token")
    .option("-e, --email <subject>", "whose kept token to use, if you keep several")
    .option("-P, --provider <name>", "that token's login provider", normalizeProvider)
    .option("--dao <address>", "your DAO, for hosts that serve only members (default: the network file's)")
    .option("--record <command>", "writes the microphone's sound: raw, 48 kHz, mono, 16-bit (default: sox)")
    .option("--play <command>", "reads sound of that kind, and plays it (default: sox)")
    .option("--test", `record ${TEST_SECONDS} seconds and play them back, with no network`)
    .action(run);
  withExamples(command, "loi call bob@oldcrypto.com", "loi call --ego alice", "loi call --test");
}

async function run(whom: string | undefined, flags: terminal.CallFlags): Promise<void> {
  if (flags.test && whom !== undefined) throw usageError("--test calls no one; leave out the name");
  if (flags.ego !== undefined && flags.email !== undefined) throw usageError("give --ego or --email, not both");
  const sound = soundCommands(flags);
  if (flags.test) return testSound(sound);
  requireOptionalPackages("loi call", "werift", "opusscript", "nostr-tools", "ws");
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it loads the packages just checked for
  await (require("./terminal") as typeof terminal).runPhone(whom, flags, sound);
  // werift's timers would keep the process for a while.
  process.exit();
}

async function testSound(sound: SoundCommands): Promise<void> {
  note(`Speak for ${TEST_SECONDS} seconds`);
  const [microphone, frames] = [new Microphone(sound), [] as Buffer[]];
  let speaker: Speaker | undefined = undefined;
  // The commands have process groups of their own, which Ctrl-C does not reach.
  void stopRequested().then(() => (microphone.stop(), speaker?.stop(), process.exit(1)));
  const record = async (): Promise<void> => {
    for await (const frame of microphone.frames()) {
      if (frames.push(frame) * FRAME_MS >= TEST_SECONDS * 1000) return microphone.stop();
    }
  };
  await Promise.all([record(), microphone.done]);
  const recording = Buffer.concat(frames);
  if (recording.every((byte) => byte === 0)) {
    throw new LoIError("no_sound", "the microphone gave only silence; check that it is the right one, and not muted");
  }
  note("Playing it back");
  speaker = new Speaker(sound);
  speaker.play(recording);
  await speaker.finish();
}
