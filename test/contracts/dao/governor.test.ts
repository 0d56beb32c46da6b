import { expect } from "chai";
import { ethers } from "hardhat";
import { signProposal, signVote } from "../../../client/dao/signing";
import { transactionFor } from "../../../client/dao/transactions";
import { Month } from "../../../client/identity/month";
import { chainNow, DAY, deployDao, deployVerifier, isolated, mineAt } from "../support";

const [PENDING, ACTIVE, DEFEATED, SUCCEEDED] = [0, 1, 3, 4];
const [AGAINST, FOR, ABSTAIN] = [0, 1, 2];

describe("LoIGovernor", () => {
  let verifier, governor, place, join, propose, relayer, alice, bob, carol, other;
  isolated(async () => {
    [relayer, alice, bob, carol, other] = await ethers.getSigners();
    await mineAt(new Month(2040, 3).start / 1000 + 10 * DAY);
    verifier = await deployVerifier();
    ({ governor, place, join, propose } = await deployDao(verifier));
    for (const [name, signer] of Object.entries({ alice, bob, carol })) await join(name, signer);
  });
  const refused = (transaction, error) => expect(transaction).to.be.revertedWithCustomError(governor, error);
  const vote = (signer, { id }, support = FOR) => governor.connect(signer).castVote(id, support);
  const close = async () => mineAt((await chainNow()) + 3 * DAY + 1);
  const relay = (action) => relayer.sendTransaction(transactionFor(place, action));

  it("pays once a proposal has a quorum and a majority, and only then", async () => {
    const [passed, tied, thin] = [
      await propose(alice, [other.address, 7, "0x"]),
      await propose(alice),
      await propose(alice),
    ];
    for (const proposal of [passed, tied, thin]) await vote(alice, proposal);
    await vote(bob, passed, ABSTAIN);
    await vote(bob, tied, AGAINST);
    await vote(carol, tied, ABSTAIN);
    await refused(passed.execute(), "GovernorUnexpectedProposalState");
    await close();
    expect(await Promise.all([passed, tied, thin].map(({ id }) => governor.state(id)))).to.deep.equal([
      SUCCEEDED,
      DEFEATED,
      DEFEATED,
    ]);
    await refused(vote(carol, passed), "GovernorUnexpectedProposalState");
    await expect(passed.execute()).to.changeEtherBalance(other, 7);
    await refused(passed.execute(), "GovernorUnexpectedProposalState");
  });

  it("gives no vote to a stranger, a later member or a second account", async () => {
    await refused(propose(other), "NotAMember");
    const proposal = await propose(alice);
    await refused(vote(other, proposal), "NotEligible");
    await vote(alice, proposal);
    await refused(vote(alice, proposal), "GovernorAlreadyCastVote");
    await join("alice", other);
    await refused(vote(other, proposal), "GovernorAlreadyCastVote");
    await join("dave", relayer);
    await refused(vote(relayer, proposal), "NotEligible");
  });

  it("fixes the quorum at the snapshot, and shows it and the votes as any Governor does", async () => {
    const { id } = await propose(alice);
    const snapshot = await governor.proposalSnapshot(id);
    await join("dave", other);
    await join("erin", relayer);
    expect([await governor.quorum(snapshot), await governor.quorum(await chainNow())]).to.deep.equal([2n, 3n]);
    expect([await governor.getVotes(alice, snapshot), await governor.getVotes(other, snapshot)]).to.deep.equal([
      1n,
      0n,
    ]);
    expect([await governor.name(), await governor.CLOCK_MODE(), await governor.proposalCount()]).to.deep.equal([
      "DAO",
      "mode=timestamp",
      1n,
    ]);
    expect([(await governor.proposalAt(1)).proposalId, (await governor.proposalEntry(id)).number]).to.deep.equal([
      id,
      1n,
    ]);
    for (const number of [0, 2]) await refused(governor.proposalAt(number), "NoSuchProposal");
  });

  it("lets governance alone change the periods and the quorum", async () => {
    const settings = [60, 600, 100, 2];
    await refused(governor.connect(alice).setSettings(settings), "GovernorOnlyExecutor");
    const change = await propose(alice, [
      governor.target,
      0,
      governor.interface.encodeFunctionData("setSettings", [settings]),
    ]);
    for (const signer of [alice, bob]) await vote(signer, change);
    await close();
    await change.execute();
    expect([...(await governor.settings())].map(Number)).to.deep.equal(settings);
    const next = await propose(alice);
    expect(await governor.state(next.id)).to.equal(PENDING);
    await refused(vote(alice, next), "GovernorUnexpectedProposalState");
    await mineAt((await chainNow()) + 60);
    expect(await governor.state(next.id)).to.equal(ACTIVE);
  });

  it("refuses settings out of range", async () => {
    const year = 365 * DAY;
    for (const settings of [
      { votingDelay: year + 1 },
      { votingPeriod: 0 },
      { votingPeriod: year + 1 },
      { quorumPercent: 0 },
      { quorumPercent: 101 },
      { minimumVotes: 0 },
    ]) {
      await refused(deployDao(verifier, {}, settings), "InvalidSettings");
    }
  });

  const draft = () => ({
    account: alice.address,
    calls: [{ to: other.address, value: "1", data: "0x" }],
    envelope: "0x01",
    year: 2040,
    month: 3,
    deadline: 2 ** 40,
  });

  it("takes a signed proposal once, and with no field changed", async () => {
    const signed = await signProposal(place, draft(), alice);
    const [call] = signed.calls;
    const calls = [{ to: relayer.address }, { value: "2" }, { data: "0x00" }].map((change) => ({
      calls: [{ ...call, ...change }],
    }));
    for (const change of [
      ...calls,
      { envelope: "0x02" },
      { month: 2 },
      { account: bob.address },
      { deadline: 2 ** 41 },
    ]) {
      await refused(relay({ ...signed, ...change }), "GovernorInvalidSignature");
    }
    await refused(relay(await signProposal({ ...place, chainId: 1 }, draft(), alice)), "GovernorInvalidSignature");
    await refused(relay(await signProposal(place, { ...draft(), deadline: 1 }, alice)), "ProposalExpired");
    await refused(relay(await signProposal(place, { ...draft(), month: 4 }, alice)), "MonthNotCurrent");
    await expect(relay(signed)).to.emit(governor, "ProposalSealed");
    await refused(relay(signed), "GovernorUnexpectedProposalState");
    await refused(
      alice.sendTransaction(transactionFor(place, await signProposal(place, draft()))),
      "GovernorUnexpectedProposalState",
    );
  });

  it("takes a signed ballot once, and with no field changed", async () => {
    const [first, second] = [await propose(alice), await propose(alice)];
    const ballot = await signVote(place, { account: bob.address, proposalId: first.id.toString(), choice: "for" }, bob);
    for (const change of [{ choice: "against" }, { proposalId: second.id }, { account: carol.address }]) {
      await refused(relay({ ...ballot, ...change }), "GovernorInvalidSignature");
    }
    await relay(ballot);
    await refused(relay(ballot), "GovernorAlreadyCastVote");
    expect([...(await governor.proposalVotes(first.id))]).to.deep.equal([0n, 1n, 0n]);
  });
});
