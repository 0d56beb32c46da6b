import { expect } from "chai";
import { connectRpc } from "../../../client/chain";
import { Dao } from "../../../client/dao";
import { governorAbi } from "../../../client/dao/transactions";
import { rejects } from "../../support/errors";
import { startFront, type FrontRules } from "../../support/front";
import { tokenFor } from "../../support/keys";
import { deployReleased } from "../../support/release";
import { anyAddress, daoWorld, month, PERIOD, tokenOf, type DaoWorld } from "./support";

describe("a DAO and its endpoints", () => {
  let world: DaoWorld, address: string, asset: string;
  const opened = [];
  async function through(rules: FrontRules, at = address) {
    const front = await startFront(world.chain.url, rules);
    const provider = await connectRpc(front.url, { reuseHeadMs: 60_000 });
    opened.push(front);
    return { front, provider, dao: await Dao.connect(world.network, at, provider) };
  }
  const apart = () => world.chain.provider.send("hardhat_mine", ["0x20"]);

  before(async () => {
    world = await daoWorld();
    const dao = await world.found({ votingPeriod: 86_400 });
    address = dao.address;
    asset = await (await world.coin(address, 5n)).getAddress();
    for (const name of ["bob", "carol"]) await Promise.all([world.join(dao, name), apart()]);
    for (let i = 0; i < 10; i++) {
      const draft = { title: `Number ${i + 1}`, payments: [{ to: anyAddress(), amount: 1n, asset }] };
      await world.as(dao, i % 2 ? "bob" : "alice").propose(draft, world.paid);
    }
    for (const name of ["alice", "carol"])
      await Promise.all([world.as(dao, name).vote(10, "for", world.paid), apart()]);
  });
  after(async () => (await Promise.all(opened.map((front) => front.close())), world.chain.close()));

  it("shows a page of 10 proposals in 5 calls, and refreshes it in 1", async () => {
    const { front, dao } = await through({ maxLogRange: 10 });
    const page = async () => {
      const { proposals, member } = await dao.overview({ viewer: tokenOf("carol").identity, limit: 10 });
      const names = await dao.names(proposals.items.map(({ proposerId }) => proposerId));
      const [newest] = proposals.items;
      const calls = await Promise.all(proposals.items.map((each) => dao.describe(each)));
      expect([calls.length, member.live, newest.viewer.choice]).to.deep.equal([10, true, "for"]);
      expect(`${names.get(newest.proposerId).name}: ${calls[0][0].text}`).to.contain(
        "bob@oldcrypto.com: Pays 0.000001 USDC",
      );
      return front.calls.splice(0).map(({ method }) => method.slice(4));
    };
    expect(await page()).to.deep.equal(["chainId", "blockNumber", "call", "call", "call"]);
    expect(await page()).to.deep.equal(["call"]);
  });

  it("lists members, votes and proposals too long to be kept, where log ranges are capped", async () => {
    const own = world.as(await Dao.connect(world.network, address, world.chain.provider), "carol");
    const text = "x".repeat(16_384);
    const undo = await world.snapshot();
    await own.propose({ title: "Long", text }, world.paid);
    const { dao } = await through({ maxLogRange: 10, maxBatch: 0 });
    const first = await dao.members({ limit: 2 });
    const rest = await dao.members({ cursor: first.next });
    expect([...first.items, ...rest.items].map(({ subject }) => subject[0]).join("")).to.equal("cba");
    expect(rest.next).to.equal(undefined);
    expect(await dao.votes(10)).to.have.length(2);
    expect(dao.read(await dao.proposal(11), [tokenFor(dao.readerIdentity(month))])).to.include({ text });
    const { balances, complete } = await dao.treasury();
    expect([balances[1].asset.address, complete]).to.deep.equal([asset, false]);
    await undo();
  });

  it("does not call an endpoint's failure a missing DAO, nor lose a proposal's hash", async () => {
    const { front, provider, dao } = await through({});
    const entry = governorAbi.getFunction("proposalEntry").selector;
    front.rules.edit = ({ method, params }, result) =>
      method === "eth_call" && params[0].data.startsWith(entry) ? "0x" : result;
    const sent = [];
    const options = { payer: world.chain.wallet(1).connect(provider), onSent: (hash) => sent.push(hash) };
    const error = await world
      .as(dao, "bob")
      .propose({ title: "Once" }, options)
      .catch((thrown) => thrown);
    expect(error.message).to.contain(`was posted in the transaction ${sent[0]}, so do not repeat`);
    expect([error.hash]).to.deep.equal(sent);
    front.rules.fault = ({ method }) => method === "eth_call" && "error";
    await rejects(Dao.connect(world.network, address, provider), "unreachable");
  });

  it("serves a DAO of the first release, says what it lacks, and moves its treasury", async () => {
    const { chain, paid, network } = world;
    const bank = chain.wallet(0);
    const membership = await deployReleased("LoIMembership", bank, world.verifier, [
      "google",
      "",
      "@oldcrypto.com",
      0,
      false,
      3,
    ]);
    const governor = await deployReleased("LoIGovernor", bank, "Old", membership.target, 1, [0, PERIOD, 50, 1], {
      value: 70,
    });
    const [coin, gift] = [await world.coin(governor.target, 9n), await world.coin(governor.target, 1n, "GIFT")];
    const old = await Dao.connect(network, governor.target, chain.provider);
    expect(old.lacks).to.include("changing a vote");
    expect(await old.status()).to.include({ roll: "closed", executionDelay: 0, treasury: 70n });
    await world.join(old, "alice");
    const alice = world.as(old, "alice");
    const later = [
      { secret: true },
      { expel: ["bob@oldcrypto.com"] },
      { cancel: [1] },
      { safe: anyAddress(), payment: { to: anyAddress(), wei: 1n } },
      { settings: { executionDelay: 1 } },
    ];
    for (const draft of later)
      await rejects(alice.propose({ title: "x", ...draft }, paid), "not_supported", /first release/);
    const payments = [anyAddress(), anyAddress()].map((to) => ({ to, amount: 40n }));
    expect((await old.simulate({ title: "x", payments })).warnings[0].code).to.equal("above_treasury");
    const byEmail = [{ to: "dave@other.com", amount: 1n, asset: String(coin.target) }];
    expect(
      (await old.simulate({ title: "x", payments: byEmail, settings: { quorumPercent: 9 } })).warnings,
    ).to.deep.equal([]);

    const draft = { title: "Upgrade", moveTreasury: { to: address, assets: [String(coin.target)] } };
    const { warnings } = await old.simulate(draft);
    expect(warnings.map(({ message }) => message)).to.deep.equal([
      `0.000001 GIFT (ERC-20 at ${gift.target}) stays behind; name that asset to move it`,
    ]);
    const { number } = await alice.propose(draft, paid);
    await world.join(old, "bob");
    await rejects(world.as(old, "bob").vote(number, "for", paid), "not_eligible");
    await rejects(alice.vote(number, "for", { ...paid, reason: "Why not" }), "not_supported");
    await alice.vote(number, "for", paid);
    await rejects(alice.changeVote(number, "against", paid), "not_supported");
    await rejects(alice.cancel(number, paid), "not_supported");
    await chain.skip(PERIOD + 1);
    await old.execute(number, paid);
    expect([await chain.provider.getBalance(address), await coin.balanceOf(address)]).to.deep.equal([70n, 9n]);

    const { dao: seen } = await through({ maxLogRange: 10 }, old.address);
    const [proposal] = (await seen.overview({ viewer: tokenOf("alice").identity })).proposals.items;
    expect(proposal).to.deep.include({
      state: "executed",
      turnout: 1,
      viewer: { status: "voted" },
      opensAt: proposal.createdAt,
    });
    const [vote] = await seen.votes(proposal);
    expect([vote.choice, (await seen.names([vote.memberId])).get(proposal.proposerId).name]).to.deep.equal([
      "for",
      "alice@oldcrypto.com",
    ]);
  });
});
