import { appendFileSync, copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import { deployContract, sendTransaction } from "../../../client/chain";
import { readKept } from "../../../scripts/devnet/kept";
import { testChain, type TestChain } from "../../support/chain";
import { scratch } from "../../support/cli";

/** Its constructor stores the block's time and number. */
const STAMP = { data: "0x426000554360015560016000f3" };
const SAMPLES = "test/fixtures/frozen/setup";

describe("a development chain with a journal", () => {
  async function on<T>(journal: string, task: (chain: TestChain) => Promise<T>) {
    const chain = await testChain({ journal });
    return task(chain).finally(() => chain.close());
  }

  it("comes back with its contracts, balances, block numbers and clock, also from a torn last line", async () => {
    const journal = `${scratch()}/chain.jsonl`;
    const stamps = [];
    const state = ({ provider, wallet }: TestChain) =>
      Promise.all([
        ...stamps.flatMap(({ address }) => [0, 1].map((slot) => provider.getStorage(address, slot))),
        ...stamps.map(async ({ receipt }) => (await provider.getTransactionReceipt(receipt.hash)).blockNumber),
        ...[0, 1, 2].map((index) => provider.getBalance(wallet(index))),
      ]);
    const [before, head] = await on(journal, async (chain) => {
      const { provider, wallet } = chain;
      await provider.send("hardhat_setBalance", [wallet(2).address, "0x6"]);
      stamps.push(await deployContract(wallet(0), STAMP));
      await provider.send("hardhat_mine", ["0x1000", "0x2"]);
      await provider.send("hardhat_setBalance", [wallet(2).address, "0x7"]);
      const snapshot = await provider.send("evm_snapshot", []);
      await sendTransaction(wallet(1), { to: wallet(2).address, value: 5 });
      await provider.send("evm_revert", [snapshot]);
      await chain.skip(86_400);
      stamps.push(...(await Promise.all([0, 1].map((index) => deployContract(wallet(index), STAMP)))));
      for (let i = 0; i < 5; i++) await provider.send("evm_mine", []);
      return [await state(chain), await provider.getBlock("latest")] as const;
    });
    appendFileSync(journal, '{"call":{"meth');
    for (let restarts = 0; restarts < 2; restarts++) {
      await on(journal, async (chain) => {
        expect(await state(chain)).to.deep.equal(before);
        expect(await chain.provider.getCode(stamps[0].address, head.number - 100)).to.equal("0x00");
        const { receipt } = await deployContract(chain.wallet(3), STAMP);
        expect(receipt.blockNumber).to.be.above(head.number);
        expect((await receipt.getBlock()).timestamp).to.be.within(head.timestamp, head.timestamp + 3600);
      });
    }
  });

  it("opens the files of version 1, and says so if a block comes out differently", async () => {
    const [folder, sample] = [scratch(), readFileSync(`${SAMPLES}/chain.v1.jsonl`, "utf8")];
    writeFileSync(`${folder}/chain.jsonl`, sample);
    expect(await on(`${folder}/chain.jsonl`, (chain) => chain.wallet(0).getNonce())).to.equal(1);
    copyFileSync(`${SAMPLES}/kept.v1.json`, `${folder}/kept.json`);
    expect(readKept(folder)).to.include({ threshold: 1, nodes: 1 });

    writeFileSync(`${folder}/chain.jsonl`, sample.replace(/"gasUsed":\d{5,}/, '"gasUsed":1'));
    expect(await testChain({ journal: `${folder}/chain.jsonl` }).catch(String)).to.contain("cannot replay block 2");
  });
});
