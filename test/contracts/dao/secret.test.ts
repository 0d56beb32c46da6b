import { expect } from "chai";
import { ethers } from "hardhat";
import { keylessBox, testBox, type TestBox } from "../ballots/support";
import { chainNow, DAY, isolated, mineAt } from "../support";
import {
  ACTIVE,
  callOf,
  CANCELED,
  charterOf,
  DEFEATED,
  EXPIRED,
  FOR,
  found,
  newFactory,
  QUEUED,
  refused,
  wait,
  WRONG_STATE,
  type TestDao,
} from "./support";

describe("a secret proposal", () => {
  let factory, made: TestBox, dao: TestDao, alice, bob, carol, dave, spare;
  isolated(async () => {
    [, alice, bob, carol, dave, spare] = await ethers.getSigners();
    factory = await newFactory();
    made = await testBox();
    dao = await found(factory, { alice, bob, carol }, { rules: { executionDelay: DAY, ballotBox: made.box.target } });
  });
  const electionOf = async ({ id }) => ({
    organiser: dao.polls.target,
    number: await dao.polls.pollId(dao.address, id),
  });
  const ballotOf = async (proposal, name: string, choice: any = "for") =>
    made.ballot(await electionOf(proposal), ethers.id(name), choice);
  const cast = async (proposal, name: string, signer, choice?) =>
    dao.polls
      .connect(signer)
      .castSecretVote(dao.address, proposal.id, signer, await ballotOf(proposal, name, choice), "0x");
  const tally = async (proposal) => made.tally(await electionOf(proposal));
  async function withBallots(members: Record<string, any> = { alice, bob, carol }, choice?) {
    const proposal = await dao.proposeSecret(alice);
    for (const [name, signer] of Object.entries(members)) await cast(proposal, name, signer, choice);
    return proposal;
  }

  it("shows its turnout at once, its counts after the tally, and waits the whole delay from then", async () => {
    const proposal = await withBallots();
    await dao.join("dave", dave);
    await dao.join("bob", spare);
    await cast(proposal, "dave", dave, "for");
    await cast(proposal, "dave", dave, "abstain");
    await cast(proposal, "bob", spare, "against");
    const { turnout, base } = await proposal.status();
    expect([turnout, base, await proposal.counts(), await dao.governor.hasVoted(proposal.id, spare)]).to.deep.equal([
      4n,
      4n,
      [0, 0, 0],
      true,
    ]);

    await wait(10 * DAY);
    expect([
      await proposal.state(),
      (await proposal.status()).awaitsTally,
      await dao.governor.proposalEta(proposal.id),
    ]).to.deep.equal([ACTIVE, true, 0n]);
    await refused(proposal.execute(), WRONG_STATE);
    await refused(proposal.cancel(alice), "GovernorUnableToCancel");
    await refused(cast(proposal, "alice", alice), WRONG_STATE);
    await tally(proposal);
    expect([
      await proposal.state(),
      await proposal.counts(),
      await dao.governor.proposalEta(proposal.id),
    ]).to.deep.equal([QUEUED, [1, 2, 1], BigInt((await chainNow()) + DAY)]);
    await wait(DAY);
    await expect(proposal.execute()).to.changeEtherBalance(alice, 1);
  });

  it("fails with two ballots or a majority against, and expires with no tally in 30 days", async () => {
    const [thin, lost, forgotten] = [
      await withBallots({ alice, bob }),
      await withBallots(undefined, "against"),
      await withBallots(),
    ];
    await mineAt(Number((await forgotten.status()).closesAt) + 30 * DAY - 60);
    await tally(lost);
    expect([await thin.state(), await lost.state(), await forgotten.state()]).to.deep.equal([
      DEFEATED,
      DEFEATED,
      ACTIVE,
    ]);
    await wait(60);
    expect(await forgotten.state()).to.equal(EXPIRED);
    await tally(forgotten);
    await wait(DAY);
    await refused(forgotten.execute(), WRONG_STATE);
    expect(await forgotten.state()).to.equal(EXPIRED);
  });

  it("is never opened once it is cancelled", async () => {
    const proposal = await withBallots();
    await proposal.cancel(alice);
    await wait(4 * DAY);
    await refused(tally(proposal), "UnexpectedElectionStatus");
    expect(await proposal.state()).to.equal(CANCELED);
  });

  it("refuses every plain vote and reason, as a plain proposal refuses ballots", async () => {
    const { id } = await dao.proposeSecret(alice);
    const governor = dao.governor.connect(bob);
    const vote = {
      dao: dao.address,
      proposalId: id,
      voter: bob.address,
      support: FOR,
      nonce: 0,
      counter: 0,
      reason: "0x",
      params: "0x01",
    };
    for (const send of [
      () => governor.castVote(id, FOR),
      () => governor.castVoteWithReason(id, FOR, "because"),
      () => governor.castVoteWithReasonAndParams(id, FOR, "", "0x01"),
      async () => governor.castVoteBySig(id, FOR, bob, await dao.sign(bob, "Ballot", vote)),
      async () =>
        governor.castVoteWithReasonAndParamsBySig(
          id,
          FOR,
          bob,
          "0x",
          "0x01",
          await dao.sign(bob, "ExtendedBallot", vote),
        ),
      () => dao.polls.connect(bob).changeVote(vote, "0x"),
    ]) {
      await refused(send(), "SecretProposal");
    }
    await refused(cast(await dao.propose(alice), "bob", bob), "NotSecret");
  });

  it("takes a ballot only from its member, once", async () => {
    const proposal = await dao.proposeSecret(alice);
    await refused(cast(proposal, "dave", dave), "NotEligible");
    await refused(cast(proposal, "bob", carol), "InvalidBallot");
    const ballot = await ballotOf(proposal, "bob");
    const signature = await dao.sign(bob, "SecretBallot", {
      dao: dao.address,
      proposalId: proposal.id,
      voter: bob.address,
      ballot,
    });
    const relay = (...signed) => dao.polls.castSecretVote(dao.address, proposal.id, bob, ...signed);
    await refused(relay(await ballotOf(proposal, "bob", "against"), signature), "GovernorInvalidSignature");
    await refused(relay(ballot, "0x"), "GovernorInvalidSignature");
    await relay(ballot, signature);
    await cast(proposal, "bob", bob, "against");
    await refused(relay(ballot, signature), "BallotAlreadyCast");
  });

  it("cannot be made plain by a relayer", async () => {
    const { sealed, by, proposal } = await dao.draft(alice);
    const signature = await dao.sign(alice, "SecretProposal", { ...sealed, ...by });
    await refused(dao.governor.submitProposal(sealed, { ...by, signature }), "GovernorInvalidSignature");
    await refused(dao.governor.proposeSealedBySig(sealed, alice, by.deadline, signature), "GovernorInvalidSignature");
    await dao.governor.submitProposal(sealed, { ...by, signature, secret: true });
    expect((await proposal.status()).ballotBox).to.equal(made.box.target);
  });

  const secretOnly = ({ governor }: TestDao, ballotBox) =>
    callOf(governor, "setRules", { ...charterOf().rules, secretOnly: true, ballotBox });

  it("is the only kind once the rules say so, and then three must be able to vote", async () => {
    const rule = secretOnly(dao, made.box.target);
    const expel = callOf(dao.membership, "expel", ["carol"]);
    await refused(dao.enact([alice, bob], expel, rule), "TooFewVoters");
    await refused(dao.enact([alice, bob], rule, expel), "TooFewVoters");
    await dao.enact([alice, bob], rule);
    const { sealed, proposal } = await dao.draft(alice);
    await dao.governor.connect(alice).proposeSealed(sealed);
    for (const each of [proposal, await dao.propose(alice), await dao.proposeSecret(alice)])
      await refused(each.vote(bob), "SecretProposal");
  });

  describe("that expires uncounted where it is the only kind", () => {
    const relax = ({ id }) => dao.polls.connect(spare).relaxSecrecy(dao.address, id);
    const expiry = async (proposal) => Number((await proposal.status()).expiresAt);
    const demandSecrecy = () => dao.enact([alice, bob], secretOnly(dao, made.box.target));

    it("lets anyone make secrecy optional, but not undo a later vote for it", async () => {
      await demandSecrecy();
      const [proposal, second] = [await withBallots(), await withBallots()];
      const [executionDelay, openRoll] = await dao.polls.rulesOf(dao.address);
      await mineAt((await expiry(proposal)) - 1);
      expect(await dao.polls.mayRelaxSecrecy(dao.address, proposal.id)).to.equal(false);
      await mineAt(await expiry(proposal));
      expect(await dao.polls.mayRelaxSecrecy(dao.address, proposal.id)).to.equal(true);
      await relax(proposal);
      expect([...(await dao.polls.rulesOf(dao.address))]).to.deep.equal([
        executionDelay,
        openRoll,
        false,
        made.box.target,
      ]);
      await refused(relax(proposal), "SecrecyStands");
      await demandSecrecy();
      for (const each of [proposal, second]) await refused(relax(each), "SecrecyStands");
    });

    it("does nothing with too few ballots, a late tally or a cancellation", async () => {
      await demandSecrecy();
      const [few, late, canceled] = [await withBallots({ alice, bob }), await withBallots(), await withBallots()];
      const stop = await dao.propose(alice, callOf(dao.governor, "cancelProposal", canceled.id, dao.address, "0x"));
      for (const [name, signer] of Object.entries({ alice, bob, carol })) await cast(stop, name, signer);
      await mineAt(Number((await stop.status()).closesAt) + 1);
      await tally(stop);
      await stop.execute();
      await mineAt(await expiry(stop));
      await tally(late);
      for (const each of [few, late, canceled, stop, { id: 1 }]) await refused(relax(each), "SecrecyStands");
    });
  });

  it("needs a ballot box that has its key", async () => {
    for (const ballotBox of [ethers.ZeroAddress, (await keylessBox()).box.target]) {
      const other = await found(factory, { alice }, { rules: { ballotBox } });
      await refused(other.proposeSecret(alice), "NoBallotBox");
      await refused(other.enact([alice], secretOnly(other, ballotBox)), "NoBallotBox");
    }
  });
});
