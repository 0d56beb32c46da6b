import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { randomBytes } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { ZoneKey } from "../../../client/names/keys/zone-key";
import { newRoomKey, readRecipient, Room } from "../../../client/rooms";
import { contentSchema } from "../../../client/rooms/content";
import { domainPlace, inboxPlace, keyPlace } from "../../../client/rooms/places";
import { readLetter, writeLetter, type Channel } from "../../../client/rooms/sealed";
import { refuses, rejects } from "../../support/errors";
import { eventually, signed } from "../../support/hosts";
import { mpk, tokenFor } from "../../support/keys";
import { identityOf, LAST_MONTH, texts, useRelays, voiceOf } from "./support";

describe("a room's guards", () => {
  const { via, listen, serving, world } = useRelays();
  const [alice, eve] = ["alice", "eve"].map((name) => tokenFor(identityOf(name)));
  const post = (text: string) => ({ type: "post", text, after: [] });
  const write = (channel: Channel, content: object, more = {}) =>
    writeLetter(channel, { at: Date.now(), content, speaker: alice, secret: randomBytes(32), ...more });
  const domain = domainPlace(Identity.from({ subject: "oldcrypto.com" }), tokenFor);
  const reading = async (events) =>
    Room.ofDomain("oldcrypto.com", { ...via({}, [await serving(events)]), tokens: tokenFor });
  /** A plaintext under a new event key, as any reader can post it. */
  const sealedAgain = (channel: Channel, plaintext: string, created_at: number) =>
    signed({ kind: channel.kind, created_at, ...channel.seal(plaintext, { pubkey: "", created_at }) });

  it("pass over what is forged, copied, misdated or from outside", async () => {
    const [channel, old, other] = await Promise.all([
      domain.channel(Month.of()),
      domain.channel(LAST_MONTH),
      domain.channel(Month.of(), "x"),
    ]);
    const real = write(channel, post("real"));
    const asAlice = (plaintext: string) => plaintext.replace("eve@", "alice@");
    const room = await reading([
      real,
      sealedAgain(channel, await channel.open(real), real.created_at),
      write({ ...channel, context: other.context }, post("proven for another room")),
      write({ ...channel, seal: (text, head) => channel.seal(asAlice(text), head) }, post("another's name"), {
        speaker: eve,
      }),
      write({ ...channel, seal: (text, head) => channel.seal(text.replace("yes", "no!"), head) }, post("yes")),
      write(channel, post("anonymous"), { speaker: undefined }),
      write(channel, post("outsider"), { speaker: tokenFor(identityOf("eve@gmail.com")) }),
      write(channel, post("old token"), { speaker: tokenFor(identityOf("alice", LAST_MONTH)) }),
      write(old, post("under last month's key")),
      write(channel, post("tomorrow"), { at: Date.now() + 1_000_000 }),
      write(channel, post("addressed"), { to: eve.identity }),
      write(channel, { type: "deletion", id: real.id, after: [] }, { speaker: eve }),
    ]);
    expect(texts(room.messages)).to.deep.equal(["real"]);
  });

  it("pass over a private message that names another recipient", async () => {
    const channel = await inboxPlace(mpk, eve.identity, eve).channel(Month.of());
    const toAlice = { ...channel, seal: (text, head) => channel.seal(text, head, alice.identity) };
    const events = ["alice", "bob"].map((name) => write(toAlice, post(name), { speaker: eve, to: identityOf(name) }));
    events.push(write(toAlice, post("unsigned"), { speaker: undefined, to: alice.identity }));
    expect(texts((await Room.inbox({ ...via({}, [await serving(events)]), as: alice })).messages)).to.deep.equal([
      "alice",
    ]);
  });

  it("show each message once and in order, though a host replays, reverses and revives them", async () => {
    const [key, honest, front] = [newRoomKey(), await world.start(), await world.start()];
    const reader = await Room.withKey(key, via({}, [front]));
    const heard = await listen(reader);
    const writer = await Room.withKey(key, via({}, [honest]));
    const sent = ["a", "b", "c", "d", "e"];
    for (const text of sent) await writer.send({ text });
    const stored = async () => via({}, [honest]).hosts.query({ kinds: [4871] });
    const before = await stored();
    const ids = writer.messages.map(({ id }) => id);
    await writer.delete(ids[1]);
    const deletion = (await stored()).find(({ id }) => !ids.includes(id));

    // They reach the reader one at a time, the last first, and the deleted one after its deletion.
    const feed = via({}, [front]).hosts;
    const byId = (id: string) => before.find((event) => event.id === id);
    for (const event of [byId(ids[4]), deletion, ...ids.slice(0, 4).reverse().map(byId)]) await feed.publish(event);
    await eventually(() => heard.length >= 4);
    expect(heard).to.deep.equal(["a", "c", "d", "e"]);

    const replaying = await serving([...before, deletion, ...before.toReversed(), ...before]);
    const later = await Room.withKey(key, via({}, [replaying, honest]));
    expect([texts(later.messages), await listen(later)]).to.deep.equal([["a", "c", "d", "e"], []]);
  });

  it("follow a room into the next month, and tell a reader who has no token for it", async () => {
    let now = Month.of().start - 1000;
    const open = (tokens) =>
      Room.ofDomain("turn.example", { ...via({ now: () => now }), as: voiceOf("a@turn.example"), tokens });
    const writer = await open(tokenFor);
    const stays = await listen(await open(tokenFor));
    const leaves = await listen(
      await open((identity) => (identity.month.since(LAST_MONTH) <= 0 && tokenFor(identity)) || undefined),
    );
    await writer.send({ text: "before" });
    now += 2000;
    await writer.send({ text: "after" });
    await eventually(() => stays.length === 2 && leaves.length === 2);
    expect([stays, leaves]).to.deep.equal([
      ["before", "after"],
      ["before", "!token_needed"],
    ]);
  });

  it("show a host no name, no key twice, and few sizes", async () => {
    const host = await world.start();
    const options = { ...via({}, [host]), as: alice };
    const rooms = [
      await Room.withKey("one", options),
      await Room.ofDomain("oldcrypto.com", { ...options, tokens: tokenFor }),
    ];
    for (const room of rooms) for (const length of [1, 900, 3000, 6000]) await room.send({ text: "x".repeat(length) });
    await (await Room.inbox(options)).send({ text: "x", to: eve.identity });
    const events = await options.hosts.query({});
    const inRooms = events.filter(({ kind }) => kind === 4871);
    expect(new Set(events.map(({ pubkey }) => pubkey)).size).to.equal(9);
    expect(new Set(inRooms.map(({ content }) => content.length)).size).to.equal(2);
    expect(new Set(inRooms.map(({ tags }) => String(tags))).size).to.equal(2);
    expect(JSON.stringify(events) + host.logged.join()).not.to.match(/oldcrypto|alice|xxxxxxxx/);
  });

  it("refuse at once what is beyond a limit", async () => {
    const room = await Room.withKey("limits", via());
    await room.send({ text: "\u0001".repeat(8192) });
    await rejects(room.send({ text: "é".repeat(4097) }), "too_large", /8192 bytes/);
    await rejects(room.send({ text: " \n" }), "invalid_message", /empty/);
    for (const options of [["a"], ["a", " a"], ["a", "b\nc"], ["a", "b".repeat(101)], [..."abcdefghijklm"]]) {
      await rejects(room.send({ text: "?", options }), "invalid_message", /2 to 12 different options/);
    }
    await rejects(room.send({ text: "x", to: eve.identity }), "invalid_message");
    const poll = await room.send({ text: "?", options: ["a", "b"] });
    await rejects(room.answer(poll.id, 0), "not_allowed", /anonymous/);
    await rejects(room.results(room.messages[0].id), "not_a_poll");
    await rejects(room.earlier(401), "invalid_limit");
    await rejects(Room.withKey(" ", via()), "invalid_room_key");
    await rejects(Room.withKey("k".repeat(1025), via()), "invalid_room_key");
    await rejects(Room.withKey("k", { ...via(), nickname: "alice@oldcrypto.com" }), "invalid_format");
    await rejects(Room.ofDomain("alice@oldcrypto.com", { ...via(), tokens: tokenFor }), "invalid_identity");
    await rejects((await Room.withKey("k", { ...via(), as: () => undefined })).send({ text: "x" }), "token_needed");
    refuses(() => readRecipient("bob"), "invalid_subject");
    refuses(() => readRecipient("bob@oldcrypto.com", { provider: "gogle", offers: [] }), "not_issuable");
    expect(readRecipient(" Bob@OldCrypto.com").name).to.equal("bob@oldcrypto.com");
  });

  it("read any bytes as a letter or as nothing, and never as Alice's", async () => {
    const [channel, inbox] = [
      await (await keyPlace("fuzz")).channel(Month.of()),
      await inboxPlace(mpk, alice.identity, alice).channel(Month.of()),
    ];
    const real = write(channel, { ...post("text"), options: ["a", "b"], replyTo: "0".repeat(64) });
    const plaintext = (await channel.open(real)).trimEnd();
    const letter = write(inbox, post("text"), { to: alice.identity });
    const opened = await inbox.open(letter);
    const spliced = (text: string) =>
      fc
        .tuple(fc.nat(text.length - 1), fc.nat(40), fc.oneof(fc.string(), fc.json()))
        .map(([at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut));
    const check = fc.asyncProperty(
      fc.oneof(
        spliced(plaintext),
        fc.json().map((json) => `null\n${json}`),
      ),
      spliced(letter.content),
      async (text, content) => {
        const read = await readLetter(mpk, { ...channel, open: async () => text }, real, contentSchema);
        if (read?.from) expect(read.content).to.deep.include({ text: "text", options: ["a", "b"] });
        expect(await channel.open({ ...real, content })).to.equal(undefined);
        expect(await inbox.open({ ...letter, content })).to.be.oneOf([undefined, opened]);
      },
    );
    await fc.assert(check, { seed: 17, numRuns: 120 });
  });

  it("open what the first release of rooms wrote", async () => {
    const frozen = JSON.parse(readFileSync(join(__dirname, "../../fixtures/frozen/rooms/events.v1.json"), "utf8"));
    const options = via({ now: () => frozen.now }, [await serving(frozen.events)]);
    const rooms = [
      await Room.withKey(frozen.key, options),
      await Room.ofDomain("oldcrypto.com", { ...options, tokens: tokenFor }),
      await Room.inbox({ ...options, as: voiceOf("bob") }),
      await Room.inbox({ ...options, as: ZoneKey.from("EDKEY", frozen.ego) }),
    ];
    expect(JSON.parse(JSON.stringify(rooms.map(({ messages }) => messages)))).to.deep.equal(frozen.messages);
    const { options: counts } = await rooms[1].results(rooms[1].messages[0].id);
    expect(counts.map(({ voters }) => voters.length)).to.deep.equal([0, 1]);
  });
});
