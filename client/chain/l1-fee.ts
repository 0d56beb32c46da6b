// Some rollups charge a fee for putting a transaction's bytes on Ethereum, beside its gas.
// Arbitrum counts that fee as gas, so it needs nothing here.
import { Interface, type JsonRpcApiProvider, type Provider } from "ethers";

/** The oracles of OP Stack chains and of Scroll. */
const ORACLES = ["0x420000000000000000000000000000000000000F", "0x5300000000000000000000000000000000000002"];
const oracleAbi = new Interface(["function getL1Fee(bytes) view returns (uint256)"]);
/** The oracles take the transaction as it is posted, which has about this much beside its data. */
const ENVELOPE = "ff".repeat(120);

export class L1Fees {
  #found?: { oracle: string | undefined };

  constructor(private readonly provider: Provider) {}

  /** In wei, for a transaction with this data, at today's prices. */
  async estimate(data: string): Promise<bigint> {
    const to = await this.#oracle();
    if (!to) return 0n;
    return BigInt(await this.provider.call({ to, data: oracleAbi.encodeFunctionData("getL1Fee", [data + ENVELOPE]) }));
  }

  /** In wei. Nothing while the endpoint has no receipt. */
  async paid(hash: string): Promise<bigint | undefined> {
    if (!(await this.#oracle())) return 0n;
    // ethers drops this field.
    const provider = this.provider as JsonRpcApiProvider;
    const receipt = (await provider.send("eth_getTransactionReceipt", [hash])) as { l1Fee?: string | null } | null;
    return receipt ? BigInt(receipt.l1Fee ?? 0) : undefined;
  }

  async #oracle(): Promise<string | undefined> {
    if (!this.#found) {
      const codes = await Promise.all(ORACLES.map((address) => this.provider.getCode(address)));
      this.#found = { oracle: ORACLES.find((_, i) => codes[i] !== "0x") };
    }
    return this.#found.oracle;
  }
}
