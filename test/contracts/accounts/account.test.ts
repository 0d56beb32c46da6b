import { expect } from "chai";
import { ethers } from "hardhat";
import { accountAddress, escrowAddress } from "../../../client/accounts/address";
import { accountDomain } from "../../../client/accounts/operation";
import { signMessageAs, signTypedDataAs } from "../../../client/accounts/signing";
import { refuses } from "../../support/errors";
import { chainMonth, DAY, deployVerifier, isolated, mineAt } from "../support";
import { ALICE, createAccount, impersonate, login, signCalls } from "./support";

describe("a person's account", () => {
  let factory, account, month, key, otherKey, stranger;
  isolated(async () => {
    [stranger, key, otherKey] = await ethers.getSigners();
    factory = await ethers.deployContract("LoIAccountFactory", [await deployVerifier()]);
    account = await createAccount(factory, ALICE);
    await stranger.sendTransaction({ to: account, value: 100 });
    month = (await chainMonth()).add(1);
    await mineAt(month.start / 1000 + 10 * DAY);
  });
  const payment = () => [{ to: otherKey.address, value: 1n, data: "0x" }];
  const own = (name, ...args) => ({
    to: account.target,
    value: 0n,
    data: account.interface.encodeFunctionData(name, args),
  });
  const run = async (signer, calls = payment(), changes?) =>
    account.executeSigned(...(await signCalls(account, signer, calls, changes)));
  const fails = (sent, error = "NotAuthorized") => expect(sent).to.be.revertedWithCustomError(account, error);
  const domain = () => accountDomain(31337, account.target);
  const loginOff = async (signer) =>
    own("turnLoginOff", await signer.signTypedData(domain(), { TurnLoginOff: [] }, {}));

  describe("its address", () => {
    it("is the same on and off the chain for each kind of person", async () => {
      for (const [provider, subject] of [
        ["google", `${"ü".repeat(150)}@oldcrypto.com`],
        ["facebook+google", "alice@oldcrypto.com"],
        ["dictionary", "alice@oldcrypto.com"],
        ["google.phone", "+12025550143"],
        ["nintendo", "a1b2"],
        ["instagram", "17841400000"],
        ["dic.it", "RSSMRA80A01H501U"],
        ["dic", "EE-38001085718"],
      ]) {
        expect(await factory.accountOf(provider, subject)).to.equal(
          accountAddress(factory.target, { provider, subject }),
        );
      }
      expect(await factory.escrow()).to.equal(escrowAddress(factory.target));
    });

    it("does not exist for a group, a policy, a balance or an age bound", async () => {
      for (const [provider, subject] of [
        ["google", "oldcrypto.com"],
        ["contract", `1:${key.address}:00`],
        ["eth", `5@${key.address}`],
        ["dic.it", "1990@RSSMRA80A01H501U"],
        ["dic", "-1990@EE-38001085718"],
      ]) {
        await expect(factory.create(provider, subject)).to.be.revertedWithCustomError(factory, "NotPersonal");
        refuses(() => accountAddress(factory.target, { provider, subject }), "no_account");
      }
    });

    it("can be paid before the first use deploys it, also if a stranger deploys it first", async () => {
      for (const subject of ["bob@oldcrypto.com", "carol@oldcrypto.com"]) {
        const target = await factory.accountOf("google", subject);
        await stranger.sendTransaction({ to: target, value: 1 });
        if (subject.startsWith("carol")) await factory.create("google", subject);
        const signed = await signCalls({ target }, login(month, { subject }), payment(), { nonce: 0 });
        await expect(factory.createAndExecute("google", subject, ...signed)).to.changeEtherBalance(otherKey, 1);
      }
    });
  });

  it("holds an ERC-721 and an ERC-1155", async () => {
    const [nft, items]: any[] = [await ethers.deployContract("GiftNft"), await ethers.deployContract("GiftItems")];
    await nft.mint(account, 7);
    await items.mint(account, 7, 3);
    expect([await nft.ownerOf(7), await items.balanceOf(account, 7)]).to.deep.equal([account.target, 3n]);
  });

  describe("its login", () => {
    it("counts from the month's first second to the last of the next month's first day", async () => {
      const next = month.add(1);
      const at = async (time, signer) => {
        const signed = await signCalls(account, signer, payment());
        await ethers.provider.send("evm_setNextBlockTimestamp", [time]);
        return account.executeSigned(...signed, { gasLimit: 500_000 });
      };
      await fails(run(login(month.add(-1))));
      await fails(at(next.start / 1000 - 1, login(next)));
      await at(next.start / 1000, login(next));
      await at(next.add(1).start / 1000 + DAY - 1, login(next));
      await fails(at(next.add(1).start / 1000 + DAY, login(next)));
    });

    it("refuses an older month's token after a newer one", async () => {
      await mineAt(month.add(1).start / 1000);
      await run(login(month));
      await run(login(month.add(1)));
      await fails(run(login(month)));
    });

    it("refuses the token of a group, another person, another provider or a minimum", async () => {
      const others = [
        { subject: "oldcrypto.com" },
        { subject: "bob@oldcrypto.com" },
        { provider: "facebook" },
        { minimum: 0n },
      ];
      for (const fields of others) await fails(run(login(month, fields)));
    });
  });

  it("refuses a replay: again, on another chain or account, with other calls, or late", async () => {
    await run(login(month), [own("addKey", key.address)]);
    for (const signer of [login(month), key]) {
      const signed = await signCalls(account, signer, payment());
      await fails(account.executeSigned([{ ...signed[0][0], value: 2 }], signed[1], signed[2]));
      await expect(account.executeSigned(...signed)).to.changeEtherBalance(otherKey, 1);
      await fails(account.executeSigned(...signed));
      await fails(run(signer, payment(), { chainId: 1 }));
      await fails(
        run(signer, payment(), { address: accountAddress(factory.target, { subject: "bob@oldcrypto.com" }) }),
      );
      await fails(run(signer, payment(), { deadline: month.start / 1000 }), "CallsExpired");
    }
  });

  it("makes all calls or none", async () => {
    await fails(run(login(month), [...payment(), { ...payment()[0], value: 100n }]), "FailedCall");
  });

  describe("its keys", () => {
    const BATCH = ethers.zeroPadBytes("0x01", 32);
    const batch = () =>
      ethers.AbiCoder.defaultAbiCoder().encode(["(address,uint256,bytes)[]"], [[[otherKey.address, 1, "0x"]]]);

    it("act by signature or directly, until they are removed", async () => {
      await fails(run(key));
      await fails(account.executeSigned([], 2 ** 40, "0x"));
      await run(login(month), [own("addKey", key.address), own("execute", BATCH, batch())]);
      await expect(run(key)).to.changeEtherBalance(otherKey, 1);
      await expect(account.connect(key).execute(BATCH, batch())).to.changeEtherBalance(otherKey, 1);
      await run(login(month), [own("removeKey", key.address)]);
      await fails(run(key));
      await fails(account.connect(key).execute(BATCH, batch()), "AccountUnauthorized");
      await fails(run(login(month), [own("removeKey", key.address)]), "NotAKey");
    });

    it("are changed by the account alone", async () => {
      for (const call of [
        own("addKey", key.address),
        own("removeKey", key.address),
        await loginOff(key),
        own("turnLoginOn"),
      ]) {
        await fails(stranger.sendTransaction(call), "AccountUnauthorized");
      }
    });

    it("are not zero, not doubled, and at most 16", async () => {
      const add = (i) => own("addKey", ethers.toBeHex(i, 20));
      await fails(run(login(month), [add(0)]), "CannotAddKey");
      await fails(run(login(month), [add(1), add(1)]), "CannotAddKey");
      await run(
        login(month),
        Array.from({ length: 16 }, (_, i) => add(i + 1)),
      );
      await fails(run(login(month), [add(17)]), "CannotAddKey");
    });

    it("can turn the login off, for signatures too, and on again", async () => {
      await run(login(month), [own("addKey", key.address), await loginOff(key)]);
      await fails(run(login(month)));
      await fails(run(login(month), [own("turnLoginOn")]));
      const signature = await signMessageAs(login(month), domain(), "hi");
      expect(await account["isValidSignature(bytes32,bytes)"](ethers.hashMessage("hi"), signature)).to.equal(
        "0xffffffff",
      );
      await run(key, [own("turnLoginOn")]);
      await expect(run(login(month))).to.changeEtherBalance(otherKey, 1);
    });

    it("never leave the account with no key that is known to work", async () => {
      await run(login(month), [own("addKey", otherKey.address)]);
      await fails(run(login(month), [await loginOff(key)]), "NotAKey");
      await fails(run(login(month), [own("turnLoginOff", "0x")]), "NotAKey");
      await run(login(month), [own("addKey", key.address), await loginOff(key)]);
      await fails(run(key, [own("removeKey", key.address)]), "KeyIsKeeper");
      await run(otherKey, [await loginOff(otherKey), own("removeKey", key.address)]);
      expect((await account.signers()).addedKeys).to.deep.equal([otherKey.address]);
    });
  });

  it("signs messages and typed data by ERC-1271, for itself alone", async () => {
    const twin = await createAccount(factory, { provider: "google", subject: "bob@oldcrypto.com" });
    await run(login(month), [own("addKey", key.address)]);
    const addKey = { ...own("addKey", key.address), to: twin.target };
    await twin.executeSigned(...(await signCalls(twin, login(month, { subject: "bob@oldcrypto.com" }), [addKey])));
    const types = { Order: [{ name: "item", type: "Item" }], Item: [{ name: "id", type: "uint8" }] };
    const typed = [{ name: "Shop", chainId: 31337 }, types, { item: { id: 1 } }] as const;
    const [hash, data] = [ethers.TypedDataEncoder.hash(...typed), ethers.TypedDataEncoder.encode(...typed)];
    const valid = async (by, ...args) => (await by["isValidSignature(bytes32,bytes)"](...args)) === "0x1626ba7e";
    for (const signer of [login(month), key]) {
      const signature = await signTypedDataAs(signer, domain(), ...typed);
      expect([await valid(account, hash, signature), await valid(twin, hash, signature)]).to.deep.equal([true, false]);
      expect(await valid(account, hash, await signer.signTypedData(...typed)), "unwrapped").to.equal(false);
      expect(await valid(account, ethers.hashMessage("hé"), await signMessageAs(signer, domain(), "hé"))).to.equal(
        true,
      );
      expect(await account["isValidSignature(bytes,bytes)"](data, signature)).to.equal("0x20c13b0b");
      expect(await twin["isValidSignature(bytes,bytes)"](data, signature)).to.equal("0xffffffff");
    }
    expect(await valid(account, hash, await signTypedDataAs(login(month.add(-1)), domain(), ...typed))).to.equal(false);
  });

  it("tells an entry point when a signature counts", async () => {
    const entryPoint = account.connect(await impersonate(await account.entryPoint()));
    const typed = [{ name: "ERC4337" }, { Operation: [] }, {}] as const;
    const args = async (signer) => {
      const signature = await signer.signTypedData(...typed);
      const operation = [account.target, 0, "0x", "0x", ethers.ZeroHash, 0, ethers.ZeroHash, "0x", signature];
      return [operation, ethers.TypedDataEncoder.hash(...typed), 0];
    };
    const validate = async (signer) => {
      const data = await entryPoint.validateUserOp.staticCall(...(await args(signer)));
      const [after, until] = [208n, 160n].map((shift) => Number(BigInt.asUintN(48, data >> shift)));
      return { ok: BigInt.asUintN(160, data) === 0n, after, until };
    };
    const next = month.add(1);
    expect(await validate(login(next))).to.deep.equal({
      ok: true,
      after: next.start / 1000 - 1,
      until: next.add(1).start / 1000 + DAY - 1,
    });
    expect(await validate(key)).to.include({ ok: false });
    await entryPoint.addKey(key);
    expect(await validate(key)).to.deep.equal({ ok: true, after: 0, until: 2 ** 47 - 1 });
    const gasOf = async (signer) => entryPoint.validateUserOp.estimateGas(...(await args(signer)));
    const dummy = login(next, { subject: "bob@oldcrypto.com" });
    expect(await gasOf(dummy), "an estimate with a dummy").to.be.closeTo(await gasOf(login(next)), 5000);
    await entryPoint.validateUserOp(...(await args(login(next))));
    expect(await validate(login(month))).to.include({ ok: false });
    await entryPoint.execute(
      ethers.zeroPadBytes("0x01", 32),
      ethers.AbiCoder.defaultAbiCoder().encode(["uint256[]"], [[]]),
    );
  });
});
