// Run by calls.test.ts, in a network namespace.
import { spawn } from "node:child_process";
import { statSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { CipherContext, RTCCertificate, RTCPeerConnection } from "werift";
import { iceConfiguration } from "../../../client/calls";
import { Dao, deployFactory, presets } from "../../../client/dao";
import { deployNames } from "../../../client/names";
import { Network } from "../../../client/network";
import { NodeMedia } from "../../../nodes/call/media";
import { startWeb } from "../../../nodes/web/server";
import { testChain } from "../../support/chain";
import { loi, loiOk, scratch } from "../../support/cli";
import { eventually, TestHosts } from "../../support/hosts";
import { testNetwork } from "../../support/network";
import { button, inspect, logIn, pictureFailure } from "../web/support";
import { inChromium, inTerminal, lastSamples, pitchOf, toneCommand } from "./parties";

const LAN = "192.0.2.1";
const RELAYED = { iceServers: [{ urls: `turn:${LAN}`, username: "loi", credential: "open" }], relayOnly: true };
const SWAP = `(sdp) => sdp.replace(/(sha-256 )(..)/, (_, name, byte) => name + (byte === "00" ? "01" : "00"))`;
const ADD_MDNS = `(sdp) => sdp + "a=candidate:1 1 udp 1 printer.local 9 typ host\\r\\n"`;

async function hearEachOther(one, other) {
  for (const [listener, { tone }] of [
    [one, other],
    [other, one],
  ]) {
    const heard = new Set<number>();
    for (const deadline = Date.now() + 60_000; !heard.has(tone) && Date.now() < deadline; await sleep(100)) {
      heard.add(await listener.hears());
    }
    expect([...heard])
      .to.include(tone)
      .and.not.include(listener.tone);
  }
}

describe("calls", function () {
  this.timeout(300_000);
  const hosts = new TestHosts();
  let alice, bob, net, extra, home, coturn, visit;
  let turnLog = "";
  const envWith = (calls?) => ({ ...net.env({ ...extra, calls }), LOI_HOME: home });

  before(async () => {
    expect(Object.keys(networkInterfaces()).join(), "not in a namespace").to.match(/^lo(,lan\d)+$/);
    const folder = scratch();
    const flags = `-n -v -L ${LAN} -E ${LAN} -a -u loi:open -r loi --no-cli --no-tls --no-dtls -l stdout`.split(" ");
    const files = ["--pidfile", join(folder, "pid"), "--userdb", join(folder, "users")];
    coturn = spawn("stdbuf", ["-oL", "turnserver", ...flags, ...files]);
    coturn.stdout.on("data", (chunk) => (turnLog += chunk));

    const chain = await testChain();
    [net, alice, bob] = await Promise.all([testNetwork({ chain }), inChromium(440), inChromium(700)]);
    const payer = chain.wallet(0);
    const [factory, names] = [await deployFactory(payer, net.verifier), await deployNames(payer, net.verifier)];
    extra = { factory, names, hosts: [(await hosts.start()).url] };
    const network = await Network.from({ ...net.file, ...extra });
    const plan = { name: "OldCrypto staff", policy: presets.domain({ domain: "oldcrypto.com" }) };
    const { dao } = await Dao.found(network, chain.provider, await net.token("alice@oldcrypto.com"), plan, { payer });
    for (const name of ["bob", "carol"]) {
      const token = await net.token(`${name}@oldcrypto.com`);
      await dao.withSigner(dao.accountOf(token)).join(token, { payer });
    }
    home = scratch();
    await loiOk(["token", "--dev-login", "carol@oldcrypto.com"], { env: envWith() });

    visit = async (calls?) => {
      const { url } = await startWeb({ port: 0, file: { ...net.file, ...extra, calls } });
      await Promise.all([logIn(alice.page, url, "alice@oldcrypto.com"), logIn(bob.page, url, "bob@oldcrypto.com")]);
      await alice.page.goto(`${url}/#/dao/${dao.address}/members`);
    };
    await visit();
  });
  afterEach(async function () {
    await pictureFailure(this.currentTest, [alice, bob]);
    expect([...alice.errors, ...bob.errors]).to.deep.equal([]);
  });
  after(async () => (coturn?.kill(), await Promise.all([alice?.close(), bob?.close(), hosts.close()])));

  async function aliceRingsBob() {
    await button(alice.page, "Call bob@oldcrypto.com").click();
    await Promise.all([bob.says("is calling"), alice.says("Ringing")]);
  }

  async function carolTalksToBob(carol) {
    carol.type("/call Bob@OldCrypto.com");
    await carol.says("Ringing bob@oldcrypto.com");
    await bob.says("carol@oldcrypto.com");
    await button(bob.page, "Accept").click();
    await Promise.all([carol.says("Talking to bob@oldcrypto.com"), bob.says("Talking")]);
    await hearEachOther(carol, bob);
  }

  it("go from Chromium to Chromium directly, and can be declined, busy and held", async () => {
    await aliceRingsBob();
    await inspect(bob.page, "call-incoming");
    await button(bob.page, "Decline").click();
    await alice.says("declined the call");
    expect(await bob.page.evaluate("connections.length")).to.equal(0);

    await aliceRingsBob();
    await button(bob.page, "Accept").click();
    await Promise.all([alice.says("Talking"), bob.says("Talking")]);
    await hearEachOther(alice, bob);
    expect(await alice.route()).not.to.include("relay");
    await inspect(alice.page, "call-talking");

    const carol = await inTerminal(1100, envWith(), "bob@oldcrypto.com");
    await carol.says("bob@oldcrypto.com is busy");
    expect(await carol.quit()).to.equal(0);

    await button(alice.page, "Hold").click();
    await bob.says("has put you on hold");
    expect([await alice.hears(), await bob.hears()]).to.deep.equal([0, 0]);
    await button(alice.page, "Resume").click();
    await hearEachOther(alice, bob);
    await button(alice.page, "Hang up").click();
    await bob.says("has ended");
  });

  it("go from a terminal to Chromium and back, with no packet to anyone else", async () => {
    const carol = await inTerminal(1100, envWith());
    await bob.page.evaluate(`void (window.tamper = ${ADD_MDNS})`);
    await carolTalksToBob(carol);
    carol.type("/suspend");
    await bob.says("has put you on hold");
    carol.type("/resume");
    await bob.says("Talking");
    carol.type("/cancel");
    await bob.says("has ended");

    await button(alice.page, "Call carol@oldcrypto.com").click();
    await carol.says("alice@oldcrypto.com is calling");
    carol.type("/accept");
    await alice.says("Talking");
    await hearEachOther(alice, carol);
    expect(await carol.quit()).to.equal(0);
    await alice.says("has ended");
    expect(carol.places()).to.deep.equal([LAN]);
  });

  it("end if a fingerprint is swapped, before any sound", async () => {
    const carol = await inTerminal(1100, envWith(), "bob@oldcrypto.com");
    await bob.page.evaluate(`void (window.tamper = ${SWAP})`);
    await button(bob.page, "Accept").click();
    await carol.says("its key was not the one that was signed");
    expect(carol.hears()).to.equal(0);
    await carol.quit();

    await aliceRingsBob();
    await button(bob.page, "Accept").click();
    await alice.says("its key was not the one that was signed");
    await inspect(alice.page, "call-unproven");
  });

  it("go through coturn, which hears of a call only once it is accepted", async () => {
    await visit(RELAYED);
    await aliceRingsBob();
    const carol = await inTerminal(1100, envWith(RELAYED));
    expect(turnLog).not.to.match(/session \d+/);
    await button(bob.page, "Accept").click();
    await Promise.all([alice.says("Talking"), bob.says("Talking")]);
    await hearEachOther(alice, bob);
    expect(await alice.route()).to.deep.equal(["relay", "relay"]);
    expect(turnLog).to.match(/session \d+/);
    await button(bob.page, "Hang up").click();
    await alice.says("has ended");

    await button(alice.page, "Call carol@oldcrypto.com").click();
    await carol.says("is calling");
    carol.type("/cancel");
    await alice.says("declined the call");
    expect(carol.places()).to.deep.equal([]);

    await carolTalksToBob(carol);
    expect(await bob.route()).to.deep.equal(["relay", "relay"]);
    expect(await bob.page.evaluate("connections.at(-1).remoteDescription.sdp")).not.to.match(/typ host|raddr 192/);
    expect(carol.places()).to.deep.equal([LAN]);
    await carol.quit();
  });

  it("reach an ego by a name with a PHONE record", async () => {
    const env = envWith();
    await loiOk(["ego", "create", "dave"], { env });
    const key = /000G\w+/.exec(await loiOk(["ego", "list"], { env }))[0];
    const [dave, carol] = await Promise.all([inTerminal(1500, env, "--ego", "dave"), inTerminal(1100, env)]);
    dave.type("/address");
    await dave.says(`-t PHONE -V ${key}`);
    await loiOk(["zone", "add", "-z", "dave", "-n", "home-phone", "-t", "PHONE", "-V", key, "-p"], { env });
    carol.type("/call www.dave");
    await carol.says("has no PHONE record");
    carol.type("/call home-phone.dave");
    await dave.says("carol@oldcrypto.com is calling");
    dave.type("/accept");
    await carol.says("Talking to home-phone.dave");
    await hearEachOther(carol, dave);
    await Promise.all([carol.quit(), dave.quit()]);
  });

  it("refuse, in a terminal, someone who shows the right certificate without having its key", async () => {
    const make = () => CipherContext.createSelfSignedCertificateWithKey({ signature: 3, hash: 4 }, 23);
    const [real, own] = [await make(), await make()];
    const outcome = async (keyPem: string, offers: boolean) => {
      let result: string;
      const events = {
        onConnected: () => (result ??= "connected"),
        onUnproven: () => (result ??= "unproven"),
        onFailed: () => (result ??= "failed"),
      };
      const media = new NodeMedia(iceConfiguration({}), { record: "true", play: "cat" }, events);
      const certificates = [new RTCCertificate(keyPem, real.certPem, real.signatureHash)];
      const other = new RTCPeerConnection({ iceServers: [{ urls: `stun:${LAN}:3478` }], certificates });
      other.addTransceiver("audio");
      if (!offers) await other.setRemoteDescription({ type: "offer", sdp: await media.offer() });
      await other.setLocalDescription();
      const { sdp } = other.localDescription;
      if (offers) await other.setRemoteDescription({ type: "answer", sdp: await media.answer(sdp) });
      else await media.takeAnswer(sdp);
      await eventually(() => result);
      media.close();
      await other.close();
      return result;
    };
    for (const offers of [true, false]) {
      expect([await outcome(real.keyPem, offers), await outcome(own.keyPem, offers)]).to.eql(["connected", "unproven"]);
    }
  });

  it("play five seconds back in a test of the sound, or say what is wrong", async () => {
    const played = join(scratch(), "played");
    const test = (record: string) => loi(["call", "--test", "--record", record, "--play", `cat > ${played}`]);
    const [good, broken, silent, noSox] = await Promise.all([
      test(toneCommand(880)),
      test("echo no such card >&2; exit 1"),
      test("head -c 9600 /dev/zero"),
      loi(["call", "--test"], { env: { PATH: scratch() } }),
    ]);
    expect([good.status, statSync(played).size, pitchOf(lastSamples(played))]).to.deep.equal([0, 480_000, 880]);
    expect(broken.stderr).to.include("cannot record sound (no such card)");
    expect(silent.stderr).to.include("only silence");
    expect(noSox.stderr).to.include("calls need the program sox");
  });
});
