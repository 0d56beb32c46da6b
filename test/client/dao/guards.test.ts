import { expect } from "chai";
import { useFastCurve } from "../../../client/crypto/fast";
import { Dao, presets } from "../../../client/dao";
import { BY_SENDER, transactionFor } from "../../../client/dao/transactions";
import { Identity } from "../../../client/identity/identity";
import { testChain, type TestChain } from "../../support/chain";
import { rejects } from "../../support/errors";
import { mpk, tokenFor } from "../../support/keys";

describe("a DAO's guards", () => {
  const policy = presets.domain({ domain: "oldcrypto.com" });
  let chain: TestChain;
  before(async () => (await useFastCurve(), (chain = await testChain())));
  after(() => chain.close());

  const deploy = async (options = {}) =>
    (await Dao.deploy({ mpk }, chain.wallet(0), { name: "x", policy, votingPeriod: 60, ...options })).dao;
  async function member(dao: Dao, index: number) {
    const own = dao.withSigner(chain.wallet(index));
    await own.join(tokenFor(Identity.from({ subject: `member${index}@oldcrypto.com` })));
    return own;
  }

  it("keeps the treasury from a member who is the only one live", async () => {
    const dao = await deploy({ minimumVotes: 2, treasury: 100n });
    const draft = { title: "All of it", payment: { to: chain.wallet(1).address, wei: 100n } };
    const first = await member(dao, 1);
    const alone = await first.propose(draft);
    await first.vote(alone.number, "for");
    const second = await member(dao, 2);
    const together = await first.propose(draft);
    for (const each of [first, second]) await each.vote(together.number, "for");
    await chain.skip(61);
    await rejects(first.execute(alone.number), "not_executable");
    await first.execute(together.number);
    expect(await dao.status()).to.include({ minimumVotes: 2, treasury: 0n });
  });

  it("does not take a relayer's own proposal, with the same envelope, for the member's", async () => {
    const dao = await deploy();
    const [alice] = [await member(dao, 1), await member(dao, 2)];
    const calls = [{ to: chain.wallet(2).address, value: "100", data: "0x" }];
    const submit = (_, action) =>
      chain.wallet(2).sendTransaction(transactionFor(dao, { ...action, calls, name: undefined, signature: BY_SENDER }));
    await rejects(alice.propose({ title: "Lunch" }, { relayer: { submit } }), "transaction_failed");
  });

  it("does not take an earlier ballot, which a relayer held back, for the present one", async () => {
    const alice = await member(await deploy(), 1);
    const { number } = await alice.propose({ title: "Lunch" });
    let held;
    const hold = async (_, action) => ((held = action), Promise.reject(new Error("dropped")));
    await rejects(alice.vote(number, "for", { relayer: { submit: hold } }), "unreachable");
    const submit = () => chain.wallet(2).sendTransaction(transactionFor(alice, held));
    await rejects(alice.vote(number, "against", { relayer: { submit } }), "transaction_failed");
  });

  it("encrypts to no group whose token cannot be had", async () => {
    const gmail = presets.domain({ domain: "gmail.com" });
    expect((await deploy({ policy: gmail })).readers).to.equal("members");
    await rejects(deploy({ policy: gmail, readers: "domain" }), "invalid_policy", /no group token/);
  });

  it("lets a domain read by default only if all of it may join", async () => {
    expect((await deploy({ policy: { ...policy, prefix: "board-" } })).readers).to.equal("members");
    expect((await deploy({ policy: presets.pseudonymous({ domain: "oldcrypto.com" }) })).readers).to.equal("domain");
  });
});
