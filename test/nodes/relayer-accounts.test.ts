import { expect } from "chai";
import { Wallet } from "ethers";
import { Relayer } from "../../client/relayer/client";
import { startAccountRelayer, testAccounts, type TestAccounts } from "../support/accounts";
import { testChain, type TestChain } from "../support/chain";
import { rejects } from "../support/errors";

describe("a relayer that pays for accounts", () => {
  let chain: TestChain, world: TestAccounts, server;
  before(async () => (world = await testAccounts((chain = await testChain()))));
  afterEach(() => server.close());
  after(() => chain.close());

  async function start(settings = {}) {
    server = await startAccountRelayer(chain, { factory: world.accounts.address, domains: "all", ...settings });
    return (subject: string) => world.account(subject, { relayer: new Relayer(server.url) });
  }

  it("deploys, claims and pays for the domains that it lists, and no others", async () => {
    const account = await start({ domains: ["OldCrypto.com"] });
    const to = Wallet.createRandom().address;
    await world.accounts.pay(chain.wallet(0), { to: { subject: "alice@oldcrypto.com" }, amount: 5n });
    await (await account("alice@oldcrypto.com")).send({ to, amount: 2n });
    expect(await chain.provider.getBalance(to)).to.equal(2n);
    await rejects((await account("alice@not-oldcrypto.com")).claim(), "account_not_served");
  });

  it("pays for no other factory's accounts, and for no forged calls", async () => {
    await start({ factory: chain.wallet(1).address });
    await rejects(
      (await world.account("bob@oldcrypto.com", { relayer: new Relayer(server.url) })).claim(),
      "account_not_served",
    );
    await server.close();
    await start();
    const forger = {
      submitJob: (kind, job) => new Relayer(server.url).submitJob(kind, { ...job, subject: "carol@oldcrypto.com" }),
    };
    const nonce = await chain.wallet(18).getNonce();
    await rejects((await world.account("bob@oldcrypto.com", { relayer: forger })).claim(), "not_authorized");
    expect(await chain.wallet(18).getNonce()).to.equal(nonce);
  });

  it("stops at the budget of one account, and at that of all", async () => {
    // A first use takes about 290,000 gas, and a later one 175,000. A quarter more is set aside for each.
    const account = await start({ budget: { perAccount: 400_000, total: 750_000 } });
    const first = await account("stranger1@gmail.com");
    await first.claim();
    await rejects(first.claim(), "account_budget_spent");
    await (await account("stranger2@gmail.com")).claim();
    await rejects((await account("stranger3@gmail.com")).claim(), "total_budget_spent", /for all accounts/);
  });
});
