import { expect } from "chai";
import { ethers, network } from "hardhat";
import { chainNow, DAY, isolated, mineAt } from "../support";
import {
  ACTIVE,
  AGAINST,
  callOf,
  CANCELED,
  charterOf,
  columns,
  EXECUTED,
  EXPIRED,
  found,
  newFactory,
  QUEUED,
  refused,
  SUCCEEDED,
  wait,
  WRONG_STATE,
  type TestDao,
} from "./support";

const coder = ethers.AbiCoder.defaultAbiCoder();
const nextBlockAt = (time: bigint) => network.provider.send("evm_setNextBlockTimestamp", [Number(time)]);

describe("a proposal's life", () => {
  let factory, dao: TestDao, alice, bob, carol, spare;
  isolated(async () => {
    [, alice, bob, carol, spare] = await ethers.getSigners();
    factory = await newFactory();
    dao = await found(
      factory,
      { alice, bob, carol },
      { rules: { executionDelay: DAY }, settings: { quorumPercent: 30 } },
    );
  });
  async function passed() {
    const proposal = await dao.propose(alice);
    await proposal.vote(alice);
    return proposal;
  }
  const cancelling = ({ id }) => callOf(dao.governor, "cancelProposal", id, dao.address, "0x");

  it("has a delay, then 30 days in which it executes once, each to the second", async () => {
    const [first, second, third] = [await passed(), await passed(), await passed()];
    const { closesAt, executableAt } = await first.status();
    expect([executableAt - closesAt, await dao.governor.proposalEta(first.id)]).to.deep.equal([
      BigInt(DAY + 1),
      executableAt,
    ]);
    await nextBlockAt(closesAt);
    await first.vote(bob);
    await refused(first.vote(carol), WRONG_STATE);
    await nextBlockAt(executableAt - 1n);
    await refused(first.execute(), WRONG_STATE);
    expect(await first.state()).to.equal(QUEUED);
    const { blockNumber } = await first.execute();
    const { executedAt, executedBlock } = await first.status();
    expect([executedAt, executedBlock]).to.deep.equal([executableAt, BigInt(blockNumber)]);
    await refused(first.execute(), WRONG_STATE);

    await nextBlockAt((await second.status()).executableAt + BigInt(30 * DAY - 1));
    await second.execute();
    await nextBlockAt((await third.status()).executableAt + BigInt(30 * DAY));
    await refused(third.execute(), WRONG_STATE);
    expect([await first.state(), await third.state()]).to.deep.equal([EXECUTED, EXPIRED]);
  });

  it("ends when its proposer cancels it, with the present account, until the vote is over", async () => {
    const [first, second, third, fourth] = [await passed(), await passed(), await passed(), await passed()];
    await dao.join("alice", spare);
    for (const signer of [alice, bob]) await refused(first.cancel(signer), "GovernorUnableToCancel");
    await expect(first.cancel(spare)).to.emit(dao.governor, "ProposalCanceled").withArgs(first.id);
    await refused(first.cancel(spare), WRONG_STATE);
    await refused(first.vote(bob), WRONG_STATE);

    const signature = await dao.sign(spare, "Cancel", { proposalId: second.id });
    for (const forged of [signature, "0x"])
      await refused(dao.governor.cancelProposal(third.id, spare, forged), "GovernorInvalidSignature");
    await refused(dao.governor.cancelProposal(third.id, dao.address, "0x"), "GovernorInvalidSignature");
    await dao.governor.cancelProposal(second.id, spare, signature);
    await dao.governor.connect(spare).cancel(...third.args);
    await wait(5 * DAY);
    await refused(fourth.cancel(spare), "GovernorUnableToCancel");
    for (const proposal of [first, second, third]) await refused(proposal.execute(), WRONG_STATE);
    expect([await third.state(), await fourth.state()]).to.deep.equal([CANCELED, SUCCEEDED]);
  });

  it("is stopped within its delay by a majority of the members", async () => {
    const target = await passed();
    await wait(3 * DAY + 60);
    const [veto, mixed] = [
      await dao.propose(bob, cancelling(target)),
      await dao.propose(bob, cancelling(target), [bob.address, 1, "0x"]),
    ];
    for (const proposal of [veto, mixed]) await proposal.vote(bob);
    await refused(veto.execute(), WRONG_STATE);
    for (const proposal of [veto, mixed]) await proposal.vote(carol);
    await refused(mixed.execute(), WRONG_STATE);
    expect(await target.state()).to.equal(QUEUED);
    await veto.execute();
    await refused(veto.vote(alice, AGAINST), WRONG_STATE);
    await wait(DAY);
    await refused(target.execute(), WRONG_STATE);
    expect(await target.state()).to.equal(CANCELED);
  });

  it("is not stopped early without the quorum, nor by another contract's cancelProposal", async () => {
    const strict = await found(factory, { alice, bob, carol }, { settings: { quorumPercent: 100 } });
    const target = await strict.propose(alice);
    const proposals = [
      await strict.propose(bob, callOf(strict.governor, "cancelProposal", target.id, strict.address, "0x")),
      await dao.propose(bob, callOf(strict.governor, "cancelProposal", target.id, dao.address, "0x")),
    ];
    for (const proposal of proposals) {
      for (const signer of [bob, carol]) await proposal.vote(signer);
      expect(await proposal.state()).to.equal(ACTIVE);
    }
  });

  it("is cancelled with no delay by a smaller vote, unless it was executed or has expired", async () => {
    const [done, stale, waiting] = [await passed(), await passed(), await passed()];
    const veto = await dao.propose(bob, cancelling(waiting));
    await veto.vote(bob);
    await mineAt(Number((await veto.status()).closesAt));
    await veto.execute();
    await wait(DAY);
    await done.execute();
    await wait(30 * DAY);
    for (const proposal of [done, stale]) await refused(dao.enact([bob], cancelling(proposal)), WRONG_STATE);
    expect(await waiting.state()).to.equal(CANCELED);
  });

  it("keeps the rules that it was made under, which only a proposal changes", async () => {
    const rules = { ...charterOf().rules, executionDelay: 365 * DAY, openRoll: false };
    await refused(dao.governor.setRules(rules), "GovernorOnlyExecutor");
    await refused(dao.governor.relay(alice, 1, "0x"), "GovernorOnlyExecutor");
    for (const wrong of [{ executionDelay: 365 * DAY + 1 }, { ballotBox: alice.address }]) {
      await refused(dao.enact([alice], callOf(dao.governor, "setRules", { ...rules, ...wrong })), "InvalidRules");
    }
    const earlier = await passed();
    await dao.enact([alice], callOf(dao.governor, "relay", ...callOf(dao.governor, "setRules", rules)));
    const later = await (await passed()).status();
    expect([await earlier.state(), later.openRoll, later.executableAt - later.closesAt]).to.deep.equal([
      SUCCEEDED,
      false,
      BigInt(365 * DAY + 1),
    ]);
  });

  it("is not spent on a payment that says that it failed", async () => {
    const [no, yes, silent] = await Promise.all(
      [ethers.ZeroHash, ethers.toBeHex(1, 32), "0x"].map(
        async (answer) => (await ethers.deployContract("Answering", [answer])).target,
      ),
    );
    const [safe, transfer, transferFrom, other] = ["0x468721a7", "0xa9059cbb", "0x23b872dd", "0x12345678"];
    for (const [to, data] of [
      [no, safe],
      [silent, safe],
      [no, transfer],
      [no, transferFrom],
    ]) {
      await refused(dao.enact([alice], [to, 0, data]), "FailedCall");
    }
    await dao.enact([alice], [yes, 0, safe], [yes, 0, transfer], [silent, 0, transfer], [no, 0, other]);
  });

  it("can be tried beforehand, which changes nothing", async () => {
    const simulate = (...calls) =>
      expect(dao.governor.simulate(...columns(calls))).to.be.revertedWithCustomError(dao.governor, "Simulated");
    const pay = [spare.address, 60, "0x"];
    await simulate(pay).withArgs(1, "0x");
    await simulate(pay, pay).withArgs(1, "0x");
    await simulate(callOf(dao.membership, "admit", ["bob"]), pay).withArgs(
      0,
      dao.membership.interface.encodeErrorResult("AlreadyAdmitted", ["bob"]),
    );
    expect(await ethers.provider.getBalance(dao.address)).to.equal(100);
  });

  it("is kept where a call can read it, with its proposer's name, unless it is large", async () => {
    const { sealed, by, proposal } = await dao.draft(alice);
    const signature = await dao.sign(alice, "Proposal", { ...sealed, ...by });
    await refused(dao.governor.submitProposal(sealed, by), "GovernorInvalidSignature");
    await refused(dao.governor.submitProposal(sealed, { ...by, signature, name: "bob" }), "WrongName");
    await refused(
      dao.governor.connect(alice).submitProposal(sealed, { ...by, deadline: (await chainNow()) - 1 }),
      "ProposalExpired",
    );
    await dao.governor.submitProposal(sealed, { ...by, signature, name: "alice" });
    const types = ["(address[],uint256[],bytes[],bytes,uint16,uint8)", "string"];
    expect(await dao.polls.contentOf(dao.address, proposal.id)).to.equal(
      coder.encode(types, [Object.values(sealed), "alice"]),
    );
    expect((await proposal.status()).proposer).to.equal(ethers.id("alice"));

    const large = await dao.draft(alice, `0x${"ef".repeat(8192)}`);
    await dao.governor.connect(alice).proposeSealed(large.sealed);
    expect([await dao.polls.contentOf(dao.address, large.proposal.id), await large.proposal.state()]).to.deep.equal([
      "0x",
      ACTIVE,
    ]);
  });
});
