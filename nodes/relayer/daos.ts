// Members' actions in DAOs: which DAOs the relayer serves, and whose budget pays.
import { id, type Provider } from "ethers";
import { LoIGovernor__factory } from "../../client/abi/factories/contracts/dao/LoIGovernor__factory";
import { LoIMembership__factory } from "../../client/abi/factories/contracts/dao/LoIMembership__factory";
import { DAO_REFUSALS } from "../../client/dao/contract-errors";
import {
  batchTransactionFor,
  proposalIdOf,
  transactionFor,
  type DaoAddresses,
  type TransactionData,
} from "../../client/dao/transactions";
import { LoIError } from "../../client/errors";
import { BoundedMap } from "../../client/names/bounded-map";
import { ACTIONS, submissionSchema, type Submission } from "../../client/relayer/wire";
import type { RelayerConfig } from "./config";
import type { Budget, JobKind } from "./job";

const REMEMBERED_DAOS = 10_000;

export class Daos implements JobKind<Submission> {
  readonly name = ACTIONS;
  readonly schema = submissionSchema;
  readonly refusals = DAO_REFUSALS;
  readonly #known = new BoundedMap<string, DaoAddresses>(REMEMBERED_DAOS);

  constructor(
    private readonly config: RelayerConfig,
    private readonly provider: Provider,
  ) {}

  async transaction(jobs: readonly [Submission, ...Submission[]]): Promise<TransactionData> {
    const [{ dao, action }] = jobs;
    const addresses = await this.open(dao);
    if (jobs.length === 1) return transactionFor(addresses, action);
    return batchTransactionFor(
      addresses,
      jobs.map((job) => job.action).filter((each) => each.type === "join"),
    );
  }

  async budgets(job: Submission): Promise<[Budget, ...Budget[]]> {
    const key = `${job.dao}/${await this.#memberBehind(job)}`;
    return [{ key, gas: this.config.budget.perMember, code: "member_budget_spent", words: "for one member" }];
  }

  lock({ dao, action }: Submission): string | undefined {
    return "account" in action ? `${dao}/${action.account}` : undefined;
  }

  batch({ dao, action }: Submission): string | undefined {
    return action.type === "join" ? dao : undefined;
  }

  /** A DAO that the relayer pays for. */
  async open(address: string): Promise<DaoAddresses> {
    const { daos } = this.config;
    if (daos !== "all" && !daos?.includes(address)) {
      throw new LoIError("dao_not_served", `this relayer does not pay for ${address}; send the transaction yourself`);
    }
    const known = this.#known.get(address) ?? { address, membership: await this.#membershipOf(address) };
    this.#known.set(address, known);
    return known;
  }

  /** It is the identity, so moving to a new account does not refill a budget. */
  async #memberBehind({ dao, action }: Submission): Promise<string> {
    // Anyone may execute, so a passed proposal has a budget of its own.
    if (action.type === "execute") return `proposal/${proposalIdOf(action)}`;
    if (action.type === "join") return id(action.name);
    const membership = LoIMembership__factory.connect((await this.open(dao)).membership, this.provider);
    return (await membership.memberByAccount(action.account)).id;
  }

  async #membershipOf(address: string): Promise<string> {
    if ((await this.provider.getCode(address)) === "0x") {
      throw new LoIError("not_a_dao", `there is no DAO at ${address} on the relayer's chain`);
    }
    return LoIGovernor__factory.connect(address, this.provider).membership();
  }
}
