import { expect } from "chai";
import { Wallet } from "ethers";
import { connectRpc } from "../../client/chain";
import { Dao, presets } from "../../client/dao";
import { Network } from "../../client/network";
import { testChain, type TestChain } from "../support/chain";
import { loi } from "../support/cli";
import { rejects } from "../support/errors";
import { startFront, type Front, type FrontRules } from "../support/front";
import { testNetwork, type TestNetwork } from "../support/network";
import { deployReleased } from "../support/release";

describe("a DAO behind a hosted endpoint, one trouble at a time", function () {
  this.timeout(300_000);
  const policy = presets.domain({ domain: "oldcrypto.com" });
  const fronts: Front[] = [];
  let chain: TestChain, net: TestNetwork, token, old: Dao;

  const front = async (rules: FrontRules) => (fronts.push(await startFront(chain.url, rules)), fronts.at(-1));
  const run = (args: string[], file: object) =>
    loi(args, { env: { ...net.env({ dao: old.address, ...file }), LOI_PRIVATE_KEY: chain.wallet(5).privateKey } });

  // One of the first release, which keeps its proposals in logs alone.
  before(async () => {
    net = await testNetwork({ chain: (chain = await testChain()) });
    const stored = { ...policy, minimum: 0, isAnonymous: false, validityMonths: 3 };
    const membership = await deployReleased("LoIMembership", chain.wallet(0), net.verifier, stored);
    const settings = { votingDelay: 0, votingPeriod: 600, quorumPercent: 50, minimumVotes: 1 };
    const { target } = await deployReleased("LoIGovernor", chain.wallet(0), "Old", membership, 1, settings, {
      value: 10n ** 18n,
    });
    old = await Dao.connect(net.network, target, chain.wallet(5));
    await old.join((token = await net.token("alice@oldcrypto.com")));
    for (const title of ["a", "b", "c", "d"]) {
      await old.propose({ title });
      for (let i = 0; i < 11; i++) await chain.provider.send("evm_mine", []);
    }
  });

  after(async () => {
    await Promise.all([...fronts.map(({ close }) => close()), net.close()]);
    await chain.close();
  });

  for (const maxBatch of [10, 3, 0]) {
    it(`lists 4 proposals where a batch holds ${maxBatch} calls and a range 10 blocks`, async () => {
      const provider = await connectRpc((await front({ maxBatch, maxLogRange: 10 })).url);
      const { items } = await (await Dao.connect(net.network, old.address, provider)).proposals();
      expect(items.map(({ number }) => number)).to.deep.equal([4, 3, 2, 1]);
    });
  }

  it("does not take a failing endpoint for a missing DAO or registry", async () => {
    const provider = await connectRpc((await front({ fault: ({ method }) => method === "eth_call" && "error" })).url);
    await rejects(Dao.connect(net.network, old.address, provider), "unreachable");
    await rejects(Network.connect(provider, net.file.registry), "unreachable");
  });

  it("finds the DAO that it has deployed, and the number of its proposal, while answers lag", async () => {
    const { url, counts } = await front({ lag: 2 });
    const signer = chain.wallet(6).connect(await connectRpc(url));
    await chain.provider.send("evm_setIntervalMining", [500]);
    try {
      const { dao } = await Dao.deploy(net.network, signer, { name: "New", policy });
      await dao.join(token);
      expect((await dao.propose({ title: "First" })).number).to.equal(1);
    } finally {
      await chain.provider.send("evm_setIntervalMining", [0]);
    }
    expect(await chain.wallet(6).getNonce()).to.equal(4);
    expect(counts.stale).to.be.above(10);
  });

  it("proposes a payment once, and tells the hash, while receipt calls fail for 3 seconds", async () => {
    let since;
    const fault = ({ method }) =>
      method === "eth_getTransactionReceipt" && Date.now() - (since ??= Date.now()) < 3000 && "error";
    const payment = ["--pay", "0.5", "--to", Wallet.createRandom().address];
    const { status, stdout, stderr } = await run(["dao", "propose", "--title", "Pay", ...payment], {
      rpc: (await front({ fault } as FrontRules)).url,
    });
    expect([status, stdout], stderr).to.deep.equal([0, "5\n"]);
    expect(stderr).to.match(/0x[0-9a-f]{64}/);
    expect((await old.proposals()).items).to.have.length(5);
  });

  it("goes to the file's next endpoint when the first is down and the second limits it", async () => {
    let refusals = 1;
    const [down, busy] = [await front({ fault: () => "502" }), await front({ fault: () => refusals-- > 0 && "429" })];
    const { status, stdout, stderr } = await run(["dao", "members"], { rpc: down.url, rpcFallbacks: [busy.url] });
    expect(status, stderr).to.equal(0);
    expect(stdout).to.contain("alice@oldcrypto.com");
  });

  it("warns once about a field of a later release, and goes on", async () => {
    const { status, stderr } = await run(["dao", "members"], { oracle: "https://oracle.example" });
    expect([status, stderr.match(/warning: .*"oracle"/g)?.length], stderr).to.deep.equal([0, 1]);
  });
});
