import { expect } from "chai";
import { ethers } from "hardhat";
import { deployReleased } from "../../support/release";
import { chainNow, DAY, DOMAIN_POLICY, isolated, mineAt } from "../support";
import {
  ABSTAIN,
  AGAINST,
  callOf,
  charterOf,
  DEFEATED,
  FOR,
  found,
  MARCH,
  newFactory,
  numbers,
  openDao,
  refused,
  SUCCEEDED,
  wait,
  WRONG_STATE,
  type TestDao,
} from "./support";

describe("a member's vote", () => {
  let factory, dao: TestDao, relayer, alice, bob, carol, dave, spare;
  isolated(async () => {
    [relayer, alice, bob, carol, dave, spare] = await ethers.getSigners();
    factory = await newFactory();
    dao = await found(factory, { alice, bob });
  });
  const changeOf = ({ id }, voter, support: number, counter: number) => ({
    dao: dao.address,
    proposalId: id,
    voter: voter.address,
    support,
    counter,
    reason: "0x",
  });
  const signedChange = async (...args: Parameters<typeof changeOf>) => [
    changeOf(...args),
    await dao.sign(args[1], "VoteChange", changeOf(...args)),
  ];

  it("goes with the member to a new account, cast or not", async () => {
    const proposal = await dao.propose(alice);
    await proposal.vote(alice);
    await dao.join("alice", spare);
    await dao.join("bob", alice);
    expect([
      await dao.governor.hasVoted(proposal.id, spare),
      await dao.governor.hasVoted(proposal.id, alice),
    ]).to.deep.equal([true, false]);
    await refused(proposal.vote(spare), "GovernorAlreadyCastVote");
    await refused(proposal.vote(bob), "NotEligible");
    await proposal.vote(alice, ABSTAIN);
    await dao.polls.connect(spare).changeVote(changeOf(proposal, spare, AGAINST, 1), "0x");
    expect([await proposal.counts(), (await proposal.status()).base]).to.deep.equal([[1, 0, 1], 2n]);
  });

  it("counts from one who joins late in an open roll, and raises the quorum", async () => {
    const proposal = await dao.propose(alice);
    await dao.join("carol", carol);
    expect((await dao.governor.proposalAt(1)).entry.quorum).to.equal(1);
    await proposal.vote(carol);
    const { quorum, snapshot } = await dao.governor.proposalEntry(proposal.id);
    expect([quorum, await dao.governor.quorum(snapshot)]).to.deep.equal([2n, 2n]);
    await wait(4 * DAY);
    expect(await proposal.state()).to.equal(DEFEATED);
  });

  for (const openRoll of [true, false]) {
    it(`follows lapses and returns in ${openRoll ? "an open" : "a closed"} roll`, async () => {
      const options = { policy: { validityMonths: 1 }, rules: { openRoll }, settings: { votingPeriod: 90 * DAY } };
      const { governor, join, propose } = await found(factory, { carol }, options);
      await mineAt(MARCH.add(1).start / 1000 + DAY);
      await join("alice", alice);
      await join("bob", bob);
      const proposal = await propose(alice);
      await mineAt(MARCH.add(2).start / 1000 + DAY);
      await join("alice", spare);
      await join("carol", carol);
      const eligible = await Promise.all(
        [spare, bob, carol, dave].map((each) => governor.isEligible(proposal.id, each)),
      );
      expect(eligible).to.deep.equal([true, !openRoll, openRoll, false]);
      await proposal.vote(spare);
      await proposal.vote(openRoll ? carol : bob);
      expect((await proposal.status()).base).to.equal(openRoll ? 3 : 2);
    });
  }

  it("can be changed until the end, and no earlier one can be put back", async () => {
    const proposal = await dao.propose(alice);
    const changes = [
      await signedChange(proposal, bob, AGAINST, 1),
      await signedChange(proposal, bob, ABSTAIN, 2),
      await signedChange(proposal, bob, FOR, 3),
    ];
    await refused(dao.polls.changeVote(...(await signedChange(proposal, bob, FOR, 0))), "NoVoteToChange");
    await proposal.vote(bob);
    await refused(dao.polls.changeVote(...changes[1]), "WrongCounter");
    await refused(dao.polls.changeVote(...(await signedChange(proposal, bob, 3, 1))), "GovernorInvalidVoteType");
    for (const change of changes) await dao.polls.changeVote(...change);
    for (const change of changes) await refused(dao.polls.changeVote(...change), "WrongCounter");
    expect([
      await proposal.counts(),
      numbers(await dao.polls.voteOf(dao.address, proposal.id, ethers.id("bob"))),
    ]).to.deep.equal([
      [0, 1, 0],
      [4, FOR],
    ]);
    await wait(4 * DAY);
    await refused(dao.polls.changeVote(...(await signedChange(proposal, bob, AGAINST, 4))), WRONG_STATE);
  });

  it("is changed only as its voter signed", async () => {
    const proposal = await dao.propose(alice);
    await proposal.vote(bob);
    const [change, signature] = await signedChange(proposal, bob, AGAINST, 1);
    for (const other of [
      { dao: factory.target },
      { proposalId: 1 },
      { voter: alice.address },
      { support: ABSTAIN },
      { counter: 2 },
      { reason: "0x01" },
    ]) {
      await refused(dao.polls.changeVote({ ...change, ...other }, signature), "GovernorInvalidSignature");
    }
    await refused(dao.polls.changeVote(change, "0x"), "GovernorInvalidSignature");
  });

  it("carries a signed reason, in a log that leads to the votes before it", async () => {
    const proposal = await dao.propose(alice);
    const first = await proposal.vote(alice);
    const ballot = {
      proposalId: proposal.id,
      support: AGAINST,
      voter: bob.address,
      nonce: 0,
      reason: "",
      params: "0xabcd",
    };
    const signature = await dao.sign(bob, "ExtendedBallot", ballot);
    const cast = (reason, params) =>
      dao.governor.castVoteWithReasonAndParamsBySig(proposal.id, AGAINST, bob, reason, params, signature);
    await refused(cast("", "0xabce"), "GovernorInvalidSignature");
    await refused(cast("I was bribed", "0xabcd"), "GovernorInvalidSignature");
    const second = await cast("", "0xabcd");
    await expect(second).to.emit(dao.governor, "VoteCastWithParams");
    await expect(second)
      .to.emit(dao.polls, "Voted")
      .withArgs(dao.address, proposal.id, ethers.id("bob"), bob, AGAINST, 1, first.blockNumber, "0xabcd");
    expect((await proposal.status()).latestVoteBlock).to.equal(second.blockNumber);
  });

  it("cannot be forged through the polls, by a stranger or by a proposal", async () => {
    const proposal = await dao.propose(alice);
    await expect(dao.polls.connect(relayer).count(proposal.id, bob, FOR, "0x")).to.be.reverted;
    await dao.polls.cancel(proposal.id);
    await proposal.vote(alice);
    expect(await proposal.counts()).to.deep.equal([0, 1, 0]);
    const direct = callOf(dao.polls, "cancel", proposal.id);
    await refused(dao.enact([alice], direct), "FailedCall");
    await refused(dao.enact([alice], callOf(dao.governor, "relay", ...direct)), "FailedCall");
    expect(await proposal.state()).to.equal(SUCCEEDED);
  });

  it("does not exist on a proposal that does not", async () => {
    await refused(dao.governor.connect(alice).castVote(7, FOR), "GovernorNonexistentProposal");
    const answers = [dao.governor.isEligible(7, alice), dao.governor.hasVoted(7, alice), dao.governor.proposalEta(7)];
    expect(await Promise.all(answers)).to.deep.equal([false, false, 0n]);
  });

  it("works over a membership of the first release", async () => {
    const members = await deployReleased("LoIMembership", relayer, await factory.verifier(), DOMAIN_POLICY);
    const { settings } = charterOf();
    const governor = await ethers.deployContract("LoIGovernor", ["DAO", members.target, 0, settings]);
    const old = await openDao(governor.target, DOMAIN_POLICY);
    await old.join("alice", alice);
    const proposal = await old.propose(alice);
    await old.join("bob", bob);
    await refused(proposal.vote(bob), "NotEligible");
    await proposal.vote(alice);
    const raise = (minimumVotes) => old.enact([alice], callOf(governor, "setSettings", { ...settings, minimumVotes }));
    await refused(raise(3), "TooFewVoters");
    await raise(2);
    expect([await proposal.state(), await governor.quorum(await chainNow())]).to.deep.equal([SUCCEEDED, 2n]);
  });
});
