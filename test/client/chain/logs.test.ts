import { expect } from "chai";
import { toBeHex, Wallet } from "ethers";
import { logsInRange, logsOfBlocks, logsUpTo, sendTransaction } from "../../../client/chain";
import { rejects } from "../../support/errors";
import { LOGGER, useFronts } from "./support";

describe("reading logs", () => {
  const world = useFronts();
  const filter = { address: Wallet.createRandom().address };
  const blocks: number[] = [];
  const values = (logs) => logs.map(({ data }) => Number(data));

  before(async () => {
    await world.send("hardhat_setCode", filter.address, LOGGER);
    for (const [value, gap] of [30, 2, 40, 0].entries()) {
      for (let i = 0; i < gap; i++) await world.send("evm_mine");
      blocks.push(
        (await sendTransaction(world.chain.wallet(0), { to: filter.address, data: toBeHex(value) })).blockNumber,
      );
    }
  });

  it("reads known blocks in one call where it may, and leaves out those between", async () => {
    const { provider, asked } = await world.behind();
    expect(values(await logsOfBlocks(provider, filter, [blocks[3], blocks[0], blocks[0]]))).to.deep.equal([0, 3]);
    expect(asked("eth_getLogs")).to.have.length(1);
  });

  for (const maxLogRange of [10, 5, 1]) {
    it(`learns a cap of ${maxLogRange} blocks`, async () => {
      const { provider, asked, calls } = await world.behind({ maxLogRange });
      expect(values(await logsInRange(provider, filter, 0))).to.deep.equal([0, 1, 2, 3]);
      calls.length = 0;
      expect(values(await logsOfBlocks(provider, filter, blocks))).to.deep.equal([0, 1, 2, 3]);
      expect(asked("eth_getLogs")).to.have.length(maxLogRange === 1 ? 4 : 2);
      expect((await logsUpTo(provider, filter, blocks[3])).from).to.equal(blocks[3] - maxLogRange + 1);
    });
  }

  it("misses nothing when a server leaves out the blocks that it lacks", async () => {
    const { provider, rules, counts } = await world.behind();
    await provider.getBlockNumber();
    rules.lag = 2;
    for (let i = 0; i < 2; i++) {
      expect(values(await logsOfBlocks(provider, filter, blocks))).to.deep.equal([0, 1, 2, 3]);
      expect(values(await logsInRange(provider, filter, blocks[1]))).to.deep.equal([1, 2, 3]);
    }
    expect(counts.stale).to.be.above(0);
  });

  it("says so when a block has no log, or is not on this chain", async () => {
    const { provider } = await world.behind();
    await rejects(logsOfBlocks(provider, filter, [blocks[0] + 1]), "missing_log");
    await rejects(logsOfBlocks(provider, filter, [23_000_000]), "missing_log");
  });

  it("refuses a range that would take thousands of calls", async () => {
    await world.send("hardhat_mine", "0x4000");
    const { provider, asked } = await world.behind({ maxLogRange: 10 });
    await rejects(logsInRange(provider, filter, 0), "range_too_wide", /only 10 blocks at a time/);
    expect(asked("eth_getLogs").length).to.be.below(30);
  });
});
