import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { Dao, presets } from "../../../client/dao";
import { Identity } from "../../../client/identity/identity";
import { ZoneKey } from "../../../client/names/keys/zone-key";
import { Room } from "../../../client/rooms";
import { daoPlace } from "../../../client/rooms/dao-place";
import { writeLetter } from "../../../client/rooms/sealed";
import { rejects } from "../../support/errors";
import { tokenFor } from "../../support/keys";
import { daoWorld, month, tokenOf, type DaoWorld } from "../dao/support";
import { texts, useRelays } from "./support";

describe("a DAO's rooms", () => {
  let world: DaoWorld;
  const now = () => month.start + 20 * 86_400_000;
  const { via } = useRelays((hosts) => hosts.start({}, { now }));
  const open = (dao: Dao, as, more = {}) => Room.ofDao(dao, { ...via({ now }), as, tokens: tokenFor, ...more });
  before(async () => void (world = await daoWorld()));
  after(() => world.chain.close());

  it("are one for each DAO and proposal, where only members write and live ones count", async () => {
    const [dao, other] = [await world.found(), await world.found({ name: "Other" })];
    await world.join(dao, "bob");
    const [alice, bob] = [await open(dao, tokenOf("alice")), await open(dao, tokenOf("bob"))];
    const poll = await bob.send({ text: "Lunch?", options: ["Yes", "No"] });
    await bob.answer(poll.id, 0);
    expect((await bob.results(poll.id)).options[0].voters).to.have.length(1);
    for (const as of [
      tokenOf("carol"),
      tokenOf("alice", month.add(1)),
      tokenOf("alice", month.add(-13)),
      ZoneKey.generate(),
      undefined,
    ]) {
      await rejects((await open(dao, as)).send({ text: "x" }), "not_allowed", /live member of OldCrypto/);
    }
    // Carol can read, so she can also write with a client of her own.
    const channel = await daoPlace({ dao, tokens: tokenFor, now }).channel(month);
    const content = { type: "post", text: "never joined", after: [] };
    await via({ now }).hosts.publish(
      writeLetter(channel, { at: now(), content, speaker: tokenOf("carol"), secret: new Uint8Array(32) }),
    );

    const proposal = await dao.proposal(await world.pass(dao, { expel: ["bob@oldcrypto.com"] }, ["alice", "bob"]));
    await (await open(dao, tokenOf("alice"), { proposal })).send({ text: "in the thread" });
    await dao.execute(proposal, world.paid);
    const later = await open(dao, tokenOf("bob"));
    expect(later.messages.map(({ text, sender }) => [text, sender.kind, sender.name, sender.standing])).to.deep.equal([
      ["Lunch?", "member", "bob@oldcrypto.com", "expelled"],
    ]);
    expect((await later.results(poll.id)).options[0].voters).to.deep.equal([]);
    await rejects(later.send({ text: "x" }), "not_allowed");
    const thread = await open(dao, undefined, { proposal });
    expect([texts(thread.messages), thread.loadedSince]).to.deep.equal([["in the thread"], undefined]);
    expect([alice.messages, (await open(other, undefined)).messages]).to.deep.equal([[], []]);
  });

  it("show of a pseudonym only what its nameplate does", async () => {
    const subject = (digit: number) => `s:${String(digit).repeat(64)}@oldcrypto.com`;
    const mask = (digit: number) => tokenFor(Identity.from({ subject: subject(digit), anonymous: true, month }));
    const options = { name: "Private", policy: presets.pseudonymous({ domain: "oldcrypto.com", scope: "s" }) };
    const { dao } = await Dao.found(world.network, world.chain.provider, mask(1), options, {
      ...world.paid,
      nameplate: tokenOf("alice"),
    });
    await dao.withSigner(dao.accountOf(mask(2))).join(mask(2), world.paid);
    for (const digit of [1, 2]) await (await open(dao, mask(digit))).send({ text: "hello" });
    await rejects((await open(dao, tokenOf("alice"))).send({ text: "by mistake" }), "not_allowed");
    const { messages } = await open(dao, undefined);
    expect(messages.map(({ sender }) => sender.name)).to.deep.equal(["alice@oldcrypto.com", subject(2)]);
  });

  it("are where the first release of rooms put them", async () => {
    const { dao: frozen } = JSON.parse(
      readFileSync(join(__dirname, "../../fixtures/frozen/rooms/events.v1.json"), "utf8"),
    );
    const dao: any = { ...frozen, readerIdentity: () => Identity.parse(frozen.readers) };
    const tagOf = async (proposal?) => (await daoPlace({ dao, proposal, tokens: tokenFor, now }).channel(month)).tag;
    expect([await tagOf(), await tagOf({ id: 7n, createdAt: new Date(0) })]).to.deep.equal(frozen.tags);
  });
});
