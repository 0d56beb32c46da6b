import { expect } from "chai";
import { connectRpc } from "../../../client/chain";
import { Relayer } from "../../../client/relayer/client";
import { rejects } from "../../support/errors";
import { startFront, type FrontRules } from "../../support/front";
import { until } from "../../support/until";
import { relayerWorld, type RelayerWorld } from "./support";

const OP_ORACLE = "0x420000000000000000000000000000000000000F";
/** At the default `maxFeeGwei`, what a million gas costs. */
const L1_FEE = 50n * 10n ** 15n;

describe("the relayer on others' chains and endpoints", () => {
  let world: RelayerWorld;
  const open = [];
  before(async () => (world = await relayerWorld()));
  afterEach(async () => {
    await world.reset();
    for (const close of open.splice(0)) await close();
  });
  after(() => world.chain.close());

  async function behind(rules: FrontRules, settings = {}) {
    const front = await startFront(world.chain.url, rules);
    const endpoint = await connectRpc(front.url);
    open.push(() => endpoint.destroy(), front.close);
    const signer = (await world.payer()).connect(endpoint);
    return { front, ...(await world.relayer(settings, { signer, endpoint })) };
  }

  it("asks only for the block number while its transaction waits, and tells the hash to one who cannot wait", async () => {
    const { front, url, submit } = await behind({});
    await world.automine(false);
    const join = await world.person().join();
    const hurried = new Relayer(url, { timeoutMs: 1 });
    const { hash } = await until(async () => {
      const error = await rejects(hurried.submit(world.dao.address, join), "timeout");
      return error.hash && error;
    });
    expect(await until(async () => (await world.pending())[0])).to.equal(hash);
    const methods = () => front.calls.map(({ method }) => method);
    await until(() =>
      methods()
        .slice(-3)
        .every((method) => method === "eth_blockNumber"),
    );
    await world.mine();
    expect(await submit(join)).to.deep.equal({ hash });
    expect(methods().filter((method) => method === "eth_getTransactionReceipt")).to.have.length(1);
  });

  it("takes an action once when the answer to the post is lost", async () => {
    const { url, signer } = await world.relayer();
    let lost = 0;
    const fetch = async (to, init) => {
      const response = await globalThis.fetch(to, init);
      if (init.method === "POST" && lost++ === 0) throw new Error("connection reset");
      return response;
    };
    await new Relayer(url, { fetch }).submit(world.dao.address, await world.person().join());
    expect([lost, await signer.getNonce()]).to.deep.equal([2, 1]);
  });

  it("counts an L1 data fee in its budgets, as estimated and then as paid", async () => {
    // A stand-in for the oracle, which answers every call with the fee.
    await world.chain.provider.send("hardhat_setCode", [
      OP_ORACLE,
      `0x67${L1_FEE.toString(16).padStart(16, "0")}5f5260205ff3`,
    ]);
    const edit = ({ method }, result) =>
      method === "eth_getTransactionReceipt" && result ? { ...result, l1Fee: `0x${L1_FEE.toString(16)}` } : result;
    const { url, submit } = await behind({ edit }, { budget: { total: 3_000_000 } });
    const { hash } = await submit(await world.person().join());
    const { gasUsed } = await world.chain.provider.getTransactionReceipt(hash);
    expect(await (await fetch(`${url}/metrics`)).text()).to.contain(`loi_relayer_gas_spent ${gasUsed + 1_000_000n}\n`);
    await rejects(submit(await world.person().join()), "total_budget_spent");
  });
});
