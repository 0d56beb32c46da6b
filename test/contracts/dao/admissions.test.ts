import { expect } from "chai";
import { ethers } from "hardhat";
import { chainNow, DAY, deployDao, isolated, mineAt } from "../support";
import { callOf, charterOf, deployWhole, found, MARCH, newFactory, numbers, refused, type TestDao } from "./support";

const [UNKNOWN, ADMITTED, JOINED, EXPELLED] = [0, 1, 2, 3];
const [ALICE, BOB, CAROL] = ["alice@oldcrypto.com", "bob@elsewhere.example", "carol@gmail.com"];

describe("expelling, readmitting and lists", () => {
  let factory, alice, bob, carol, spare;
  isolated(async () => {
    [, alice, bob, carol, spare] = await ethers.getSigners();
    factory = await newFactory();
  });
  const expel = (dao: TestDao, ...names) => callOf(dao.membership, "expel", names);
  const admit = (dao: TestDao, ...names) => callOf(dao.membership, "admit", names);
  const standings = async ({ membership }: TestDao, ...names) =>
    numbers(await Promise.all(names.map((name) => membership.standingOf(ethers.id(name)))));

  for (const openRoll of [true, false]) {
    it(`bars an expelled member from everything until readmitted, in ${openRoll ? "an open" : "a closed"} roll`, async () => {
      const dao = await found(factory, { alice, bob }, { rules: { openRoll } });
      const { membership, governor } = dao;
      const expulsion = await dao.propose(alice, expel(dao, "bob", "mallory"));
      await expulsion.vote(alice);
      await mineAt(Number((await expulsion.status()).closesAt) - 60);
      const open = await dao.propose(bob);
      await mineAt((await chainNow()) + 60);
      await expect(expulsion.execute()).to.emit(membership, "Expelled").withArgs("bob");
      expect((await membership.memberById(ethers.id("bob"))).expiresAt).to.equal(await chainNow());

      await refused(dao.propose(bob), "NotAMember");
      await refused(open.vote(bob), "NotEligible");
      await refused(open.cancel(bob), "GovernorUnableToCancel");
      const powers = [
        membership.approves(bob, "0x", 2040, 3),
        membership.isMember(bob),
        membership.liveCount(),
        governor.getVotes(bob, await chainNow()),
      ];
      expect(await Promise.all(powers)).to.deep.equal([false, false, 1n, 0n]);
      for (const name of ["bob", "mallory"]) await refused(dao.join(name, spare), "NotAdmitted");
      await dao.enact([alice], admit(dao, "bob"));
      expect([await standings(dao, "alice", "bob", "carol", "mallory"), await membership.isMember(bob)]).to.deep.equal([
        [JOINED, ADMITTED, UNKNOWN, EXPELLED],
        false,
      ]);
      await dao.join("bob", bob);
      expect([
        await membership.approves(bob, "0x", 2040, 3),
        await membership.liveCount(),
        await membership.list(),
      ]).to.deep.equal([true, 2n, []]);
    });
  }

  it("is for a passed proposal alone, and refuses what would do nothing", async () => {
    const dao = await found(factory, { alice, bob });
    await refused(dao.membership.connect(alice).expel(["bob"]), "OnlyGovernor");
    await refused(dao.membership.connect(alice).admit(["bob"]), "OnlyGovernor");
    await refused(dao.enact([alice], expel(dao, "bob@oldcrypto.com")), "InvalidName");
    await refused(dao.enact([alice], expel(dao, "bob", "bob")), "NotAdmitted");
    await refused(dao.enact([alice], admit(dao, "carol")), "AlreadyAdmitted");
    const { membership } = await deployDao(await factory.verifier());
    expect([await membership.governor(), await membership.founder()]).to.deep.equal([ethers.ZeroAddress, ""]);
  });

  it("never leaves fewer possible voters than the least number of votes", async () => {
    const dao = await found(factory, { alice, bob, carol }, { settings: { minimumVotes: 2 } });
    const setMinimum = (minimumVotes) => callOf(dao.governor, "setSettings", { ...charterOf().settings, minimumVotes });
    await refused(dao.enact([alice, bob], expel(dao, "bob", "carol")), "TooFewVoters");
    await refused(dao.enact([alice, bob], setMinimum(4)), "TooFewVoters");
    await refused(dao.enact([alice, bob], expel(dao, "carol"), setMinimum(3)), "TooFewVoters");
    await refused(dao.enact([alice, bob], setMinimum(3), expel(dao, "carol")), "TooFewVoters");
    await dao.enact([alice, bob], expel(dao, "carol"));
    expect(await dao.membership.possibleVoters()).to.equal(2);
  });

  it("still changes the other settings when members have lapsed since the vote", async () => {
    const settings = { ...charterOf().settings, minimumVotes: 2, votingPeriod: 30 * DAY };
    const dao = await found(factory, { alice, bob }, { policy: { validityMonths: 1 }, settings });
    await dao.enact([alice, bob], callOf(dao.governor, "setSettings", { ...settings, votingPeriod: DAY }));
    expect([await dao.membership.possibleVoters(), await dao.governor.votingPeriod()]).to.deep.equal([0, DAY]);
  });

  it("expels one who has lapsed only once enough others are live", async () => {
    const dao = await found(
      factory,
      { alice, bob },
      { policy: { validityMonths: 1 }, settings: { votingPeriod: 30 * DAY } },
    );
    const proposal = await dao.propose(alice, expel(dao, "bob"));
    await proposal.vote(alice);
    await mineAt(Number((await proposal.status()).executableAt));
    await refused(proposal.execute(), "TooFewVoters");
    await dao.join("alice", alice);
    await proposal.execute();
    const { expiresAt } = await dao.membership.memberByAccount(bob);
    expect([await standings(dao, "bob"), await dao.membership.liveCount(), expiresAt]).to.deep.equal([
      [EXPELLED],
      1n,
      BigInt(MARCH.add(1).start / 1000 + DAY),
    ]);
  });

  it("does not lock three who need three votes by expelling the one who has lapsed", async () => {
    const settings = { minimumVotes: 3, votingPeriod: 30 * DAY };
    const dao = await found(factory, { alice, bob, carol }, { policy: { validityMonths: 1 }, settings });
    const proposal = await dao.propose(alice, expel(dao, "carol"));
    for (const voter of [alice, bob, carol]) await proposal.vote(voter);
    await mineAt(Number((await proposal.status()).executableAt));
    await dao.join("alice", alice);
    await dao.join("bob", bob);
    await refused(proposal.execute(), "TooFewVoters");
  });

  it("takes off the list one who never joined, and counts others who have not", async () => {
    const dao = await found(factory, { [ALICE]: alice }, { list: [ALICE, BOB, CAROL] });
    await dao.enact(
      [alice],
      callOf(dao.governor, "setSettings", { ...charterOf().settings, minimumVotes: 2 }),
      expel(dao, CAROL),
    );
    expect([await dao.membership.possibleVoters(), await dao.membership.liveCount()]).to.deep.equal([2n, 1n]);
  });

  for (const kind of ["a clone", "a DAO with no factory"]) {
    it(`admits listed addresses alone, and changes the list by proposal, in ${kind}`, async () => {
      const options = { list: [ALICE, BOB], settings: { minimumVotes: 2 } };
      const dao =
        kind === "a clone"
          ? await found(factory, { [ALICE]: alice }, options)
          : await deployWhole(await factory.verifier(), options);
      if (kind !== "a clone") await dao.join(ALICE, alice);
      for (const name of [CAROL, "oldcrypto.com"]) await refused(dao.join(name, carol), "NotAdmitted");
      expect([await dao.membership.hasList(), await dao.membership.possibleVoters()]).to.deep.equal([true, 2n]);
      await dao.join(BOB, bob);
      await refused(dao.enact([alice, bob], expel(dao, BOB)), "TooFewVoters");
      await refused(dao.enact([alice, bob], expel(dao, CAROL)), "NotAdmitted");
      await dao.enact([alice, bob], admit(dao, CAROL), expel(dao, BOB));
      await refused(dao.join(BOB, spare), "NotAdmitted");
      await dao.join(CAROL, carol);
      await dao.enact([alice, carol], admit(dao, BOB));
      expect([await dao.membership.list(), await dao.membership.possibleVoters()]).to.deep.equal([
        [ALICE, BOB, CAROL],
        3n,
      ]);
    });
  }

  it("refuses a list that no one could use", async () => {
    const create = (options) => factory.createWithoutFounder(charterOf(options));
    for (const address of [
      "oldcrypto.com",
      "@x.example",
      "a@",
      "a@b@x.example",
      "s:a@x.example",
      "a..b@x.example",
      `a@${"x".repeat(319)}`,
    ]) {
      await refused(create({ list: [address] }), "InvalidName");
    }
    await refused(create({ list: [ALICE], policy: { suffix: "@oldcrypto.com" } }), "InvalidName");
    await refused(create({ list: [ALICE, ALICE] }), "AlreadyAdmitted");
    const tooShort = { list: [ALICE], settings: { minimumVotes: 2 } };
    await refused(create(tooShort), "TooFewVoters");
    await refused(deployWhole(await factory.verifier(), tooShort), "TooFewVoters");
  });

  it("deploys no governor over a membership that obeys another", async () => {
    await refused(deployWhole(await factory.verifier(), {}, 2), "WrongGovernor");
    const dao = await deployWhole(await factory.verifier());
    expect([await dao.membership.governor(), await dao.membership.hasList()]).to.deep.equal([dao.address, false]);
  });
});
