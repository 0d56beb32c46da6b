// A signer that deploys each contract once, however often its command is stopped and run again.
// Each transaction is noted in a journal before it is broadcast. A later run finds it mined, or sends it again under
// the same nonce, so that only one of the two can ever be paid for.
import { existsSync, rmSync } from "node:fs";
import {
  getCreateAddress,
  keccak256,
  Transaction,
  VoidSigner,
  Wallet,
  type Provider,
  type TransactionRequest,
  type TransactionResponse,
} from "ethers";
import { z } from "zod";
import { followTransaction, providerOf, sendTransaction } from "../client/chain";
import { addressField, versionField } from "../client/encoding/fields";
import { hasCode } from "../client/errors";
import { readJson, writeJson } from "../nodes/common/files";

/** How long an endpoint that shows a contract may take to show its receipt too. */
const RECEIPT_LAG_MS = 30_000;

const hashField = z.string().regex(/^0x[0-9a-f]{64}$/);
/** `code` is the hash of the creation code with its arguments. */
const attemptSchema = z.strictObject({
  chainId: z.int(),
  code: hashField,
  from: addressField,
  nonce: z.int().min(0),
  hash: hashField,
});
const journalSchema = z.strictObject({ version: versionField, attempts: z.array(attemptSchema) });
type Attempt = z.infer<typeof attemptSchema>;

export function readAttempts(path: string): Attempt[] {
  return existsSync(path) ? readJson(path, "the deployment's journal", journalSchema).attempts : [];
}

class NotingWallet extends Wallet {
  constructor(
    wallet: Wallet,
    private readonly journal: string,
  ) {
    super(wallet.signingKey, wallet.provider);
  }

  override async signTransaction(request: TransactionRequest): Promise<string> {
    const raw = await super.signTransaction(request);
    const { chainId, data, nonce } = Transaction.from(raw);
    const attempt = {
      chainId: Number(chainId),
      code: keccak256(data),
      from: this.address,
      nonce,
      hash: keccak256(raw),
    };
    writeJson(this.journal, { version: 1, attempts: [...readAttempts(this.journal), attempt] }, { replace: true });
    return raw;
  }
}

/** For deployments alone. To client/chain it looks like a browser's wallet, which is asked only for the hash. */
export class ResumingSigner extends VoidSigner {
  readonly #wallet: Wallet;
  readonly #chain: Provider;

  constructor(
    wallet: Wallet,
    private readonly journal: string,
    private readonly report: (text: string) => void,
  ) {
    super(wallet.address, wallet.provider);
    this.#wallet = new NotingWallet(wallet, journal);
    this.#chain = providerOf(wallet);
  }

  override async sendTransaction(request: TransactionRequest): Promise<TransactionResponse> {
    return { hash: await this.#deploy(request) } as TransactionResponse;
  }

  /** Call it once the addresses are saved. */
  forget(): void {
    rmSync(this.journal, { force: true });
  }

  async #deploy(request: TransactionRequest): Promise<string> {
    const [chainId, code] = [Number((await this.#chain.getNetwork()).chainId), keccak256(request.data ?? "0x")];
    const attempts = readAttempts(this.journal).filter((each) => each.chainId === chainId && each.code === code);
    const last = attempts.at(-1);
    if (!last) return this.#send(request);
    if ((await this.#chain.getTransactionCount(last.from)) > last.nonce) {
      return (await this.#mined(attempts, last)) ?? this.#send(request);
    }
    if (last.from !== this.address) return (await this.#awaited(attempts)) ?? this.#send(request);
    try {
      return await this.#send({ ...request, nonce: last.nonce });
    } catch (error) {
      const hash = hasCode(error, "transaction_pending") && (await this.#awaited(attempts));
      if (hash) return hash;
      throw error;
    }
  }

  async #send(request: TransactionRequest): Promise<string> {
    const onSent = (hash: string): void => this.report(`sent ${hash}`);
    return (await sendTransaction(this.#wallet, request, { onSent })).hash;
  }

  /** The attempt that the endpoint knows, in its pool or in a block. */
  async #awaited(attempts: Attempt[]): Promise<string | undefined> {
    for (const { hash } of attempts.toReversed()) {
      if (!(await this.#chain.getTransaction(hash))) continue;
      this.report(`waiting for ${hash}, which an earlier run sent`);
      return hash;
    }
    return undefined;
  }

  /** Nothing, if the deployment reverted or another transaction took its nonce. */
  async #mined(attempts: Attempt[], last: Attempt): Promise<string | undefined> {
    if ((await this.#chain.getCode(getCreateAddress(last))) === "0x") return undefined;
    const found = new AbortController();
    const options = { timeoutMs: RECEIPT_LAG_MS, signal: found.signal };
    const receipts = attempts.map(({ hash }) => followTransaction(this.#chain, hash, options));
    const receipt = await Promise.any(receipts).catch(() => undefined);
    found.abort();
    if (receipt) this.report(`found ${receipt.hash}, which an earlier run sent`);
    // An endpoint that is down shows no receipt either, and must not make us pay again.
    else await this.#chain.getBlockNumber();
    return receipt?.hash;
  }
}
