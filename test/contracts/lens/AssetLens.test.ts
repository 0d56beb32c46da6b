import { expect } from "chai";
import { ethers } from "hardhat";

describe("AssetLens", () => {
  it("keeps the start of a long answer, and takes none from an address with no code", async () => {
    const lens = await ethers.deployContract("AssetLens");
    const [talkative, sha256] = [ethers.Wallet.createRandom().address, ethers.toBeHex(2, 20)];
    // Returns 4,096 zeros, whatever it is asked.
    await ethers.provider.send("hardhat_setCode", [talkative, "0x6110005ff3"]);
    const answers = await lens.read([talkative, sha256], talkative);
    expect(answers.map(({ symbol }) => ethers.dataLength(symbol))).to.deep.equal([96, 0]);
  });
});
