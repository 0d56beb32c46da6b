import {
  AbstractSigner,
  hexlify,
  resolveAddress,
  type Provider,
  type TransactionRequest,
  type TransactionResponse,
  type TypedDataDomain,
} from "ethers";
import { LoIError } from "../errors";
import type { Account } from "./account";
import { signMessageAs, signTypedDataAs, type TypedSigner, type Types } from "./signing";

/**
 * An account as an ethers `Signer`. A transaction becomes one call by the account, and the response is that of the
 * transaction that carried it. Signatures are checked by ERC-1271, so the first one deploys the account.
 */
export class AccountSigner extends AbstractSigner<Provider> {
  readonly #account: Account;

  constructor(account: Account) {
    super(account.accounts.provider);
    this.#account = account;
  }

  getAddress(): Promise<string> {
    return Promise.resolve(this.#account.address);
  }

  connect(provider: Provider | null): AccountSigner {
    if (provider === this.provider) return this;
    throw unsupported("change its provider; open Accounts with the other one");
  }

  override async sendTransaction({ to, value, data, chainId }: TransactionRequest): Promise<TransactionResponse> {
    if (!to) throw unsupported("deploy a contract; call a factory");
    if (Number(chainId ?? this.#account.accounts.chainId) !== this.#account.accounts.chainId) {
      throw unsupported("act on another chain");
    }
    const call = {
      to: await resolveAddress(to, this.provider),
      value: BigInt(value ?? 0),
      data: hexlify(data ?? "0x"),
    };
    return (await this.#account.execute([call])).getTransaction();
  }

  signTransaction(): Promise<string> {
    return Promise.reject(unsupported("sign a transaction for later; use sendTransaction"));
  }

  async signMessage(message: string | Uint8Array): Promise<string> {
    return signMessageAs(await this.#deployedSigner(), this.#account.domain, message);
  }

  async signTypedData(domain: TypedDataDomain, types: Types, value: Record<string, unknown>): Promise<string> {
    return signTypedDataAs(await this.#deployedSigner(), this.#account.domain, domain, types, value);
  }

  async #deployedSigner(): Promise<TypedSigner> {
    const account = this.#account;
    if (!(await account.accounts.isDeployed(account.address))) await account.claim();
    return account.signer();
  }
}

function unsupported(what: string): LoIError {
  return new LoIError("unsupported_operation", `an account cannot ${what}`);
}
