import { readdirSync, readFileSync } from "node:fs";
import { expect } from "chai";
import { ZeroHash } from "ethers";
import { LoINames__factory } from "../../../client/abi/factories/contracts/names/LoINames__factory";
import { sendTransaction } from "../../../client/chain";
import { deployNames } from "../../../client/names";
import { LOGGER, useFronts } from "./support";

const ARB_SYS = `0x${"64".padStart(40, "0")}`;
/** A stand-in for ArbSys. It answers with `block.number` plus a million, since the two differ on Arbitrum. */
const AHEAD = "0x620f424043015f5260205ff3";

describe("the block numbers in contracts' indexes", () => {
  const world = useFronts();

  /** How far the index of a post is from `block.number`, with this code at ArbSys's address. */
  async function offsetWith(code: string) {
    const [signer, verifier] = [world.chain.wallet(0), world.chain.wallet(9).address];
    await world.send("hardhat_setCode", ARB_SYS, code);
    await world.send("hardhat_setCode", verifier, LOGGER);
    const names = LoINames__factory.connect(await deployNames(signer, verifier), signer);
    const post = names.publish.populateTransaction([{ key: ZeroHash, data: new Uint8Array(112) }]);
    const { blockNumber } = await sendTransaction(signer, post);
    return Number(BigInt.asUintN(64, (await names.entries(ZeroHash, 0, 1)).page[0])) - blockNumber;
  }

  it("are ArbSys's where there is one", async () => expect(await offsetWith(AHEAD)).to.equal(1_000_000));

  it("are the block's own where that address is empty, or holds something else", async () => {
    expect([await offsetWith("0x"), await offsetWith("0xfe"), await offsetWith("0x00")]).to.deep.equal([0, 0, 0]);
  });

  it("all come from the one place", () => {
    const folder = `${__dirname}/../../../contracts`;
    const users = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter(
      (path) =>
        path.endsWith(".sol") &&
        !path.startsWith("lens") &&
        /\bblock\.number/.test(readFileSync(`${folder}/${path}`, "utf8")),
    );
    expect(users).to.deep.equal(["chain/LogBlocks.sol"]);
  });
});
