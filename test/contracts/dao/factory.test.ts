import { expect } from "chai";
import { ethers } from "hardhat";
import { isolated } from "../support";
import { callOf, charterOf, found, joinRequest, newFactory, openDao, refused } from "./support";

describe("LoIFactory", () => {
  let factory, relayer, alice, bob;
  isolated(async () => {
    [relayer, alice, bob] = await ethers.getSigners();
    factory = await newFactory();
  });
  async function founding(charter, name = "alice") {
    const { governor, membership } = await factory.predict(charter, name);
    return { governor, membership, join: await joinRequest(membership, charter.policy, name, alice) };
  }
  const filed = async (key: string) => [...(await factory.daos(key, 0, 100))];

  it("makes the DAO that its founder signed for, whoever sends it, once", async () => {
    const policy = {
      provider: "facebook",
      prefix: `${"s".repeat(64)}:`,
      suffix: `@${"d".repeat(40)}.example`,
      minimum: 10n ** 30n,
      isAnonymous: true,
      validityMonths: 7,
    };
    const [charter, name] = [
      charterOf({ name: "Société ".repeat(7), policy, readers: 1, rules: { executionDelay: 9 } }),
      "ab".repeat(32),
    ];
    const { governor: address, membership: members, join } = await founding(charter, name);
    await expect(factory.connect(bob).create(charter, join, { value: 5 }))
      .to.emit(factory, "DaoCreated")
      .withArgs(address, members, name);
    await refused(factory.create(charter, join), "AlreadyCreated");

    const { governor, membership, polls } = await openDao(address, policy);
    expect((await membership.policy()).toObject()).to.deep.equal({ ...policy, validityMonths: 7n });
    expect([
      await governor.name(),
      await governor.readers(),
      (await polls.rulesOf(address)).executionDelay,
    ]).to.deep.equal([charter.name, 1n, 9n]);
    expect([await membership.founder(), await membership.governor(), await membership.isMember(alice)]).to.deep.equal([
      name,
      address,
      true,
    ]);
    expect([
      await governor.generation(),
      await membership.generation(),
      await ethers.provider.getBalance(address),
    ]).to.deep.equal([2n, 2n, 5n]);
    expect([await factory.membershipOf(address), await filed(policy.suffix)]).to.deep.equal([members, [address]]);
  });

  it("makes nothing if any part of the charter or of the join was altered", async () => {
    const charter = charterOf();
    const { join } = await founding(charter);
    const changes = [
      { name: "Other" },
      { readers: 1 },
      { salt: ethers.id("") },
      { policy: { validityMonths: 1 } },
      { settings: { quorumPercent: 1 } },
      { rules: { openRoll: false } },
    ];
    for (const change of changes) await refused(factory.create(charterOf(change), join), "InvalidConsent");
    await refused(factory.create(charter, { ...join, account: relayer.address, consent: "0x" }), "InvalidConsent");
    // The consent is Alice's own here, but the token is of another domain.
    const { membership } = await founding(charter);
    const outsider = await joinRequest(membership, { ...charter.policy, suffix: "@elsewhere.example" }, "alice", alice);
    await refused(factory.create(charter, outsider), "InvalidSignature");
    expect(await factory.daoCount("@oldcrypto.com")).to.equal(0);
  });

  it("leaves a DAO with no founder out of the directory", async () => {
    const charter = charterOf({ list: ["alice@oldcrypto.com"] });
    const address = await factory.createWithoutFounder.staticCall(charter);
    expect(await factory.connect(bob).createWithoutFounder.staticCall(charter)).not.to.equal(address);
    await factory.createWithoutFounder(charter);
    await factory.createWithoutFounder(charterOf());
    const dao = await openDao(address, charter.policy);
    await dao.join("alice@oldcrypto.com", alice);
    expect([
      await filed("alice@oldcrypto.com"),
      await filed("@oldcrypto.com"),
      await factory.membershipOf(address),
      await dao.membership.founder(),
    ]).to.deep.equal([[], [], ethers.ZeroAddress, ""]);
  });

  it("files DAOs by domain and by listed address, and gives them in pages", async () => {
    const all: string[] = [];
    for (let i = 0; i < 3; i++) all.push((await found(factory, { alice })).address);
    const pages = await Promise.all(
      [
        [0, 2],
        [2, 2],
        [3, 1],
        [9, 9],
      ].map((page) => factory.daos("@oldcrypto.com", ...page)),
    );
    expect([pages, await factory.daoCount("@oldcrypto.com")]).to.deep.equal([
      [all.slice(0, 2), all.slice(2), [], []],
      3n,
    ]);

    const dao = await found(factory, { "alice@a.example": alice }, { list: ["alice@a.example"] });
    const change = (name: string) => callOf(dao.membership, name, ["bob@b.example"]);
    await dao.enact([alice], change("admit"), change("expel"), change("admit"));
    await factory.noteListed(dao.address, "carol@c.example");
    expect(await Promise.all(["alice@a.example", "bob@b.example", "carol@c.example", ""].map(filed))).to.deep.equal([
      [dao.address],
      [dao.address],
      [],
      [],
    ]);
  });

  it("lets no one initialize a clone again, or the code behind it", async () => {
    const dao = await found(factory, { alice });
    const { settings, rules } = charterOf();
    for (const address of [dao.address, await factory.governorCode()]) {
      await refused(
        (await ethers.getContractAt("GovernorClone", address)).initialize(bob, 0, settings, rules),
        "AlreadyInitialized",
      );
    }
    await refused((await ethers.getContractAt("MembershipClone", dao.membership.target)).initialize([]), "OnlyFactory");
  });

  it("refuses what the constructors would", async () => {
    await refused(factory.createWithoutFounder(charterOf({ policy: { validityMonths: 13 } })), "InvalidValidity");
    await refused(factory.createWithoutFounder(charterOf({ settings: { minimumVotes: 0 } })), "InvalidSettings");
    await refused(ethers.deployContract("LoIFactory", [await factory.verifier(), bob]), "InvalidGovernorCode");
  });

  it("makes treasuries that take ether, even with 2,300 gas, and NFTs, and memberships that take neither", async () => {
    const dao = await found(factory, { alice });
    const payer: any = await ethers.deployContract("StingyPayer");
    await expect(payer.pay(dao.address, { value: 7 })).to.changeEtherBalance(dao.governor, 7);
    await expect(bob.sendTransaction({ to: dao.membership.target, value: 1 })).to.be.reverted;
    const nft: any = await ethers.deployContract("HeldNft");
    await nft.mint(bob, 1);
    await nft.connect(bob)["safeTransferFrom(address,address,uint256)"](bob, dao.address, 1);
    await dao.enact([alice], callOf(nft, "transferFrom", dao.address, alice.address, 1));
    expect(await nft.ownerOf(1)).to.equal(alice);
  });
});
