import { copyFileSync } from "node:fs";
import Database from "better-sqlite3";
import { expect } from "chai";
import { connectRpc } from "../../../client/chain";
import { writeJson } from "../../../nodes/common/files";
import { Ledger } from "../../../nodes/relayer/ledger";
import { scratch, startLoi } from "../../support/cli";
import { refuses, rejects } from "../../support/errors";
import { until } from "../../support/until";
import { relayerWorld, type RelayerWorld } from "./support";

describe("the relayer after trouble", () => {
  let world: RelayerWorld;
  before(async () => (world = await relayerWorld()));
  afterEach(() => world.reset());
  after(() => world.chain.close());

  const sent = async () => {
    await until(async () => (await world.pending()).length === 1);
    return (await world.pending())[0];
  };

  it("neither loses nor doubles what it held at a SIGKILL", async () => {
    const signer = await world.payer();
    const config = `${scratch()}/relayer.json`;
    writeJson(config, world.configOf());
    const start = async () => {
      const process = startLoi(["relayer", "--config", config], { env: { LOI_PRIVATE_KEY: signer.privateKey } });
      return { process, ...world.clientOf((await process.waitFor(/ready (\S+)/))[1]) };
    };
    await world.automine(false);
    const first = await start();
    const broadcast = await first.post(await world.person().join());
    const hash = await sent();
    const queued = await first.post(await world.person().join());
    await first.process.stop("SIGKILL");
    await world.chain.provider.send("hardhat_dropTransaction", [hash]);
    await world.automine(true);

    const second = await start();
    await until(async () => (await second.progress(queued)).status === "done");
    expect(await second.progress(broadcast)).to.include({ status: "done", hash });
    expect(await signer.getNonce()).to.equal(2);
    const { status, stderr } = await second.process.stop();
    expect(status).to.equal(0);
    expect(stderr).not.to.contain(signer.privateKey.slice(2));
  });

  it("finds the receipt of a transaction that was mined while it was down", async () => {
    const first = await world.relayer();
    await world.automine(false);
    const join = await world.person().join();
    await first.post(join);
    const hash = await sent();
    await first.close();
    await world.mine();
    const second = await world.relayer({ database: first.config.database }, { signer: first.signer });
    expect(await second.submit(join)).to.deep.equal({ hash });
    expect(await first.signer.getNonce("pending")).to.equal(1);
  });

  it("raises the fee of a stuck transaction under the same nonce, and waits for its confirmations", async () => {
    let now = Date.now();
    const { post, progress, submit, signer } = await world.relayer({ confirmations: 2 }, { now: () => now });
    await world.automine(false);
    const join = await world.person().join();
    const queued = await post(join);
    const stuck = await sent();
    now += 60_000;
    await until(async () => (await sent()) !== stuck);
    const hash = await sent();
    await world.mine();
    await new Promise((resolve) => setTimeout(resolve, 800));
    expect((await progress(queued)).status).to.equal("pending");
    await world.mine();
    expect(await submit(join)).to.deep.equal({ hash });
    expect(await signer.getNonce("pending")).to.equal(1);
  });

  it("sends again if someone else used its nonce", async () => {
    let now = Date.now();
    const { post, progress, signer } = await world.relayer({ raiseFeeAfterMs: 1e12 }, { now: () => now });
    await world.automine(false);
    const queued = await post(await world.person().join());
    await sent();
    await signer.sendTransaction({
      to: signer,
      nonce: 0,
      gasLimit: 21_000,
      maxPriorityFeePerGas: 1e11,
      maxFeePerGas: 1e12,
    });
    await until(async () => ((now += 30_000), await world.mine(), (await progress(queued)).status === "done"));
    expect(await signer.getNonce()).to.equal(2);
  });

  it("fills the gap when a reorganisation undoes a transaction that it had settled", async () => {
    let now = Date.now();
    const { post, progress, submit, signer } = await world.relayer({ raiseFeeAfterMs: 1e12 }, { now: () => now });
    const fork = await world.chain.provider.send("evm_snapshot", []);
    await submit(await world.person().join());
    await world.chain.provider.send("evm_revert", [fork]);
    const queued = await post(await world.person().join());
    await until(async () => ((now += 30_000), (await progress(queued)).status === "done"));
    expect(await signer.getNonce()).to.equal(2);
  });

  it("goes on with the others when the chain gives no verdict on one action, and in time drops that one", async () => {
    let now = Date.now();
    let undecided;
    const endpoint = await connectRpc(world.chain.url);
    endpoint.estimateGas = (call) =>
      undecided && call.data.includes(undecided)
        ? Promise.reject(new Error("gas required exceeds allowance"))
        : world.chain.provider.estimateGas(call);
    const { post, progress } = await world.relayer({ batchWaitMs: 60_000 }, { now: () => now, endpoint });
    const join = await world.person().join();
    const [bad, good] = [await post(join), await post(await world.person().join())];
    undecided = join.signature.slice(2);
    now += 60_000;
    await until(async () => (await progress(good)).status === "done");
    expect((await progress(bad)).status).to.equal("pending");
    now += 600_000;
    await until(async () => (await progress(bad)).status === "failed");
    expect((await progress(bad)).error.code).to.equal("chain_unavailable");
    await world.reset();
    endpoint.destroy();
  });

  it("shares its database with no second relayer and no other account", async () => {
    const { config, signer, close } = await world.relayer();
    await rejects(world.relayer({ database: config.database }, { signer }), "file_error", /another relayer/);
    await close();
    await rejects(world.relayer({ database: config.database }), "invalid_config", /belongs to/);
  });

  it("opens a database of version 2", () => {
    const path = `${scratch()}/relayer.sqlite`;
    copyFileSync(`${__dirname}/../../fixtures/frozen/relayer/relayer.v2.sqlite`, path);
    const ledger = new Ledger(path, "sample");
    expect(ledger.waiting().map(({ id, kind }) => [id, kind])).to.deep.equal([["second", "operations"]]);
    expect([ledger.transactions()[0].nonce, ledger.spent(0, "alice"), ledger.spent(0, "total")]).to.deep.equal([
      4, 45_000, 90_000,
    ]);
    expect([ledger.searched("box"), ledger.electionsEndedBy(10)]).to.deep.equal([
      7,
      [{ dao: "dao", proposalId: "8", closesAt: 9 }],
    ]);
    ledger.close();
  });

  it("opens a database of version 1, and refuses a later one", () => {
    const path = `${scratch()}/relayer.sqlite`;
    copyFileSync(`${__dirname}/../../fixtures/frozen/relayer/relayer.v1.sqlite`, path);
    const ledger = new Ledger(path, "sample");
    expect(ledger.waiting().map(({ id, kind, body }) => [id, kind, JSON.parse(body)])).to.deep.equal([
      ["second", "actions", { dao: "dao", action: {} }],
    ]);
    expect(ledger.transactions()).to.deep.equal([{ hash: "0x01", nonce: 4, raw: "0x02", at: 5 }]);
    expect([ledger.find("first").status, ledger.spent(0, "alice")]).to.deep.equal(["sent", 90_000]);
    expect(ledger.spent(0, "total")).to.equal(90_000);
    ledger.settle(4, 6, { hash: "0x01", cost: 70_000, succeeded: true });
    expect([ledger.find("first").status, ledger.spent(0, "alice"), ledger.spent(0, "total")]).to.deep.equal([
      "done",
      70_000,
      70_000,
    ]);
    ledger.close();
    new Database(path).exec("PRAGMA user_version = 3").close();
    refuses(() => new Ledger(path, "sample"), "unsupported_version");
  });
});
