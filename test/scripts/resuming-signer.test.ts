import { copyFileSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import { getCreateAddress, keccak256, Wallet } from "ethers";
import { deployContract, sendTransaction } from "../../client/chain";
import { readAttempts, ResumingSigner } from "../../scripts/resuming-signer";
import { testChain, type TestChain } from "../support/chain";
import { scratch } from "../support/cli";

/** Makes a contract of one byte. */
const request = { data: "0x60016000f3" };

describe("a deployment that is run again", () => {
  let chain: TestChain;
  before(async () => (chain = await testChain()));
  after(() => chain.close());

  const deploy = async (wallet: Wallet, journal: string, report = () => undefined) =>
    (await deployContract(new ResumingSigner(wallet, journal, report), request)).address;

  /** The journal of a run that was killed between signing and broadcasting. */
  async function signed(wallet: Wallet, fees = {}) {
    const transaction = await wallet.populateTransaction({ ...request, gasLimit: 99_999, ...fees });
    const [raw, journal] = [await wallet.signTransaction(transaction), `${scratch()}/journal`];
    const { from, nonce } = transaction;
    const attempt = { chainId: 31337, code: keccak256(request.data), from, nonce, hash: keccak256(raw) };
    writeFileSync(journal, JSON.stringify({ version: 1, attempts: [attempt] }));
    return { raw, journal, address: getCreateAddress(attempt as any) };
  }

  it("sends what was never broadcast, and finds it later, also from another account", async () => {
    const { journal, address } = await signed(chain.wallet(1));
    for (const index of [1, 1, 2]) expect(await deploy(chain.wallet(index), journal)).to.equal(address);
    expect([await chain.wallet(1).getNonce(), await chain.wallet(2).getNonce()]).to.deep.equal([1, 0]);
  });

  it("deploys anew if the account has since used the nonce for something else", async () => {
    const wallet = chain.wallet(3);
    const { journal } = await signed(wallet);
    await sendTransaction(wallet, { to: wallet.address });
    expect(await deploy(wallet, journal)).to.equal(getCreateAddress({ from: wallet.address, nonce: 1 }));
  });

  it("waits for a transaction in the pool that it cannot outbid", async () => {
    const wallet = chain.wallet(4);
    const { raw, journal, address } = await signed(wallet, { maxFeePerGas: 1e12, maxPriorityFeePerGas: 1e12 });
    await chain.provider.send("evm_setAutomine", [false]);
    await chain.provider.send("eth_sendRawTransaction", [raw]);
    expect(await deploy(wallet, journal, () => void chain.provider.send("evm_mine", []))).to.equal(address);
    await chain.provider.send("evm_setAutomine", [true]);
    expect(await wallet.getNonce("pending")).to.equal(1);
  });

  it("opens a journal of version 1", async () => {
    const journal = `${scratch()}/journal`;
    copyFileSync("test/fixtures/frozen/setup/deployment.v1.json", journal);
    await deploy(chain.wallet(0), journal);
    expect(readAttempts(journal).map(({ nonce }) => nonce)).to.deep.equal([0, 0]);
  });
});
