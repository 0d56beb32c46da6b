import { expect } from "chai";
import { encodeBytes32String, Wallet } from "ethers";
import { SampleCoin__factory, SampleNft__factory } from "../../../client/abi";
import { readAsset, readAssets } from "../../../client/chain/assets";
import { testChain, type TestChain } from "../../support/chain";
import { rejects } from "../../support/errors";

describe("reading ERC-20s", () => {
  let chain: TestChain, holder: string;
  before(async () => (holder = (chain = await testChain()).wallet(1).address));
  after(() => chain.close());

  const coin = async (symbol: string, decimals = 6) =>
    (await new SampleCoin__factory(chain.wallet(0)).deploy(symbol, decimals, holder, 5)).getAddress();
  async function withCode(code: string) {
    const { address } = Wallet.createRandom();
    await chain.provider.send("hardhat_setCode", [address, code]);
    return address;
  }

  it("leaves out whatever is no ERC-20, and reads the rest", async () => {
    const address = await coin("USDC");
    const nft = await (await new SampleNft__factory(chain.wallet(0)).deploy(holder)).getAddress();
    const [burnsGas, sha256] = [await withCode("0xfe"), `0x${"2".padStart(40, "0")}`];
    const junk = [nft, burnsGas, sha256, holder, await coin("BIG", 200)];
    expect(await readAssets(chain.provider, [...junk, address, address.toLowerCase()], holder)).to.deep.equal([
      { asset: { address, symbol: "USDC", decimals: 6 }, amount: 5n },
    ]);
    await rejects(readAsset(chain.provider, nft), "not_an_asset");
    const answersWith100kB = await withCode("0x620186a05ff3");
    expect((await readAsset(chain.provider, answersWith100kB)).asset).to.include({ symbol: "units", decimals: 0 });
  });

  it("makes a hostile symbol one harmless word", async () => {
    const symbols = {
      "ETH to alice\n\u001b[2J": "ETH?to?alice",
      "<b>\u202e": "units",
      "U\u0405DC": "U?DC",
      ".000001": "units",
      "1INCH": "1INCH",
    };
    for (const [claimed, shown] of Object.entries(symbols)) {
      expect((await readAsset(chain.provider, await coin(claimed))).asset.symbol).to.equal(shown);
    }
  });

  it("reads a symbol that is 32 bytes and no string", async () => {
    // If the selector is that of symbol(), it returns the word, and otherwise zero.
    const code = `0x5f3560e01c6395d89b41147f${encodeBytes32String("MKR").slice(2)}025f5260205ff3`;
    expect((await readAsset(chain.provider, await withCode(code))).asset.symbol).to.equal("MKR");
  });
});
