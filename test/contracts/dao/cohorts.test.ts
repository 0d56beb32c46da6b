import { expect } from "chai";
import { ethers } from "hardhat";
import { chainMonth, DAY, deployDao, deployVerifier, isolated, mineAt } from "../support";

describe("the count of live members", () => {
  let verifier, signers;
  isolated(async () => ([verifier, signers] = [await deployVerifier(), await ethers.getSigners()]));

  for (const validityMonths of [1, 2, 3]) {
    it(`leaves out a lapsed cohort whose place a late token takes, with a validity of ${validityMonths}`, async () => {
      const { membership, join } = await deployDao(verifier, { validityMonths });
      const first = await chainMonth();
      await join("alice", signers[1]);
      const last = first.add(validityMonths);
      await mineAt(last.add(1).start / 1000);
      await join("bob", signers[2]);
      await join("carol", signers[3], { month: last });
      expect(await membership.liveCount()).to.equal(2);
      await join("alice", signers[1]);
      expect(await membership.liveCount()).to.equal(3);
      await mineAt(last.add(validityMonths).start / 1000 + DAY);
      expect(await membership.liveCount()).to.equal(2);
    });
  }

  it("moves a member out of a cohort that has lost its lane, and is still live", async () => {
    const { membership, join } = await deployDao(verifier, { validityMonths: 6 });
    const first = await chainMonth();
    await join("alice", signers[1]);
    await mineAt(first.add(5).start / 1000);
    await join("bob", signers[2]);
    expect(await membership.liveCount()).to.equal(2);
    await join("alice", signers[1]);
    expect(await membership.liveCount()).to.equal(2);
  });
});
