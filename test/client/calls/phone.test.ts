import { expect } from "chai";
import { describeCall, Phone, type Call } from "../../../client/calls";
import { useFastCurve } from "../../../client/crypto/fast";
import { Identity } from "../../../client/identity/identity";
import { ZoneKey } from "../../../client/names/keys/zone-key";
import { listenForSignals, sendSignal } from "../../../client/rooms/signals";
import frozen from "../../fixtures/frozen/calls/messages.v1.json";
import { eventually, TestHosts } from "../../support/hosts";
import { mpk, tokenFor } from "../../support/keys";

const fingerprint = (byte: string) => `a=fingerprint:sha-256 ${Array(32).fill(byte).join(":")}\r\n`;
const sdpOf = (byte: string) => `v=0\r\nm=audio 9 UDP/TLS/RTP/SAVPF 111\r\n${fingerprint(byte)}`;
const token = (name: string) => tokenFor(Identity.from({ subject: `${name}@oldcrypto.com` }));

describe("a phone", () => {
  const world = new TestHosts();
  const phones: Phone[] = [];
  let host;
  before(useFastCurve);
  beforeEach(async () => (host = await world.start()));
  afterEach(async () => {
    await Promise.all(phones.splice(0).map((phone) => phone.close()));
    await world.close();
  });

  /** Its media only notes what it is asked. */
  async function open(as, { ringMs = 100_000, hosts = world.client([host]) } = {}) {
    const [calls, asked] = [[] as Call[], [] as string[]];
    const openMedia = ({ onConnected }) => {
      asked.push("open");
      return {
        offer: async () => (asked.push("offer"), sdpOf("AA")),
        answer: async () => (asked.push("answer"), onConnected(), sdpOf("BB")),
        takeAnswer: async () => (asked.push("take"), onConnected()),
        hold: (held) => void asked.push(`hold ${held}`),
        close: () => void asked.push("close"),
      };
    };
    const phone = await Phone.open({ hosts, mpk, as, ringMs, openMedia, onChange: (call) => calls.push(call) });
    phones.push(phone);
    const says = (text: string) => eventually(() => calls.length > 0 && describeCall(calls.at(-1)).includes(text));
    return Object.assign(phone, { calls, asked, says });
  }

  /** Someone who writes the messages by hand. */
  async function byHand(as, to) {
    const [options, heard] = [{ hosts: world.client([host]), mpk, as, topic: "call" }, []];
    await listenForSignals(options, ({ text }) => heard.push(JSON.parse(text)));
    const hears = async (type: string) => {
      await eventually(() => heard.some((message) => message.type === type));
      return heard.splice(
        heard.findIndex((message) => message.type === type),
        1,
      )[0];
    };
    return { hears, send: (message) => sendSignal(options, to, JSON.stringify({ ...frozen.ring, ...message })) };
  }

  /** A ring for another call is answered only after all that came before it. */
  const settle = async (hand) => (await hand.send({ call: "77".repeat(16) }), hand.hears("here"));

  it("connects only once the call is accepted, holds and hangs up", async () => {
    const [alice, bob] = [await open(token("alice")), await open(token("bob"))];
    alice.dial(bob.address);
    await Promise.all([bob.says("alice@oldcrypto.com is calling"), alice.says("Ringing bob@oldcrypto.com")]);
    expect([alice.asked, bob.asked]).to.deep.equal([["open"], []]);
    bob.accept();
    await Promise.all([alice.says("Talking to bob"), bob.says("Talking to alice")]);
    alice.hold(true);
    await bob.says("has put you on hold");
    alice.hold(false);
    await bob.says("Talking");
    bob.hangUp();
    await alice.says("has ended");
    expect(alice.asked).to.deep.equal(["open", "answer", "hold true", "hold false", "close"]);
    expect(bob.asked).to.deep.equal(["open", "offer", "take", "hold true", "hold false", "close"]);
  });

  it("says that the other is busy, or has declined, and stops their other devices", async () => {
    const [alice, bob, laptop] = [await open(token("alice")), await open(token("bob")), await open(token("bob"))];
    const carol = await open(ZoneKey.generate());
    alice.dial(bob.address);
    await Promise.all([bob.says("is calling"), laptop.says("is calling")]);
    carol.dial(bob.address);
    await carol.says("bob@oldcrypto.com is busy");
    bob.hangUp();
    await Promise.all([alice.says("bob@oldcrypto.com declined"), laptop.says("You missed a call from alice")]);

    alice.dial(bob.address);
    await Promise.all([bob.says("is calling"), laptop.says("is calling")]);
    laptop.accept();
    await Promise.all([laptop.says("Talking"), bob.says("on another device")]);
    expect(bob.asked).to.deep.equal([]);
  });

  it("tells an unanswered call from one that reached no phone", async () => {
    const [alice, bob] = [await open(ZoneKey.generate(), { ringMs: 2000 }), await open(ZoneKey.generate())];
    const carol = await open(ZoneKey.generate(), { ringMs: 1 });
    carol.dial(token("nobody").identity);
    await carol.says("has neither the app nor loi call open");
    // On a slow machine, the first try may end before Bob's phone is heard.
    while (alice.calls.at(-1)?.ending !== "unanswered") {
      alice.dial(bob.address);
      await alice.says("did not answer");
    }
    await bob.says("You missed a call");
  });

  it("refuses what makes no sense now", async () => {
    const alice = await open(token("alice"));
    expect(() => alice.accept()).to.throw("no one is calling");
    expect(() => alice.hangUp()).to.throw("there is no call");
    expect(() => alice.dial(alice.address)).to.throw("your own address");
    alice.dial(token("bob").identity);
    expect(() => alice.hold(true)).to.throw("not talking");
    expect(() => alice.dial(token("carol").identity)).to.throw("end this call");
  });

  it("does not ring for a ring that is played again, also after a restart", async () => {
    const bob = await open(token("bob"));
    const alice = await byHand(token("alice"), bob.address);
    await alice.send({});
    const lines = [(await alice.hears("here")).line];
    expect(bob.calls).to.deep.equal([]);
    await alice.send({ lines });
    await bob.says("is calling");
    bob.hangUp();
    await alice.send({ lines });
    await settle(alice);
    expect(bob.calls.map(({ phase }) => phase)).to.deep.equal(["incoming", "ended"]);

    await bob.close();
    const restarted = await open(token("bob"));
    await alice.send({ lines });
    await alice.hears("here");
    expect(restarted.calls).to.deep.equal([]);
  });

  async function answering() {
    const bob = await open(ZoneKey.generate());
    const alice = await byHand(ZoneKey.generate(), bob.address);
    await alice.send(frozen.ring);
    const { line } = await alice.hears("here");
    await alice.send({ lines: [line] });
    await alice.send(frozen.hold);
    await settle(alice);
    expect(bob.calls.at(-1)).to.include({ phase: "incoming", heldByPeer: false });
    bob.accept();
    expect(await alice.hears("offer")).to.have.keys(Object.keys(frozen.offer));
    return { alice, bob, answer: { ...frozen.answer, line } };
  }

  it("takes the first format's messages, but none from a third party or for another call", async () => {
    const { alice, bob, answer } = await answering();
    const mallory = await byHand(ZoneKey.generate(), bob.address);
    await mallory.send(answer);
    await alice.send({ ...answer, call: "55".repeat(16) });
    await settle(alice);
    expect(bob.asked).to.deep.equal(["open", "offer"]);
    await alice.send(answer);
    await alice.send(frozen.hold);
    await bob.says("has put you on hold");
    await alice.send(frozen.end);
    await bob.says("has ended");
  });

  for (const [what, sdps] of Object.entries({
    "two fingerprints": [sdpOf("BB") + fingerprint("CC")],
    "a weak fingerprint": [sdpOf("BB").replace("sha-256", "sha-1")],
    "a second stream": [`${sdpOf("BB")}m=video 9 UDP/TLS/RTP/SAVPF 96\r\n`],
    "another fingerprint later": [sdpOf("BB"), sdpOf("CC")],
  })) {
    it(`ends a call that brings ${what}`, async () => {
      const { alice, bob, answer } = await answering();
      for (const sdp of sdps) await alice.send({ ...answer, sdp });
      expect(await alice.hears("end")).to.include({ reason: "unproven" });
      expect(bob.asked).to.deep.equal(["open", "offer", ...sdps.slice(1).map(() => "take"), "close"]);
    });
  }
});
