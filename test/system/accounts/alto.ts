// Run by bundler.test.ts, inside a network namespace.
import { spawn } from "node:child_process";
import { networkInterfaces } from "node:os";
import { expect } from "chai";
import { parseEther, Wallet } from "ethers";
import { Account, ENTRY_POINT, prepareUserOperation, signUserOperation } from "../../../client/accounts";
import { testAccounts, type TestAccounts } from "../../support/accounts";
import { startAnvil } from "../../support/anvil";
import { chainAt, type TestChain } from "../../support/chain";
import { scratch } from "../../support/cli";
import { requireTool, toolPath } from "../../support/tools";
import { until } from "../../support/until";

/** Nothing else is in this namespace. */
const PORT = 4337;
const ALICE = { subject: "alice@oldcrypto.com" };

async function bundler(method: string, ...params: unknown[]) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  const headers = { "content-type": "application/json" };
  const { result, error }: any = await (
    await fetch(`http://127.0.0.1:${PORT}`, { method: "POST", headers, body })
  ).json();
  if (error) throw new Error(error.message);
  return result;
}

/** Runs the published constructor at the canonical address, so that its immutables are right, and keeps its result. */
async function placeEntryPoint(chain: TestChain) {
  const { bytecode } = requireTool("@account-abstraction/contracts/artifacts/EntryPoint.json");
  await chain.provider.send("anvil_setCode", [ENTRY_POINT, bytecode]);
  // A contract starts at nonce 1, and alto counts on that to find the helper that the constructor creates.
  await chain.provider.send("anvil_setNonce", [ENTRY_POINT, 1]);
  await chain.skip(0);
  const code = await chain.provider.call({ to: ENTRY_POINT });
  await (await chain.wallet(0).sendTransaction({ to: ENTRY_POINT })).wait();
  await chain.provider.send("anvil_setCode", [ENTRY_POINT, code]);
}

describe("alto and EntryPoint 0.9", () => {
  let chain: TestChain, world: TestAccounts, alto;
  const payee = Wallet.createRandom().address;
  before(async function () {
    this.timeout(200_000);
    expect(Object.keys(networkInterfaces()), "the interfaces").to.deep.equal(["lo"]);
    chain = await chainAt(await startAnvil());
    await placeEntryPoint(chain);
    const flags = {
      entrypoints: ENTRY_POINT,
      "rpc-url": chain.url,
      port: PORT,
      "executor-private-keys": chain.wallet(10).privateKey,
      "utility-private-key": chain.wallet(11).privateKey,
      // With it, alto 0.0.20 does not work on anvil.
      "safe-mode": false,
      "log-level": "error",
    };
    // It reads a .env file in its folder, and turns its telemetry on by the environment.
    alto = spawn(
      process.execPath,
      [
        toolPath("@pimlico/alto/esm/cli/alto.js"),
        ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
      ],
      { cwd: scratch(), env: {}, stdio: "inherit" },
    );
    world = await testAccounts(chain);
    await chain.wallet(0).sendTransaction({ to: world.accounts.addressOf(ALICE), value: parseEther("0.1") });
    await world.accounts.pay(chain.wallet(2), { to: ALICE, amount: parseEther("2") });
    await until(() => {
      expect(alto.exitCode, "alto's exit code").to.equal(null);
      return bundler("eth_supportedEntryPoints").catch(() => undefined);
    });
  });
  after(async () => (alto?.kill("SIGKILL"), chain?.close()));

  async function estimated(account: Account) {
    const operation = await prepareUserOperation(account, [{ to: payee, value: parseEther("0.5"), data: "0x" }]);
    const { fast } = await bundler("pimlico_getUserOperationGasPrice");
    const gas = await bundler("eth_estimateUserOperationGas", { ...operation, ...fast }, ENTRY_POINT);
    const { callGasLimit, verificationGasLimit, preVerificationGas } = gas;
    return { ...operation, ...fast, callGasLimit, verificationGasLimit, preVerificationGas };
  }

  async function send(account: Account) {
    const hash = await bundler(
      "eth_sendUserOperation",
      await signUserOperation(account, await estimated(account)),
      ENTRY_POINT,
    );
    expect((await until(() => bundler("eth_getUserOperationReceipt", hash))).success).to.equal(true);
  }

  it("deploy the account, claim and pay, with the bundler's own estimate", async () => {
    await send(await world.account(ALICE.subject));
    expect(await chain.provider.getBalance(payee)).to.equal(parseEther("0.5"));
    await send(await world.account(ALICE.subject));
    expect(await chain.provider.getBalance(payee)).to.equal(parseEther("1"));
  });

  it("refuse the signature that served for the estimate", async () => {
    const operation = await estimated(await world.account(ALICE.subject));
    const answer = await bundler("eth_sendUserOperation", operation, ENTRY_POINT).catch(String);
    expect(answer).to.match(/AA24|signature/i);
  });

  it("refuse a token whose month has not begun", async () => {
    const month = (await world.token(ALICE.subject)).identity.month.add(2);
    const early = new Account(world.accounts, await world.token(ALICE.subject, { month }), { signer: chain.wallet(1) });
    const operation = await signUserOperation(early, await estimated(await world.account(ALICE.subject)));
    const answer = await bundler("eth_sendUserOperation", operation, ENTRY_POINT).catch(String);
    expect(answer).to.match(/AA22|not valid yet|not due/i);
  });
});
