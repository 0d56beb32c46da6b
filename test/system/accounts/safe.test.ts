// Safe's published contracts. Version 1.4.1 asks its owners by a draft of ERC-1271, and 1.5.0 by the final one.
import { expect } from "chai";
import { concat, Contract, dataLength, toBeHex, Wallet, ZeroAddress, zeroPadValue } from "ethers";
import { AccountSigner } from "../../../client/accounts";
import { Dao, presets } from "../../../client/dao";
import { deploy, deployAsset, testAccounts, type TestAccounts } from "../../support/accounts";
import { testChain, type TestChain } from "../../support/chain";
import { rejects } from "../../support/errors";
import { mpk } from "../../support/keys";
import { requireTool } from "../../support/tools";

const FIELDS =
  "address to,uint256 value,bytes data,uint8 operation,uint256 safeTxGas,uint256 baseGas,uint256 gasPrice,address gasToken,address refundReceiver,uint256 nonce";
const SafeTx = FIELDS.split(",").map((field) => ({ type: field.split(" ")[0], name: field.split(" ")[1] }));

describe("a Safe", () => {
  let chain: TestChain, world: TestAccounts, alice: AccountSigner, bob: AccountSigner;
  before(async () => {
    chain = await testChain();
    world = await testAccounts(chain);
    alice = new AccountSigner(await world.account("alice@oldcrypto.com"));
    bob = new AccountSigner(await world.account("bob@oldcrypto.com"));
  });
  after(() => chain.close());

  /** Two of three: Alice, Bob and an ordinary key. It holds 100 wei. */
  async function newSafe(name: string): Promise<any> {
    const artifact = (path: string) => requireTool(`@safe-global/${name}/build/artifacts/contracts/${path}`);
    const singleton = await deploy(chain, artifact("Safe.sol/Safe.json"));
    const factory = await deploy(chain, artifact("proxies/SafeProxyFactory.sol/SafeProxyFactory.json"));
    const owners = [await alice.getAddress(), await bob.getAddress(), chain.wallet(3).address];
    const setup = singleton.interface.encodeFunctionData("setup", [
      owners,
      2,
      ZeroAddress,
      "0x",
      ZeroAddress,
      ZeroAddress,
      0,
      ZeroAddress,
    ]);
    const address = await factory.createProxyWithNonce.staticCall(singleton, setup, 0);
    await factory.createProxyWithNonce(singleton, setup, 0);
    await chain.wallet(0).sendTransaction({ to: address, value: 100 });
    return new Contract(address, singleton.interface, chain.wallet(0));
  }

  /** Safe's form for contracts' signatures: a pointer for each owner, in the order of their addresses, then the bytes. */
  async function execute(safe, call, signers: AccountSigner[], claimed: AccountSigner[] = signers) {
    const fees = { safeTxGas: 0, baseGas: 0, gasPrice: 0, gasToken: ZeroAddress, refundReceiver: ZeroAddress };
    const transaction = { to: call.to, value: call.value ?? 0, data: call.data ?? "0x", operation: 0, ...fees };
    const message = { ...transaction, nonce: await safe.nonce() };
    const signed = [];
    for (const [i, signer] of signers.entries()) {
      const signature = await signer.signTypedData(
        { chainId: 31337, verifyingContract: safe.target },
        { SafeTx },
        message,
      );
      signed.push({ owner: await claimed[i].getAddress(), signature });
    }
    let [pointers, bodies] = ["0x", "0x"];
    for (const { owner, signature } of signed.sort((a, b) => Number(BigInt(a.owner) - BigInt(b.owner)))) {
      pointers = concat([
        pointers,
        zeroPadValue(owner, 32),
        toBeHex(65 * signed.length + dataLength(bodies), 32),
        "0x00",
      ]);
      bodies = concat([bodies, toBeHex(dataLength(signature), 32), signature]);
    }
    return safe.execTransaction(...Object.values(transaction), concat([pointers, bodies]));
  }

  for (const [version, name] of [
    ["1.4.1", "safe-contracts"],
    ["1.5.0", "safe-smart-account"],
  ]) {
    it(`${version} pays when two email owners sign, and not for one`, async () => {
      const safe = await newSafe(name);
      expect(await safe.VERSION()).to.equal(version);
      const payment = { to: Wallet.createRandom().address, value: 7 };
      await rejects(execute(safe, payment, [alice]), "CALL_EXCEPTION", /GS02/);
      await rejects(execute(safe, payment, [bob, bob], [alice, bob]), "CALL_EXCEPTION", /GS024/);
      await execute(safe, payment, [alice, bob]);
      expect(await chain.provider.getBalance(payment.to)).to.equal(7n);
    });

    it(`${version} pays for a DAO that is its module, and a payment that it cannot make stays open`, async () => {
      const safe = await newSafe(name);
      const nina = { subject: `nina.${version}@oldcrypto.com` };
      const network = { mpk, accounts: world.accounts.address };
      const plan = { name: "x", policy: presets.domain({ domain: "oldcrypto.com" }), votingPeriod: 600 };
      const { dao } = await Dao.deploy(network, chain.wallet(5), plan);
      await dao.join(await world.token("erin@oldcrypto.com"));
      await execute(safe, await safe.enableModule.populateTransaction(dao.address), [alice, bob]);
      const asset = await deployAsset(chain, safe.target, 4_000_000n);
      const payments = [
        { to: nina.subject, amount: 60n },
        { to: nina.subject, amount: 4_000_000n, asset: asset.target },
      ];
      const { number } = await dao.propose({ title: "Pay Nina", safe: safe.target, payments });
      await chain.skip(1);
      await dao.vote(number, "for");
      await chain.skip(700);

      await asset.burn(safe, 1);
      await rejects(dao.execute(number), "execution_failed");
      await asset.mint(safe, 1);
      await dao.execute(number);
      expect((await world.accounts.holdings(nina)).balances.map(({ total }) => total)).to.deep.equal([60n, 4_000_000n]);
      expect(await chain.provider.getBalance(safe)).to.equal(40n);
    });
  }
});
