// DAOs for the benchmark. They are a factory's clones, whose calls cost more than those of a DAO deployed whole.
import { hexlify, Wallet, ZeroAddress, type Signer } from "ethers";
import type { LoIFactory } from "../../../client/abi/contracts/dao/factory/LoIFactory";
import { LoIFactory__factory } from "../../../client/abi/factories/contracts/dao/factory/LoIFactory__factory";
import { LoIMembership__factory } from "../../../client/abi/factories/contracts/dao/LoIMembership__factory";
import { presets, type DaoPolicy } from "../../../client/dao";
import type { JoinAction } from "../../../client/dao/actions";
import { deployFactory } from "../../../client/dao/factory-deploy";
import { signJoin } from "../../../client/dao/signing";
import { batchTransactionFor, transactionFor } from "../../../client/dao/transactions";
import { randomBytes } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import type { Month } from "../../../client/identity/month";
import { DEV_CHAIN_ID } from "../../../nodes/dev/chain";
import { MONTH, type Bench } from "./bench";

export const DAY = 86_400;
export const DEADLINE = MONTH.add(12).start / 1000;
export const DOMAIN = presets.domain({ domain: "oldcrypto.com" });
export const PSEUDONYMS = presets.pseudonymous({ domain: "oldcrypto.com" });

export const newPseudonym = (): string => hexlify(randomBytes(32)).slice(2);

export async function newFactory(bench: Bench): Promise<LoIFactory> {
  return LoIFactory__factory.connect(await deployFactory(bench.payer, await bench.deployVerifier()), bench.provider);
}

interface Founding {
  policy?: DaoPolicy;
  founder?: string;
  list?: string[];
  ballotBox?: string;
}

interface JoinOptions {
  relayed?: boolean;
  month?: Month;
}

export class BenchDao {
  readonly chainId = DEV_CHAIN_ID;

  private constructor(
    private readonly bench: Bench,
    private readonly policy: DaoPolicy,
    readonly address: string,
    readonly membership: string,
  ) {}

  /** Creates a DAO and admits its founder, in one relayed transaction. */
  static async found(
    bench: Bench,
    factory: LoIFactory,
    { policy = DOMAIN, founder = "founder", list = [], ballotBox = ZeroAddress }: Founding = {},
  ): Promise<{ dao: BenchDao; gas: number }> {
    const charter = {
      name: "OldCrypto",
      policy: { ...policy, minimum: policy.minimum ?? 0n, isAnonymous: policy.anonymous, validityMonths: 3 },
      list,
      readers: 0,
      settings: { votingDelay: 0, votingPeriod: 3 * DAY, quorumPercent: 50, minimumVotes: 1 },
      rules: { executionDelay: DAY, openRoll: true, secretOnly: false, ballotBox },
      salt: randomBytes(32),
    };
    const { governor, membership } = await factory.predict(charter, founder);
    const dao = new BenchDao(bench, policy, governor, membership);
    const join = await dao.#request(founder, await bench.account(), { relayed: true });
    return { dao, gas: await bench.gasOf(factory.create.populateTransaction(charter, join)) };
  }

  /** A first join, a renewal or a move. It returns the gas. */
  async join(name: string, account: Signer, options: JoinOptions = {}): Promise<number> {
    const { nonce } = await LoIMembership__factory.connect(this.membership, this.bench.provider).memberByName(name);
    const transaction = transactionFor(this, await this.#request(name, account, options, nonce));
    return this.bench.gasOf(transaction, options.relayed ? undefined : account);
  }

  /** Adds members who have no ether, with one transaction. It returns the gas. */
  async joinBatch(names: string[]): Promise<number> {
    const joins = names.map((name) => this.#request(name, new Wallet(hexlify(randomBytes(32))), { relayed: true }));
    return this.bench.gasOf(batchTransactionFor(this, await Promise.all(joins)));
  }

  async #request(
    name: string,
    account: Signer,
    { relayed, month = MONTH }: JoinOptions,
    nonce = 0n,
  ): Promise<JoinAction> {
    const { prefix, suffix, ...fields } = this.policy;
    const token = this.bench.tokenFor(Identity.from({ ...fields, subject: prefix + name + suffix, month }));
    const request = { name, account: await account.getAddress(), nonce, deadline: DEADLINE };
    return signJoin(this, token, request, relayed ? account : undefined);
  }
}
