// The whole story on someone else's chain and login service, through an endpoint that does everything wrong at once.
// The four stories run side by side, since they mostly wait for blocks. Each party has a connection of its own.
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { parseEther, Wallet } from "ethers";
import { connectRpc } from "../../client/chain";
import { Dao, deployFactory, presets } from "../../client/dao";
import { Bindings, Board, deployNames, RecordType, ZoneKey } from "../../client/names";
import { Network } from "../../client/network";
import { readCommittee } from "../../client/network/registry";
import { Relayer } from "../../client/relayer/client";
import { writeJson } from "../../nodes/common/files";
import { testRegistry } from "../nodes/dkg/support";
import { startAnvil } from "../support/anvil";
import { chainAt, type TestChain } from "../support/chain";
import { loiOk, scratch, startLoi } from "../support/cli";
import { HOSTILE, startFront, type Front } from "../support/front";
import { testNetwork, type TestNetwork } from "../support/network";
import { startStockOidc } from "../support/stock-oidc";
import { until } from "../support/until";

const VOTING_SECONDS = 3600;

describe("through an endpoint that refuses batches, lags, caps log ranges and fails one call in ten", function () {
  this.timeout(900_000);
  let chain: TestChain, front: Front, net: TestNetwork, file;
  let stories: Record<string, Promise<any>>;
  const open = [];

  const connect = async () => {
    const provider = await connectRpc(front.url);
    open.push(() => provider.destroy());
    return provider;
  };
  const nonceOf = (index: number) => chain.wallet(index).getNonce("pending");
  const tokenOf = async (network: Network, name: string, options?) =>
    network.requestToken(await net.login(`${name}@oldcrypto.com`, "stock"), options);

  /** Both DAOs share the chain's clock, so it is moved once, when both have voted or failed. */
  function meeting(count: number, then: () => Promise<unknown>) {
    const arrived = new Set();
    let release;
    const over = new Promise((resolve) => (release = resolve)).then(then);
    return (who: string) => (arrived.add(who).size === count && release(), over);
  }
  const endOfVoting = meeting(2, () =>
    chain.provider.send("evm_increaseTime", [VOTING_SECONDS + 1]).then(() => blocks(3)),
  );
  const blocks = async (count: number) => {
    const last = (await chain.provider.getBlockNumber()) + count;
    await until(async () => (await sleep(250), (await chain.provider.getBlockNumber()) >= last));
  };

  /** Each command is a new process, which knows nothing of the block that the last one saw. */
  async function directly() {
    const to = Wallet.createRandom().address;
    const env = { ...net.env(file), LOI_PRIVATE_KEY: chain.wallet(10).privateKey };
    const loi = (...args: string[]) => loiOk(args, { env });
    const logIn = ["token", "-P", "stock", "--dev-login", "alice@oldcrypto.com"];
    const dao = await loi(
      "dao",
      "deploy",
      "-P",
      "stock",
      "--domain",
      "oldcrypto.com",
      "--voting-period",
      "1h",
      "--treasury",
      "3",
    );
    const act = (...args: string[]) => loi("dao", ...args, "--dao", dao);
    await Promise.all([loi(...logIn), loi(...logIn, "--group")]);
    await act("join");
    const number = await act("propose", "--title", "Pay the auditor", "--pay", "1", "--to", to);
    const [listed] = await Promise.all([act("proposals"), act("vote", number, "for")]);
    await endOfVoting("directly");
    const [, members] = await Promise.all([act("execute", number), act("members")]);
    return { dao, number, listed, members, to };
  }

  async function relayed() {
    const config = `${scratch()}/relayer.json`;
    writeJson(config, {
      rpc: front.url,
      sponsor: { factory: file.factory, domains: ["oldcrypto.com"] },
      batchWaitMs: 0,
    });
    const server = startLoi(["relayer", "--config", config], { env: { LOI_PRIVATE_KEY: chain.wallet(11).privateKey } });
    open.push(server.stop);
    const by = { relayer: new Relayer((await server.waitFor(/ready (\S+)/))[1]) };
    const network = await Network.from({ ...net.file, ...file });
    const options = {
      name: "OldCrypto",
      policy: presets.domain({ domain: "oldcrypto.com", provider: "stock" }),
      votingPeriod: VOTING_SECONDS,
    };
    const { dao } = await Dao.found(network, await connect(), await tokenOf(network, "bob"), options, by);
    const payment = { to: Wallet.createRandom().address, wei: 7n };
    await chain.provider.send("anvil_setBalance", [dao.address, "0x64"]);

    const [hers, token] = await Promise.all([
      Dao.connect(network, dao.address, await connect()),
      tokenOf(network, "carol"),
    ]);
    const carol = hers.withSigner(hers.accountOf(token));
    const [{ number }] = await Promise.all([dao.propose({ title: "Pay", payment }, by), carol.join(token, by)]);
    const reading = carol.read(await carol.proposal(number), [await tokenOf(network, "carol", { group: true })]);
    await Promise.all([dao.vote(number, "for", by), carol.vote(number, "for", { ...by, reason: "Fair" })]);
    await endOfVoting("relayed");
    await carol.execute(number, by);
    const [proposals, votes, members] = await Promise.all([carol.proposals(), carol.votes(number), carol.members()]);
    return { number, reading, proposals, votes, members, to: payment.to };
  }

  async function names() {
    const signer = chain.wallet(12).connect(await connect());
    const address = await deployNames(signer, net.verifier);
    const [board, key, token] = [new Board(signer, address), ZoneKey.generate(), await tokenOf(net.network, "dave")];
    const reader = new Board(await connect(), address);
    const read = [];
    for (const text of ["first", "second"]) {
      await board.publish(key, [{ label: "www", records: [{ type: RecordType.TXT, data: Buffer.from(text) }] }]);
      read.push(...(await reader.read(key.id, "www")).map(({ data }) => Buffer.from(data).toString()));
    }
    await new Bindings(board).bind(token, key);
    return { read, zone: String(await new Bindings(reader).zoneOf(token.identity)), key };
  }

  /** Its operators are wallets 1 to 3, and wallet 0 deploys. */
  async function keyGeneration() {
    const world = await testRegistry(await chainAt({ url: front.url, close: async () => undefined }), 2, 3);
    const plan = { ...world.plan(1, 2, [1, 2, 3]), phaseSeconds: 86_400 };
    const run = async (i: number) =>
      world.run(i, plan, { signer: chain.wallet(i).connect(await connect()), pollMs: 1000, finality: 1 });
    return { outcomes: await Promise.all([1, 2, 3].map(run)), world };
  }

  before(async () => {
    chain = await chainAt(await startAnvil({ blockSeconds: 2 }));
    front = await startFront(chain.url, { ...HOSTILE, seed: 12 });
    net = await testNetwork({ chain, standIns: [startStockOidc] });
    file = { rpc: front.url, factory: await deployFactory(chain.wallet(9), net.verifier), devnet: net.standIns.devnet };
    await blocks(2);
    stories = {
      directly: directly().finally(() => void endOfVoting("directly")),
      relayed: relayed().finally(() => void endOfVoting("relayed")),
      names: names(),
      keyGeneration: keyGeneration(),
    };
    await Promise.allSettled(Object.values(stories));
  });

  after(async () => {
    for (const close of open) await close();
    await Promise.all([net.close(), front.close()]);
    await chain.close();
  });

  it("runs a DAO from the command line, with one transaction for each action", async () => {
    const { dao, number, listed, members, to } = await stories.directly;
    expect([number, await nonceOf(10)]).to.deep.equal(["1", 5]);
    expect([listed, members].join()).to.contain("#1 Pay the auditor").and.to.contain("alice@oldcrypto.com");
    const balances = await Promise.all([to, dao].map((address) => chain.provider.getBalance(address)));
    expect(balances).to.deep.equal([parseEther("1"), parseEther("2")]);
  });

  it("runs one through a relayer, with one transaction for each action", async () => {
    const { number, reading, proposals, votes, members, to } = await stories.relayed;
    expect([number, await nonceOf(11), await chain.provider.getBalance(to)]).to.deep.equal([1, 6, 7n]);
    expect(reading).to.include({ status: "open", title: "Pay" });
    expect(proposals.items.map(({ state }) => state)).to.deep.equal(["executed"]);
    expect([votes.length, members.items.length]).to.deep.equal([2, 2]);
  });

  it("publishes, resolves and binds names", async () => {
    const { read, zone, key } = await stories.names;
    expect([read, zone, await nonceOf(12)]).to.deep.equal([["first", "second"], String(key.id), 4]);
  });

  it("generates a key, and no operator is blamed or posts twice", async () => {
    const { outcomes, world } = await stories.keyGeneration;
    const { commitments } = await readCommittee(chain.provider, world.registry);
    for (const { mpk, faults } of outcomes)
      expect([mpk.toHex(), faults]).to.deep.equal([Buffer.from(commitments[0]).toString("hex"), []]);
    const posts = (await world.channel.state(1)).posts.map(({ phase, operator }) => `${phase} ${operator}`);
    expect(new Set(posts).size).to.equal(posts.length).and.to.be.at.least(6);
  });

  it("met all that trouble", () => {
    const { requests, faults, stale } = front.counts;
    expect(faults / requests).to.be.within(0.07, 0.13);
    expect(stale / requests).to.be.above(0.3);
    expect(front.calls.length).to.be.above(requests);
  });
});
