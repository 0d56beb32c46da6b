// What each file of rows in the gas benchmark is given.
import { hexlify, Wallet, type JsonRpcProvider, type Signer, type TransactionRequest } from "ethers";
import { LoIVerifier__factory } from "../../../client/abi/factories/contracts/crypto/LoIVerifier__factory";
import { deployContract, sendTransaction } from "../../../client/chain";
import { curve } from "../../../client/crypto/curve";
import { MasterKey } from "../../../client/crypto/master-key";
import { scalarFrom } from "../../../client/crypto/scalar";
import { Token } from "../../../client/crypto/token";
import { randomBytes } from "../../../client/encoding/bytes";
import type { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";

/** The chain starts on its tenth day. December has two digits in an identity, which costs the most. */
export const MONTH = new Month(2030, 12);

export class Bench {
  readonly rows: { what: string; value: number; target?: number }[] = [];
  readonly mpk: MasterKey;
  /** It also plays the relayer. */
  readonly payer: Wallet;
  readonly #secret = scalarFrom(randomBytes(48));

  /** @param payerKey The key of an account that has ether. */
  constructor(
    readonly provider: JsonRpcProvider,
    payerKey: string,
  ) {
    const { g2 } = curve();
    this.mpk = MasterKey.from(g2.encode(g2.multiply(g2.base, this.#secret)));
    this.payer = new Wallet(payerKey, provider);
  }

  /** Adds a row. One above its target fails the benchmark. */
  record(what: string, value: number | bigint, target?: number): void {
    this.rows.push({ what, value: Number(value), target });
  }

  /** A new account with ether. */
  async account(): Promise<Wallet> {
    const wallet = new Wallet(hexlify(randomBytes(32)), this.provider);
    await this.provider.send("hardhat_setBalance", [wallet.address, `0x${(10n ** 21n).toString(16)}`]);
    return wallet;
  }

  tokenFor(identity: Identity): Token {
    const { g1 } = curve();
    return Token.from(this.mpk, identity, g1.encode(g1.multiply(curve().hashToG1(identity.toBytes()), this.#secret)));
  }

  async deployVerifier(): Promise<string> {
    return (await deployContract(this.payer, new LoIVerifier__factory().getDeployTransaction(this.mpk.toEvm())))
      .address;
  }

  /** Sends a transaction that must succeed, and returns the gas in its receipt. */
  async gasOf(request: TransactionRequest | Promise<TransactionRequest>, sender: Signer = this.payer): Promise<number> {
    // A fixed limit spares the chain the search for an estimate.
    return Number((await sendTransaction(sender, { ...(await request), gasLimit: 2 ** 24 })).gasUsed);
  }

  /** Mines a block at a later time, in milliseconds. */
  async skipTo(time: number): Promise<void> {
    await this.provider.send("evm_mine", [time / 1000]);
  }
}
