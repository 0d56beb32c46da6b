// The two kinds of caller, each with a tone for a microphone and a way to tell what it hears.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LOI, scratch } from "../../support/cli";
import { eventually } from "../../support/hosts";
import { launchBrowser, newPage } from "../support/browser";

const RATE = 48_000;
const WINDOW = 4096;

/** The strongest frequency of some samples, to 10 Hz. It is 0 for silence. */
export function pitchOf(samples: number[]) {
  let best = { hertz: 0, level: 0.005 };
  for (let hertz = 200; hertz <= 2000; hertz += 10) {
    const sum = (wave) => samples.reduce((all, each, i) => all + each * wave((2 * Math.PI * hertz * i) / RATE), 0);
    const level = Math.hypot(sum(Math.sin), sum(Math.cos)) / samples.length;
    if (level > best.level) best = { hertz, level };
  }
  return best.hertz;
}

export function lastSamples(path: string) {
  const bytes = readFileSync(path);
  const tail = bytes.subarray(0, bytes.length & ~1).subarray(-2 * WINDOW);
  return Array.from({ length: tail.length / 2 }, (_, i) => tail.readInt16LE(2 * i) / 32768);
}

export const toneCommand = (hertz: number) => `sox -n -t raw -r ${RATE} -c 1 -b 16 - synth sine ${hertz} vol 0.5`;

/** Keeps the app's connections and speakers, and passes each SDP that it reads through `window.tamper`. */
const WATCH = `{
  const keep = (name, list) => (window[name] = new Proxy(window[name], {
    construct: (Class, args) => list[list.push(new Class(...args)) - 1],
  }));
  const { get } = Object.getOwnPropertyDescriptor(RTCPeerConnection.prototype, "localDescription");
  Object.defineProperty(RTCPeerConnection.prototype, "localDescription", {
    get() { return { sdp: (window.tamper ?? String)(get.call(this).sdp) }; },
  });
  keep("RTCPeerConnection", (window.connections = []));
  keep("Audio", (window.speakers = []));
}`;

const LISTEN = `(async () => {
  const speaker = speakers.at(-1);
  if (speaker.paused || speaker.muted) return [];
  window.sound ??= new AudioContext({ sampleRate: ${RATE} });
  if (!speaker.analyser) {
    speaker.analyser = new AnalyserNode(sound, { fftSize: ${WINDOW} });
    (speaker.source = sound.createMediaStreamSource(speaker.srcObject)).connect(speaker.analyser);
  }
  const samples = new Float32Array(${WINDOW});
  speaker.analyser.getFloatTimeDomainData(samples);
  return [...samples];
})()`;

const ROUTE = `connections.at(-1).getStats().then((stats) => {
  const pair = stats.get([...stats.values()].find(({ type }) => type === "transport").selectedCandidatePairId);
  return [pair.localCandidateId, pair.remoteCandidateId].map((id) => stats.get(id).candidateType);
})`;

export async function inChromium(tone: number) {
  const wav = join(scratch(), "tone.wav");
  // In beeps, since a browser takes a steady tone for noise.
  execFileSync("sox", `-n -r ${RATE} -c 1 -b 16 ${wav} synth 0.4 sine ${tone} vol 0.5 pad 0 0.2`.split(" "));
  const browser = await launchBrowser([
    "--use-fake-device-for-media-stream",
    `--use-file-for-fake-audio-capture=${wav}`,
  ]);
  const { page, errors } = await newPage(browser, { permissions: ["microphone"] });
  await page.addInitScript(WATCH);
  return {
    tone,
    page,
    errors,
    says: (text: string) => page.getByRole("region", { name: "Call" }).getByText(text).waitFor(),
    hears: async () => pitchOf(await page.evaluate<number[]>(LISTEN)),
    /** The kinds of the two addresses that the sound travels between. */
    route: () => page.evaluate<string[]>(ROUTE),
    close: () => browser.close(),
  };
}

export async function inTerminal(tone: number, env: Record<string, string>, ...args: string[]) {
  const [played, packets] = [join(scratch(), "played"), join(scratch(), "packets")];
  for (const path of [played, packets]) writeFileSync(path, "");
  const command = [LOI, "call", "--record", toneCommand(tone), "--play", `cat > ${played}`, ...args];
  const child = spawn(process.execPath, ["--require", join(__dirname, "note-packets.cjs"), ...command], {
    env: { PATH: process.env.PATH, LOI_TEST_PACKETS: packets, ...env },
  });
  const closed = once(child, "close");
  let unread = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (unread += chunk));
  const says = async (text: string) => {
    const deadline = Date.now() + 90_000;
    await eventually(() => unread.includes(text) || child.exitCode !== null || Date.now() > deadline);
    if (!unread.includes(text)) throw new Error(`loi call did not say "${text}", but:\n${unread}`);
    unread = unread.slice(unread.indexOf(text) + text.length);
  };
  const type = (line: string) => void child.stdin.write(`${line}\n`);
  await says("Your phone is on");
  return {
    tone,
    says,
    type,
    hears: () => pitchOf(lastSamples(played)),
    /** Every address that it has sent a datagram to. */
    places: () => readFileSync(packets, "utf8").split("\n").filter(Boolean),
    quit: async () => (type("/quit"), (await closed)[0]),
  };
}
