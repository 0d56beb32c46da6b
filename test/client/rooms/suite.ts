// What rooms must do on any relay.
import { expect } from "chai";
import { Month } from "../../../client/identity/month";
import { ZoneKey } from "../../../client/names/keys/zone-key";
import { newRoomKey, Room } from "../../../client/rooms";
import { pigeonhole } from "../../../client/rooms/pigeonhole";
import { rejects } from "../../support/errors";
import { eventually } from "../../support/hosts";
import { mpk, tokenFor } from "../../support/keys";
import { identityOf, LAST_MONTH, texts, useRelays, voiceOf, type StartRelay } from "./support";

export function roomTests(start?: StartRelay) {
  const { via, listen, relays, world } = useRelays(start);
  const lastMonth = { now: () => LAST_MONTH.start + 86_400_000 };

  it("carries proven messages live and as history, and deletes one's own", async () => {
    const [key, ego] = [newRoomKey(), ZoneKey.generate()];
    const alice = await Room.withKey(key, { ...via(), as: voiceOf("alice") });
    const [nick, nobody] = [
      await Room.withKey(` ${key}\r\n`, { ...via(), as: ego, nickname: "nick" }),
      await Room.withKey(key, via()),
    ];
    const [heard, own] = [await listen(nobody), await listen(nick)];
    const first = await alice.send({ text: "one\n\u{1f600} " });
    await eventually(() => own.length === 1);
    await nick.send({ text: "two", replyTo: first.id });
    await eventually(() => heard.length === 2);
    const third = await nobody.send({ text: "three" });
    await eventually(() => own.length === 3);
    expect([heard, own]).to.deep.equal(Array(2).fill([first.text, "two", "three"]));

    const later = await Room.withKey(key, { ...via(), as: voiceOf("alice") });
    expect(later.messages.map(({ sender, own, replyTo }) => [sender.kind, sender.name, own, replyTo])).to.deep.equal([
      ["identity", "alice@oldcrypto.com", true, undefined],
      ["ego", `~nick#${String(ego.id).slice(-16)}`, false, first.id],
      ["anonymous", "anonymous", false, undefined],
    ]);
    await rejects(later.delete(third.id), "not_your_message");
    await later.delete(first.id);
    await eventually(() => heard.length === 4);
    await nobody.delete(third.id);
    await eventually(() => own.length === 5);
    expect(own.slice(3)).to.deep.equal([`-${first.text}`, "-three"]);
    expect(texts((await Room.withKey(key, via())).messages)).to.deep.equal(["two"]);
    expect(await via().hosts.query({ ids: [first.id, third.id] })).to.deep.equal([]);
    expect((await Room.withKey(`${key}x`, via())).messages).to.deep.equal([]);
  });

  it("pages back in the order of sending, though the clock stands still or goes back", async () => {
    let now = Date.now() - 60_000;
    const options = { as: voiceOf("alice"), tokens: tokenFor };
    const writer = await Room.ofDomain("paging.example", {
      ...via({ now: () => now }),
      ...options,
      as: voiceOf("a@paging.example"),
    });
    const sent = Array.from({ length: 24 }, (_, i) => `m${i}`);
    for (const [i, text] of sent.entries()) {
      now += [0, 2000, -500][i % 3];
      await writer.send({ text });
    }
    const reader = await Room.ofDomain("paging.example", { ...via(), ...options, history: 4 });
    expect(reader.messages.length).to.be.within(4, 7);
    let all = texts(reader.messages);
    while (all.length < sent.length) all = [...texts(await reader.earlier(4)), ...all];
    expect([all, texts(reader.messages)]).to.deep.equal([sent, sent]);
  });

  it("keeps a domain's room to each month's readers, and to its own addresses", async () => {
    const open = (name: string, options = {}, hosts = {}) =>
      Room.ofDomain("OldCrypto.com", { ...via(hosts), as: voiceOf(name), tokens: tokenFor, ...options });
    const old = await (await open("bob", {}, lastMonth)).send({ text: "old" });
    const alice = await open("alice");
    await alice.send({ text: "new" });
    expect(texts(alice.messages)).to.deep.equal(["old", "new"]);

    const left = await open("bob", {
      tokens: (identity) => (identity.month.since(LAST_MONTH) <= 0 ? tokenFor(identity) : undefined),
    });
    expect(texts(left.messages)).to.deep.equal(["old"]);
    expect(left.missingTokens.map((each) => each.describe())).to.deep.equal([
      `oldcrypto.com, ${Month.of().describe()}`,
    ]);
    await rejects(left.send({ text: "x" }), "token_needed", /oldcrypto\.com/);
    for (const as of [
      voiceOf("eve@notoldcrypto.com"),
      ZoneKey.generate(),
      undefined,
      tokenFor(identityOf("bob", LAST_MONTH)),
    ]) {
      await rejects((await open("", { as })).send({ text: "x" }), "not_allowed");
    }

    const heard = await listen(alice);
    await rejects((await open("bob", { as: tokenFor(identityOf("bob")) })).delete(old.id), "token_needed");
    await left.delete(old.id);
    await eventually(() => heard.length === 1);
    expect(texts(alice.messages)).to.deep.equal(["new"]);
  });

  it("keeps a private message for someone who logs in only later, and for no one else", async () => {
    const inbox = (as, hosts = {}) => Room.inbox({ ...via(hosts), as });
    const sent = await (
      await inbox(voiceOf("alice"), lastMonth)
    ).send({ text: "welcome", to: identityOf("new@gmail.com") });
    const [alice, newcomer, ego] = [
      await inbox(voiceOf("alice")),
      await inbox(voiceOf("new@gmail.com")),
      ZoneKey.generate(),
    ];
    const [first] = newcomer.messages;
    expect([first.id, first.sender.name, first.to.name]).to.deep.equal([
      sent.id,
      "alice@oldcrypto.com",
      "new@gmail.com",
    ]);
    const heard = await listen(alice);
    const reply = await newcomer.send({ text: "thanks", to: first.sender.address, replyTo: first.id });
    await eventually(() => heard.length === 1);
    await alice.send({ text: "to an ego", to: ego.id });
    expect(texts(alice.messages)).to.deep.equal(["welcome", "thanks", "to an ego"]);
    expect(texts((await inbox(ego)).messages)).to.deep.equal(["to an ego"]);

    const tagOf = (name: string) => pigeonhole({ mpk, owner: identityOf(name) } as any).tag;
    const names = Array.from({ length: 300 }, (_, i) => `n${i}`);
    expect(new Set(names.map(tagOf)).size).to.equal(16);
    expect((await inbox(voiceOf(names.find((name) => tagOf(name) === tagOf("new@gmail.com"))))).messages).to.deep.equal(
      [],
    );

    const partial = await inbox(tokenFor(identityOf("new@gmail.com")));
    expect([texts(partial.messages), partial.missingTokens.map(String)]).to.deep.equal([
      ["thanks"],
      [String(identityOf("new@gmail.com", LAST_MONTH))],
    ]);
    await newcomer.delete(reply.id);
    await eventually(() => heard.includes("-thanks"));
    await rejects(alice.send({ text: "to no one" }), "invalid_message");
  });

  it("counts each one's latest answer to a poll, across months", async () => {
    const open = (name: string, hosts = {}, tokens = tokenFor) =>
      Room.ofDomain("polls.example", { ...via(hosts), as: voiceOf(`${name}@polls.example`), tokens });
    const early = await open("a", lastMonth);
    const poll = await early.send({ text: "When?", options: ["Mon", " Tue", "Wed"] });
    await early.answer(poll.id, 0);
    await (await open("b", lastMonth)).answer(poll.id, 0);
    const [a, c] = [await open("a"), await open("c", { now: () => Month.of().start })];
    await a.answer(poll.id, 2);
    for (const option of [0, 1, 0, 2]) await c.answer(poll.id, option);
    await rejects(a.answer(poll.id, 3), "invalid_answer");
    const counted = async (room: Room) => {
      const { options, ...rest } = await room.results(poll.id);
      return {
        ...Object.fromEntries(options.map(({ text, voters }) => [text, voters.map(({ name }) => name[0]).join()])),
        ...rest,
      };
    };
    expect(await counted(a)).to.deep.equal({ Mon: "b", Tue: "", Wed: "c,a", own: 2, partial: false });
    const left = await open("z", {}, (identity) =>
      identity.month.since(LAST_MONTH) === 0 ? tokenFor(identity) : undefined,
    );
    expect(await counted(left)).to.include({ Wed: "", partial: true });
    expect(texts(a.messages)).to.deep.equal(["When?"]);
  });

  it("goes on with one host dead, and joins what each of two hosts has", async () => {
    const [key, dead] = [newRoomKey(), await world.start()];
    await dead.close();
    const reader = await Room.withKey(key, via({}, [...relays, dead]));
    const heard = await listen(reader);
    const writers = [
      await Room.withKey(key, via({}, [relays[0], dead])),
      await Room.withKey(key, via({}, [dead, relays[1]])),
    ];
    for (const [i, text] of ["a", "b", "c", "d"].entries()) {
      await writers[i % 2].send({ text });
      await eventually(() => heard.length > i);
    }
    expect([heard, texts((await Room.withKey(key, via())).messages)]).to.deep.equal(
      Array(2).fill(["a", "b", "c", "d"]),
    );
  });
}
