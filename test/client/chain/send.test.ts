import { expect } from "chai";
import { BrowserProvider, JsonRpcProvider, Interface, keccak256, Wallet } from "ethers";
import fc from "fast-check";
import { deployContract, followTransaction, gasLimitFor, sendTransaction } from "../../../client/chain";
import { outbid } from "../../../client/chain/fees";
import { rejects } from "../../support/errors";
import { until } from "../../support/until";
import { REVERTER, useFronts } from "./support";

const HIGH_FEES = { maxPriorityFeePerGas: 10n ** 11n, maxFeePerGas: 10n ** 12n };

describe("sending a transaction", () => {
  const world = useFronts();
  let payment: { to: string; value: bigint };
  beforeEach(() => (payment = { to: Wallet.createRandom().address, value: 1n }));
  const paid = () => world.chain.provider.getBalance(payment.to);
  const pending = async () => (await world.send("eth_getBlockByNumber", "pending", false)).transactions;
  /** Fails the first calls of a method. */
  const failing = (method, times, fault) => (call) => call.method === method && times-- > 0 && fault;

  it("follows it through receipt calls that fail for longer than a call is retried", async () => {
    const { signer } = await world.behind({ fault: failing("eth_getTransactionReceipt", 7, "error") });
    expect((await sendTransaction(signer, payment)).status).to.equal(1);
    expect(await paid()).to.equal(1n);
  });

  it("says that it was sent, and gives the hash, if the endpoint never recovers", async () => {
    const { signer } = await world.behind({ fault: failing("eth_getTransactionReceipt", Infinity, "502") });
    const told = [];
    const sending = sendTransaction(signer, payment, { timeoutMs: 1, onSent: (hash) => told.push(hash) });
    const { hash, message } = await rejects(sending, "timeout", /was sent, but its fate is unknown/);
    expect([told, message.includes(hash)]).to.deep.equal([[hash], true]);
    expect((await followTransaction(world.chain.provider, hash)).to).to.equal(payment.to);
  });

  it("sends once when the answer to its broadcast is lost", async () => {
    const { signer, asked } = await world.behind({ fault: failing("eth_sendRawTransaction", 1, "lose") });
    const { hash } = await sendTransaction(signer, payment);
    expect(asked("eth_sendRawTransaction").map(({ params }) => keccak256(params[0]))).to.deep.equal([hash, hash]);
    expect(await paid()).to.equal(1n);
  });

  it("sends once when a load balancer passes the broadcast on twice, and says that the nonce is used", async () => {
    const twice = async (url, init) => {
      if (init.body.includes("eth_sendRawTransaction")) await fetch(url, init);
      return fetch(url, init);
    };
    await sendTransaction(
      world.chain.wallet(1).connect(await world.connect(world.chain.url, { fetch: twice })),
      payment,
    );
    expect(await paid()).to.equal(1n);
  });

  it("sends once also if ethers' own provider then asks a server that lacks the block", async () => {
    let [doubled, lacked] = [false, false];
    class Balanced extends JsonRpcProvider {
      override async send(method, params) {
        if (method === "eth_sendRawTransaction" && !doubled) doubled = Boolean(await super.send(method, params));
        const lacks = method === "eth_getBlockByNumber" && params[1] === true && !lacked;
        lacked ||= lacks;
        return lacks ? null : super.send(method, params);
      }
    }
    const provider = new Balanced(world.chain.url, undefined, { cacheTimeout: -1 });
    await sendTransaction(world.chain.wallet(1).connect(provider), payment).finally(() => provider.destroy());
    expect([lacked, await paid()]).to.deep.equal([true, 1n]);
  });

  it("broadcasts again what never arrived", async () => {
    const { signer } = await world.behind({ fault: failing("eth_sendRawTransaction", 6, "502") });
    await sendTransaction(signer, payment);
    expect(await paid()).to.equal(1n);
  });

  it("moves on from a stale nonce, unless the caller chose it", async () => {
    let stale = 2;
    const edit = ({ method }, result) =>
      method === "eth_getTransactionCount" && stale-- > 0 ? `0x${(result - 2).toString(16)}` : result;
    const { signer } = await world.behind({ edit });
    await sendTransaction(signer, payment);
    await rejects(sendTransaction(signer, { ...payment, nonce: 0 }), "transaction_pending");
    expect(await paid()).to.equal(1n);
  });

  it("gives equal transactions that start at once a nonce each, though the endpoint counts none that waits", async () => {
    const mined = await world.send("eth_getTransactionCount", world.chain.wallet(1).address, "latest");
    const { signer } = await world.behind({
      edit: ({ method }, result) => (method === "eth_getTransactionCount" ? mined : result),
    });
    await world.send("evm_setAutomine", false);
    const sending = Promise.all([1, 2, 3].map(() => sendTransaction(signer, payment)));
    await until(async () => (await pending()).length === 3);
    await world.send("evm_mine");
    await sending;
    expect(await paid()).to.equal(3n);
  });

  it("asks for a receipt once a block, and not on every look", async () => {
    const { signer, asked } = await world.behind();
    await world.send("evm_setAutomine", false);
    const sending = sendTransaction(signer, payment);
    await until(() => asked("eth_getTransactionReceipt").length > 0);
    const looks = asked("eth_blockNumber").length;
    await until(() => asked("eth_blockNumber").length >= looks + 3);
    expect(asked("eth_getTransactionReceipt").length).to.be.below(3);
    await world.send("evm_mine");
    await sending;
  });

  it("finds it under another hash if its fee was raised elsewhere, and tells if another took its place", async () => {
    const { provider } = await world.behind();
    await world.send("evm_setAutomine", false);
    const [faster, canceller] = [world.chain.wallet(2), world.chain.wallet(3)];
    const sent = [await faster.sendTransaction(payment), await canceller.sendTransaction(payment)];
    const front = await world.behind();
    const raised = followTransaction(front.provider, sent[0].hash);
    const canceled = rejects(followTransaction(front.provider, sent[1].hash), "transaction_replaced", /never be mined/);
    await until(() => front.asked("eth_blockNumber").length > 2);
    const { hash } = await faster.sendTransaction({ ...payment, ...HIGH_FEES, nonce: sent[0].nonce });
    await canceller.sendTransaction({ to: canceller, ...HIGH_FEES, nonce: sent[1].nonce });
    await world.send("evm_mine");
    expect((await raised).hash).to.equal(hash);
    await canceled;
    expect(await provider.getBalance(payment.to)).to.equal(1n);
  });

  it("outbids a transaction that has been stuck for a minute", async () => {
    await world.send("evm_setAutomine", false);
    const [told, { now }] = [[], Date];
    const sending = sendTransaction(world.chain.wallet(1), payment, { onSent: (hash) => told.push(hash) });
    await until(() => told.length === 1);
    Date.now = () => now() + 60_000;
    await until(async () => told.length === 2 && (await pending())[0] === told[1]).finally(() => (Date.now = now));
    await world.send("evm_mine");
    expect([(await sending).hash, await paid()]).to.deep.equal([told[1], 1n]);
  });

  it("tips no more than the gas price where the endpoint names no tip", async () => {
    const edit = ({ method }, result) => ({ eth_maxPriorityFeePerGas: "none", eth_gasPrice: "0x10" })[method] ?? result;
    const { hash } = await sendTransaction((await world.behind({ edit })).signer, payment);
    expect((await world.chain.provider.getTransaction(hash)).maxPriorityFeePerGas).to.equal(16n);
  });

  it("puts a revert in the feature's words, before sending and after", async () => {
    const abi = new Interface(["error Closed(uint8 day)", "error Other(uint8 day)"]);
    const refusals: any = {
      abis: [abi],
      explain: ({ name, args }) => (name === "Closed" ? ["closed", `since day ${args.day}`] : undefined),
    };
    await world.send("hardhat_setCode", payment.to, REVERTER);
    const send = (name, more = {}) =>
      sendTransaction(
        world.chain.wallet(1),
        { to: payment.to, data: abi.encodeErrorResult(name, [3]), ...more },
        { refusals },
      );
    expect((await rejects(send("Closed"), "closed", /^since day 3$/)).hash).to.equal(undefined);
    await rejects(send("Other"), "reverted", /Other "3"/);
    const { hash } = await rejects(send("Closed", { gasLimit: 50_000 }), "closed", /since day 3 .*reverted/);
    expect((await world.chain.provider.getTransactionReceipt(hash)).status).to.equal(0);
  });

  it("names an account that cannot pay", async () => {
    const poor = Wallet.createRandom(world.chain.provider);
    await rejects(sendTransaction(poor, { to: payment.to }), "insufficient_funds", new RegExp(poor.address));
  });

  it("goes through a browser's wallet, and never asks it twice", async () => {
    let refusal;
    const asked = [];
    const request = async ({ method, params }) => {
      if (method === "eth_sendTransaction" && asked.push(method) && refusal) throw refusal;
      return world.chain.provider.send(method, params ?? []);
    };
    const wallet = new BrowserProvider({ request });
    const signer = await wallet.getSigner(4);
    const { provider } = await world.behind();
    const { address } = await deployContract(signer, { data: "0x60015ff3" }, { provider });
    expect(await provider.getCode(address)).to.equal("0x00");
    refusal = { code: 4001, message: "User rejected the request." };
    await rejects(sendTransaction(signer, payment), "canceled");
    refusal = { code: -32603, message: "Failed to fetch" };
    await rejects(sendTransaction(signer, payment), "unreachable", /see in the wallet whether it sent/);
    expect(asked).to.have.length(3);
    wallet.destroy();
  });

  it("offers one price on a chain without EIP-1559", async () => {
    const edit = ({ method }, result) =>
      method === "eth_getBlockByNumber" ? { ...result, baseFeePerGas: undefined } : result;
    expect((await sendTransaction((await world.behind({ edit })).signer, payment)).type).to.equal(0);
  });

  it("never sets a limit below the estimate, and passes 2^24 only where the estimate does", () => {
    const property = fc.property(fc.bigInt(21_000n, 60_000_000n), fc.bigInt(0n, 4_000_000n), (estimate, spare) => {
      const limit = gasLimitFor(estimate, spare);
      return limit >= estimate && limit > 2n ** 24n === estimate > 2n ** 24n;
    });
    fc.assert(property, { seed: 12, numRuns: 500 });
  });

  it("outbids by what mempools ask, within its cap", () => {
    const old = { maxFeePerGas: 100n, maxPriorityFeePerGas: 10n };
    expect(outbid(old, old, 1000n)).to.deep.equal({ maxFeePerGas: 113n, maxPriorityFeePerGas: 12n });
    expect(outbid(old, { maxFeePerGas: 900n, maxPriorityFeePerGas: 50n }, 400n)).to.deep.equal({
      maxFeePerGas: 400n,
      maxPriorityFeePerGas: 50n,
    });
    expect(outbid(old, old, 112n)).to.equal(undefined);
  });
});
