import { expect } from "chai";
import { Dao, presets } from "../../../client/dao";
import { testAccounts } from "../../support/accounts";
import { testChain, type TestChain } from "../../support/chain";
import { rejects } from "../../support/errors";
import { mpk } from "../../support/keys";

describe("a DAO and the escrow", () => {
  let chain: TestChain;
  before(async () => (chain = await testChain()));
  after(() => chain.close());

  it("pays a mistyped address, and gets the payment back after 30 days", async () => {
    const { accounts, token } = await testAccounts(chain);
    const plan = { name: "x", policy: presets.domain({ domain: "oldcrypto.com" }), votingPeriod: 600, treasury: 100n };
    const { dao } = await Dao.deploy({ mpk, accounts: accounts.address }, chain.wallet(5), plan);
    await dao.join(await token("erin@oldcrypto.com"));
    const pass = async (draft) => {
      const { number } = await dao.propose({ title: "x", ...draft });
      await chain.skip(1);
      await dao.vote(number, "for");
      await chain.skip(700);
      return number;
    };
    await dao.execute(await pass({ payments: [{ to: "nnia@oldcrypto.com", amount: 60n }] }));
    await chain.skip(29 * 86_400);
    const refund = await pass({ refunds: [{ to: "nnia@oldcrypto.com" }] });
    await rejects(dao.execute(refund), "execution_failed", /taken back only from/);
    expect(await chain.provider.getBalance(dao.address)).to.equal(40n);
    await chain.skip(86_400);
    await dao.execute(refund);
    expect(await chain.provider.getBalance(dao.address)).to.equal(100n);
  });
});
