import { expect } from "chai";
import { ethers } from "hardhat";
import { mpk } from "../../support/keys";

describe("LoIBoard", () => {
  const key = ethers.id("a key");
  const post = (expiry: number) => ({ key, data: ethers.concat([new Uint8Array(104), ethers.toBeHex(expiry, 8)]) });
  const deploy = async () =>
    ethers.deployContract("LoINames", [await ethers.deployContract("LoIVerifier", [mpk.toEvm()])]);

  it("takes a guarded change only from the block that its guard posted last", async () => {
    const board = await deploy();
    const [guard, stranger] = [0, 1].map(() => ethers.Wallet.createRandom());
    const { chainId } = await ethers.provider.getNetwork();
    const change = (signer, base: number, expiry: number) => {
      const types = ["uint256", "address", "uint64", "(bytes32 key, bytes data)[]"];
      const signed = ethers.AbiCoder.defaultAbiCoder().encode(types, [chainId, board.target, base, [post(expiry)]]);
      return board.publishAfter([post(expiry)], base, signer.signingKey.sign(ethers.keccak256(signed)).serialized);
    };
    await change(guard, 0, 10);
    await change(stranger, 0, 99);
    await expect(change(guard, 0, 20))
      .to.be.revertedWithCustomError(board, "StaleChange")
      .withArgs(0, 10);
    await change(guard, 10, 20);
    expect(await board.guardedExpiry(guard)).to.equal(20);
  });

  it("indexes by Arbitrum's own block number where its system contract answers", async () => {
    const arbSys = ethers.toBeHex(0x64, 20);
    // Returns 0x1234, whatever it is asked.
    await ethers.provider.send("hardhat_setCode", [arbSys, "0x6112345f5260205ff3"]);
    try {
      const board = await deploy();
      await board.publish([post(0)]);
      expect((await board.entries(key, 0, 1)).page).to.deep.equal([0x1234n]);
    } finally {
      await ethers.provider.send("hardhat_setCode", [arbSys, "0x"]);
    }
  });
});
