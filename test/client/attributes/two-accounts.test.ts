import { expect } from "chai";
import { consumeTicket, Profile } from "../../../client/attributes";
import { Board, ZoneKey } from "../../../client/names";
import { rejects } from "../../support/errors";
import { mpk } from "../../support/keys";
import { deployReleased } from "../../support/release";
import { until } from "../../support/until";
import { namesChain, type NamesChain } from "../names/support";

describe("a profile that two accounts change at once", () => {
  let chain: NamesChain;
  const shop = ZoneKey.generate();
  before(async () => (chain = await namesChain()));
  after(() => chain.close());

  async function shared(address: string) {
    const user = ZoneKey.generate();
    const boards = [1, 2].map((i) => new Board(chain.wallet(i), address));
    const [laptop, phone] = boards.map((board) => new Profile(board, user));
    await laptop.set("email", "old");
    const ticket = await laptop.issue(shop.id, ["email"]);
    const stillRevoked = async () => {
      await rejects(consumeTicket(boards[0], shop, ticket, { mpk }), "ticket_revoked");
      expect(await laptop.read()).to.deep.include({ attributes: [{ name: "email", value: "old" }], tickets: [] });
    };
    return { laptop, phone, boards, ticket, stillRevoked };
  }

  it("keeps a revocation when both wait for one block, even if the refused blocks are posted again", async () => {
    const { laptop, phone, boards, ticket, stillRevoked } = await shared(chain.address);
    const send = (method, ...params) => chain.provider.send(method, params);
    const pending = async () => (await send("eth_getBlockByNumber", "pending", true)).transactions;
    // The second change is estimated before the first is known, as at another endpoint.
    const wallet: any = boards[1].contract.runner;
    const estimate = wallet.estimateGas;
    wallet.estimateGas = async () => 2_000_000n;
    await send("evm_setAutomine", false);
    const revoking = laptop.revoke(ticket);
    await until(async () => (await pending()).length === 1);
    const refused = rejects(phone.set("email", "new"), "stale_change", /nothing was changed/);
    await until(async () => (await pending()).length === 2);
    const { input } = (await pending())[1];
    wallet.estimateGas = estimate;
    await send("evm_setAutomine", true);
    await send("evm_mine");
    await Promise.all([revoking, refused]);
    await stillRevoked();

    const { contract } = chain.board();
    const [posts] = contract.interface.decodeFunctionData("publishAfter", input);
    const before = await Promise.all(posts.map(async ({ key }) => (await contract.entries(key, 0, 99)).page));
    // Whichever way the random part of the expiries fell, a later block must stand under each label.
    for (const [i, { data }] of posts.entries()) {
      const expiry = BigInt(`0x${data.slice(2 + 208, 2 + 224)}`);
      expect(before[i].some((cell) => cell >> 64n > expiry)).to.equal(true);
    }
    await contract.publish(posts.map(({ key, data }) => ({ key, data })));
    await stillRevoked();
    await phone.set("email", "new");
  });

  it("reports a change as made when a stranger sent a copy of it first", async () => {
    const { laptop } = await shared(chain.address);
    const send = (method, ...params) => chain.provider.send(method, params);
    await send("evm_setAutomine", false);
    const changing = laptop.set("email", "new");
    const { input } = await until(async () => (await send("eth_getBlockByNumber", "pending", true)).transactions[0]);
    const fees = { maxFeePerGas: 10n ** 12n, maxPriorityFeePerGas: 10n ** 12n };
    await chain.wallet(3).sendTransaction({ to: chain.address, data: input, gasLimit: 2_000_000, ...fees });
    await send("evm_setAutomine", true);
    await send("evm_mine");
    await changing;
    expect((await laptop.read()).attributes).to.deep.equal([{ name: "email", value: "new" }]);
  });

  it("works on a released contract, and there refuses a change once the other is in a block", async () => {
    const verifier = await chain.board().contract.verifier();
    const { laptop, phone, boards, ticket, stillRevoked } = await shared(
      (await deployReleased("LoINames", chain.wallet(0), verifier)).target,
    );
    const publish = boards[1].publishFrom.bind(boards[1]);
    boards[1].publishFrom = async (...args) => (await laptop.revoke(ticket), publish(...args));
    await rejects(phone.set("email", "new"), "stale_change");
    await stillRevoked();
  });
});
