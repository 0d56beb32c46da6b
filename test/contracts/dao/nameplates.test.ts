import { expect } from "chai";
import { ethers } from "hardhat";
import { isolated, mineAt } from "../support";
import { found, MARCH, newFactory, refused, type TestDao } from "./support";

describe("a nameplate on the chain", () => {
  let dao: TestDao, alice, bob;
  isolated(async () => {
    [, alice, bob] = await ethers.getSigners();
    dao = await found(await newFactory(), { alice });
  });
  const stored = async (name: string) => [...(await dao.membership.nameplateOf(ethers.id(name)))];
  const post = ({ account, year, month, envelope }, signature, sender?) =>
    (sender ? dao.membership.connect(sender) : dao.membership).setNameplate(account, year, month, envelope, signature);
  const plate = (changes = {}) => ({
    account: alice.address,
    year: 2040,
    month: 3,
    envelope: "0xef01",
    counter: 0,
    ...changes,
  });

  it("is sent or signed by its member, and no earlier one can be put back", async () => {
    expect(await stored("alice")).to.deep.equal([0n, ethers.ZeroAddress, 0n, 0n, "0x"]);
    const signature = await dao.sign(alice, "Nameplate", plate());
    await refused(post(plate({ envelope: "0xef02" }), signature), "InvalidConsent");
    await refused(post(plate(), "0x"), "InvalidConsent");
    await expect(post(plate(), signature)).to.emit(dao.membership, "NameplateSet").withArgs(ethers.id("alice"));
    const envelope = `0x${"ff".repeat(2048)}`;
    await post(plate({ envelope }), "0x", alice);
    await refused(post(plate(), signature), "InvalidConsent");
    await dao.join("alice", bob);
    expect(await stored("alice")).to.deep.equal([2n, alice.address, 2040n, 3n, envelope]);
  });

  it("is refused from one who is not live, for another month, or of a wrong size", async () => {
    await refused(post(plate({ account: bob.address }), "0x", bob), "NotLive");
    await refused(post(plate({ month: 4 }), "0x", alice), "MonthNotCurrent");
    for (const length of [0, 2049])
      await refused(post(plate({ envelope: new Uint8Array(length) }), "0x", alice), "InvalidNameplate");
    await mineAt(MARCH.add(13).start / 1000);
    await refused(post(plate({ year: 2041, month: 4 }), "0x", alice), "NotLive");
  });

  it("is never recorded without its bytes, whatever the gas", async () => {
    const send = dao.membership
      .connect(alice)
      .setNameplate(alice, 2040, 3, new Uint8Array(2048), "0x", { gasLimit: 400_000 });
    await refused(send, "NotKept");
  });
});
