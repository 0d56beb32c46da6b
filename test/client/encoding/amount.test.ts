import { expect } from "chai";
import { describeAmount, formatAmount, parseAmount } from "../../../client/encoding/amount";
import { refuses } from "../../support/errors";

describe("amounts", () => {
  const usdc = { address: "0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48", symbol: "USDC", decimals: 6 };

  it("reads ether in its units, and an ERC-20 in its own decimals", () => {
    const ether = { "1.5": 15n * 10n ** 17n, " .5 ETH": 5n * 10n ** 17n, "1.125": 1125n * 10n ** 15n };
    for (const [text, wei] of Object.entries({ ...ether, "20gwei": 20n * 10n ** 9n, "1000 Wei": 1000n, "0": 0n })) {
      expect(parseAmount(text), text).to.equal(wei);
    }
    const asset = { "450": 450_000_000n, "450 usdc": 450_000_000n, "0.500": 500_000n, "1.1250": 1_125_000n };
    for (const [text, units] of Object.entries(asset)) expect(parseAmount(text, usdc), text).to.equal(units);
  });

  it("refuses what has two readings, and says how to write each", () => {
    refuses(() => parseAmount("1.000"), "invalid_amount", /write 1000 or 1$/);
    refuses(() => parseAmount("2.500 ETH"), "invalid_amount", /write 2500 or 2.5$/);
    refuses(() => parseAmount("1.125", usdc), "invalid_amount", /write 1125 or 1.1250$/);
    for (const text of ["1,000", "1,5", "1 000", "1.000.000", "5m", "5k", "1e3", "0x10", "-1", "", ".", "eth"]) {
      refuses(() => parseAmount(text), "invalid_amount", /not an amount/);
    }
    for (const text of ["5 eth", "5wei", "5 DAI"]) refuses(() => parseAmount(text, usdc), "invalid_amount");
    refuses(() => parseAmount("5m", { ...usdc, symbol: "M" }), "invalid_amount");
    refuses(() => parseAmount("0.0000001", usdc), "invalid_amount", /finer/);
    refuses(() => parseAmount("1.5wei"), "invalid_amount", /finer/);
    refuses(() => parseAmount("9".repeat(70)), "invalid_amount", /too large/);
  });

  it("writes every digit, and an ERC-20's address", () => {
    expect(formatAmount(1n)).to.equal("0.000000000000000001 ETH");
    expect(formatAmount(7n, { ...usdc, decimals: 0 })).to.equal("7 USDC");
    expect(describeAmount(45_000_500_000n, usdc)).to.equal(`45,000.5 USDC (ERC-20 at ${usdc.address})`);
  });
});
