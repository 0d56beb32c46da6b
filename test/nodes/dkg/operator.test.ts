import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import { id, Wallet, ZeroHash } from "ethers";
import { useFastCurve } from "../../../client/crypto/fast";
import { hashPlan } from "../../../client/dkg/round";
import { writeRoundKey } from "../../../client/dkg/round-key";
import { dkgStatus } from "../../../client/dkg/status";
import { resultOf } from "../../../client/dkg/transcript";
import { concat } from "../../../client/encoding/bytes";
import { readCommittee } from "../../../client/network/registry";
import { connectRpc } from "../../../client/chain";
import { transact } from "../../../nodes/dkg/transact";
import { findShare, listShares } from "../../../nodes/issuer/keys/key-folder";
import { openShare } from "../../../nodes/issuer/keys/share-file";
import { testChain, type TestChain } from "../../support/chain";
import { rejects } from "../../support/errors";
import { until } from "../../support/until";
import { cheatingDealing, PASSPHRASE, rpcProxy, testRegistry } from "./support";

describe("an operator in a round", function () {
  this.timeout(300_000);
  let chain: TestChain;
  before(async () => ([chain] = await Promise.all([testChain(), useFastCurve()])));
  after(() => chain.close());
  const epochsIn = (folder: string) => listShares(folder).map(({ epoch }) => epoch);
  async function through(intercept, task) {
    const proxy = await rpcProxy(chain, intercept);
    const provider = await connectRpc(proxy.url);
    await task(provider).finally(() => (provider.destroy(), proxy.close()));
  }

  it("acts on final blocks only, says what it waits for, and leaves the old share", async () => {
    const net = await testRegistry(chain, 2, 2, { dealt: true });
    const plan = net.plan(1, 2, [1, 2]);
    const notes = [[], []];
    const runs = [1, 2].map((i) => net.run(i, plan, { finality: 5, report: (text) => notes[i - 1].push(text) }));
    for (const phase of ["register", "deal", "complain", "attest", "enact", "done"]) {
      await until(() => notes.every((own) => own.some((text) => text.startsWith(`${phase}: waiting for finality`))));
      const state = await net.channel.state(1);
      expect([state.phase, state.posts.filter((post) => post.phase === phase)]).to.deep.equal([phase, []]);
      if (phase === "done") expect(epochsIn(net.folder(1))).to.deep.equal([1, 2]);
      await chain.provider.send("hardhat_mine", ["0x5", "0x0"]);
    }
    for (const outcome of await Promise.all(runs)) expect(outcome.mpk.toBytes()).to.deep.equal(net.commitments[0]);
    expect([epochsIn(net.folder(1)), readdirSync(net.folder(1)).length]).to.deep.equal([[1, 2], 2]);
    expect(notes[0].join("\n"))
      .to.match(/deal: waiting for finality, then for nodes 1, 2; final in about \d+ s; 10 min left in the phase/)
      .and.match(/the share of epoch 1 lives on/);
  });

  it("gives a new share to an operator who lost its own, through an endpoint that fails and hides logs", async () => {
    const net = await testRegistry(chain, 2, 3, { dealt: true });
    rmSync(net.folder(3), { recursive: true });
    let [hidden, failed] = [0, 0];
    const proxy = await rpcProxy(chain, ({ method, params }) => {
      if (method === "eth_sendRawTransaction" && failed++ === 0) throw new Error("the connection breaks");
      if (method !== "eth_getLogs") return;
      if (params[0].fromBlock !== params[0].toBlock) return { error: { code: -32600, message: "range too wide" } };
      if (++hidden % 7 === 3 && hidden < 30) return { result: [] };
    });
    const provider = await connectRpc(proxy.url);
    const plan = net.plan(1, 2, [1, 2, 3]);
    const notes = [];
    const flaky = { signer: chain.wallet(3).connect(provider), report: (text) => notes.push(text) };
    const outcomes = await Promise.all([net.run(1, plan), net.run(2, plan), net.run(3, plan, flaky)]);
    provider.destroy();
    await proxy.close();
    expect(notes.join("\n")).to.match(/holds no share of epoch 1/);
    expect(hidden).to.be.above(3);
    for (const { faults } of outcomes) expect(faults.map((f) => [f.index, f.code])).to.deep.equal([[3, "no_dealing"]]);
    const file = findShare(net.folder(3), await readCommittee(chain.provider, net.registry));
    expect(openShare(file, PASSPHRASE).share.index).to.equal(3);
  });

  it("fails a resharing with too few honest dealers, erases its traces and keeps the old share", async () => {
    const net = await testRegistry(chain, 2, 2, { dealt: true });
    const plan = net.plan(1, 2, [1, 3]);
    const before = readdirSync(net.folder(1));
    await net.contract(2).approve(1, hashPlan(plan));
    const runs = [net.run(1, plan), net.run(3, plan)];
    await net.post(2, 1, "deal", (transcript) => cheatingDealing(transcript, 2, 0));
    await net.expire(1, "attest", 0);
    for (const run of runs)
      await rejects(run, "round_failed", /epoch 1 was left as it is.*loi network recover[^]*node 2 .*wrong_secret/);
    expect([readdirSync(net.folder(1)), readdirSync(net.folder(3))]).to.deep.equal([before, []]);
  });

  it("erases the share of a round that too few attested", async () => {
    const net = await testRegistry(chain, 2, 2);
    const plan = net.plan(1, 2, [1, 2]);
    await net.contract(2).approve(1, hashPlan(plan));
    const run = net.run(1, plan);
    await net.post(2, 1, "register", () => writeRoundKey(5n));
    await net.post(2, 1, "deal", (transcript) => cheatingDealing(transcript, 2, 0));
    await net.post(2, 1, "complain", () => Uint8Array.of(1));
    await until(() => epochsIn(net.folder(1)).length > 0);
    await until(() => !readdirSync(net.folder(1)).some((name) => name.endsWith("-key.json")));
    await net.post(2, 1, "attest", () => new Uint8Array(32).fill(7));
    await rejects(run, "round_failed", /no key yet[^]*node 2 .*false_attestation/);
    expect(readdirSync(net.folder(1))).to.deep.equal([]);
  });

  it("finishes after the others have, and does not complain without its round key", async () => {
    const net = await testRegistry(chain, 2, 5);
    const plan = net.plan(1, 2, [1, 2, 3, 4, 5]);
    const stop = new AbortController();
    const early = [4, 5].map((i) => net.run(i, plan, { signal: stop.signal }));
    const runs = [net.run(1, plan), net.run(2, plan)];
    await until(async () => (await net.channel.state(1)).posts.length === 4);
    stop.abort();
    await Promise.allSettled(early);
    rmSync(net.folder(5), { recursive: true });
    const forgetful = net.run(5, plan);
    runs.push(net.run(3, plan));
    await net.expire(1, "deal", 4);
    await net.expire(1, "complain", 3);
    await net.expire(1, "attest", 3);
    const [{ mpk, faults }] = await Promise.all(runs);
    expect(faults.map(({ index, code }) => [index, code])).to.deep.equal([[4, "no_dealing"]]);
    await rejects(forgetful, "share_needed", /another round/);
    expect((await net.run(4, plan)).mpk.equals(mpk)).to.equal(true);
    expect([epochsIn(net.folder(4)), readdirSync(net.folder(4)).length]).to.deep.equal([[1], 1]);
  });

  it("keeps its old share if a quorum attests a false result", async () => {
    const net = await testRegistry(chain, 1, 1, { dealt: true });
    const plan = net.plan(1, 2, [2, 3]);
    const run = net.run(1, plan);
    const forged = concat(net.commitments[0], net.commitments[0]);
    for (const i of [2, 3]) await net.post(i, 1, "register", () => writeRoundKey(BigInt(i)));
    for (const i of [2, 3]) await net.post(i, 1, "complain", () => Uint8Array.of(1));
    for (const i of [2, 3]) await net.post(i, 1, "attest", ({ round }) => resultOf(round, [forged]));
    await rejects(run, "wrong_result");
    expect(epochsIn(net.folder(1))).to.deep.equal([1]);
  });

  it("refuses a wrong passphrase, round, plan or account before it posts anything", async () => {
    const net = await testRegistry(chain, 2, 3, { dealt: true });
    const plan = net.plan(1, 2, [1, 2, 4]);
    await rejects(net.run(1, plan, { passphrase: "wrong" }), "wrong_passphrase");
    await rejects(net.run(1, plan, { folder: net.folder(2) }), "share_mismatch", /runs node 1/);
    await rejects(net.run(1, plan, { ballotBox: net.registry }), "not_a_ballot_box");
    await rejects(net.run(1, { ...plan, round: 2 }), "wrong_round", /next round is 1/);
    await rejects(net.run(7, plan), "not_operator");
    await rejects(dkgStatus(chain.provider, net.registry, 1), "not_found");
    expect((await dkgStatus(chain.provider, net.registry)).next.approvals).to.deep.equal([]);

    const notes = [];
    const waiting = net.run(3, plan, { report: (text) => notes.push(text) });
    await until(() => notes.some((text) => text.includes("has 1 of the 2 approvals")));
    await net.contract(3).approve(1, ZeroHash);
    await rejects(waiting, "cancelled", /withdrawn/);

    for (const i of [1, 2]) await net.contract(i).approve(1, hashPlan(plan));
    await net.contract(1).start(plan);
    await rejects(net.run(3, net.plan(1, 2, [1, 2, 3])), "other_plan");
    await rejects(net.run(7, plan), "not_operator");
    expect((await net.channel.state(1)).posts).to.deep.equal([]);
  });

  it("refuses a plan whose dealings would not fit, and sets aside a share that does not open only if told to", async () => {
    const net = await testRegistry(chain, 1, 1, { dealt: true });
    const plan = net.plan(1, 1, [1]);
    const huge = { ...plan, threshold: 64, nodes: Array(120).fill(plan.nodes[0]) };
    await rejects(net.run(1, huge, { ballotBox: net.registry }), "too_large");
    await rejects(net.run(1, plan, { passphrase: "wrong" }), "wrong_passphrase", /--set-aside/);
    expect(epochsIn(net.folder(1))).to.deep.equal([1]);
    await rejects(net.run(1, { ...plan, round: 2 }, { passphrase: "wrong", setAside: true }), "wrong_round");
    expect([epochsIn(net.folder(1)), readdirSync(net.folder(1)).length]).to.deep.equal([[], 1]);
  });

  it("joins no round of another plan, though its endpoint calls every plan the same", async () => {
    const net = await testRegistry(chain, 1, 1, { dealt: true });
    const [agreed, other] = [net.plan(1, 2, [1, 2]), net.plan(1, 1, [1, 3])];
    await net.contract(1).approve(1, hashPlan(other));
    await net.contract(1).start(other);
    const { selector } = net.channel.contract.interface.getFunction("hashPlan");
    await through(
      ({ method, params }) =>
        method === "eth_call" && params[0].data.startsWith(selector) ? { result: ZeroHash } : undefined,
      (provider) => rejects(net.run(1, agreed, { signer: chain.wallet(1).connect(provider) }), "other_plan"),
    );
  });

  it("waits on when its endpoint hides its approval or the registry for a while", async () => {
    const net = await testRegistry(chain, 2, 2, { dealt: true });
    const plan = net.plan(1, 2, [1, 2]);
    const [approvalOf, committee] = ["approvalOf(uint32,address)", "committee()"].map((name) => id(name).slice(0, 10));
    const notes = [];
    let [lies, firm] = [{}, Infinity];
    const lie = ({ method, params }) =>
      method === "eth_call" && Number(params[1]) > firm ? lies[params[0].data.slice(0, 10)] : undefined;
    await through(lie, async (provider) => {
      const run = net.run(1, plan, {
        signer: chain.wallet(1).connect(provider),
        finality: 2,
        report: (text) => notes.push(text),
      });
      const noted = (words) => Promise.race([run, until(() => notes.some((text) => text.includes(words)))]);
      await noted("has 1 of the 2 approvals");
      for (const [selector, result, words] of [
        [approvalOf, ZeroHash, "approval is gone"],
        [committee, "0x", "trying again"],
      ]) {
        [lies, firm] = [{ [selector]: { result } }, await chain.provider.getBlockNumber()];
        await chain.skip(1);
        await noted(words);
      }
      lies = {};
      const mining = setInterval(() => void chain.skip(1), 300);
      const outcomes = await Promise.all([run, net.run(2, plan)]).finally(() => clearInterval(mining));
      expect(outcomes.map(({ epoch }) => epoch)).to.deep.equal([2, 2]);
    });
  });

  it("leaves no master secret behind a failed round of threshold 1, and takes a new index after one", async () => {
    const net = await testRegistry(chain, 1, 1, { dealt: true });
    const failing = net.plan(1, 1, [2, 3, 4]);
    const runs = [1, 2].map((i) => net.run(i, failing));
    await net.post(3, 1, "register", () => writeRoundKey(3n));
    await net.expire(1, "register", 2);
    await net.post(3, 1, "complain", () => Uint8Array.of(1));
    await until(() => epochsIn(net.folder(2)).length > 0);
    const [{ path }] = listShares(net.folder(2));
    const left = readFileSync(path);
    await net.expire(1, "attest", 1);
    for (const run of runs) await rejects(run, "round_failed");
    expect(epochsIn(net.folder(2))).to.deep.equal([]);

    // As if the command had been killed before it saw the failure.
    writeFileSync(path, left);
    const again = net.plan(2, 1, [2]);
    again.nodes[0].index = 9;
    await Promise.all([1, 2].map((i) => net.run(i, again)));
    expect(listShares(net.folder(2)).map(({ index }) => index)).to.deep.equal([9]);
  });

  it("outbids its own transaction that is stuck", async () => {
    const signer = chain.wallet(9);
    const pending = async () => (await chain.provider.send("eth_getBlockByNumber", ["pending", false])).transactions[0];
    await chain.provider.send("evm_setAutomine", [false]);
    try {
      transact(signer, { to: signer.address, data: "0x01" }).catch(() => undefined);
      const stuck = await until(pending);
      const second = transact(signer, { to: signer.address, data: "0x02" });
      await Promise.race([second, until(async () => (await pending()) !== stuck)]);
      await chain.skip(1);
      await second;
      expect([await chain.provider.getTransactionReceipt(stuck), await signer.getNonce()]).to.deep.equal([null, 1]);
    } finally {
      await chain.provider.send("evm_setAutomine", [true]);
    }
  });

  it("says when its account cannot pay", async () => {
    const net = await testRegistry(chain, 1, 1, { dealt: true });
    const signer = Wallet.createRandom(chain.provider);
    const plan = net.plan(1, 1, [2]);
    plan.nodes[0].operator = signer.address;
    await net.contract(1).approve(1, hashPlan(plan));
    await rejects(net.run(2, plan, { signer }), "insufficient_funds", new RegExp(signer.address));
  });
});
