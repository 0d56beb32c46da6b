import type { Provider } from "ethers";
import { MasterKey } from "../crypto/master-key";
import { equalBytes } from "../encoding/bytes";
import { LoIError } from "../errors";
import type { Fetch } from "../http/fetch";
import { normalizeProvider } from "../identity/provider";
import { agreedValue } from "./agreement";
import { QuorumError } from "./ask";
import type { Committee } from "./committee";
import type { NetworkFile } from "./file";
import type { LoginSettings, NodeInfo, ProviderInfo } from "./info";
import { readCommittee } from "./registry";

export interface NetworkOptions {
  /** Used for calls to nodes and providers. */
  fetch?: Fetch;
  /** How long to wait for one node. 20 seconds if left out. */
  timeoutMs?: number;
}

/** Where a network's registry is. */
export interface RegistryLocation {
  provider: Provider;
  address: string;
}

const NODE_TIMEOUT_MS = 20_000;

/** How long a request may take before the registry is asked whether its nodes are still the present ones. */
const RECHECK_MS = 2000;

/** A network's key and nodes, and what the nodes publish. `Network` adds the getting of tokens. */
export class NetworkView {
  /** Fixed when the network is first read. Every token is checked against it. */
  readonly mpk: MasterKey;
  readonly options: NetworkOptions;
  /** The contracts that the network file names: for DAOs, for secret elections and for people's accounts. */
  readonly factory?: string;
  readonly ballotBox?: string;
  readonly accounts?: string;
  #committee: Committee;

  protected constructor(
    committee: Committee,
    readonly registry: RegistryLocation | undefined,
    options: NetworkOptions,
    contracts: Pick<NetworkFile, "factory" | "ballotBox" | "accounts"> = {},
  ) {
    this.factory = contracts.factory;
    this.ballotBox = contracts.ballotBox;
    this.accounts = contracts.accounts;
    this.mpk = MasterKey.from(committee.commitments[0] ?? "");
    this.options = { timeoutMs: NODE_TIMEOUT_MS, ...options };
    this.#committee = committee;
  }

  get committee(): Committee {
    return this.#committee;
  }

  /** Reads the registry again, and tells whether a new epoch has begun. */
  async refresh(): Promise<boolean> {
    if (!this.registry) return false;
    const committee = await readCommittee(this.registry.provider, this.registry.address);
    if (!equalBytes(committee.commitments[0] ?? new Uint8Array(), this.mpk.toBytes())) throw otherKey();
    const { epoch } = this.#committee;
    // A lagging RPC endpoint must not lead back to nodes that have left.
    if (committee.epoch >= epoch) this.#committee = committee;
    return committee.epoch > epoch;
  }

  /** How to log in at a provider, as at least `threshold` nodes publish it. */
  loginSettings(provider: string): Promise<LoginSettings> {
    return this.published(provider, "login");
  }

  /** @internal One fact about a provider, as at least `threshold` nodes publish it. */
  published<Key extends keyof ProviderInfo>(provider: string, key: Key): Promise<ProviderInfo[Key]> {
    const name = normalizeProvider(provider);
    const pick = ({ providers }: NodeInfo): ProviderInfo[Key] | undefined =>
      Object.hasOwn(providers, name) ? providers[name]?.[key] : undefined;
    return this.inPresentEpoch(({ nodes, threshold }, signal) =>
      agreedValue(nodes, threshold, `the provider ${name}`, pick, { ...this.options, signal }),
    );
  }

  /** @internal Runs `task`, and again if it failed or stalled because the key was reshared meanwhile. */
  async inPresentEpoch<T>(task: (committee: Committee, outdated: AbortSignal) => Promise<T>): Promise<T> {
    const committee = this.#committee;
    const outdated = new AbortController();
    const recheck = async (): Promise<void> => {
      // If the registry cannot be read, what the nodes say is still the more useful error.
      await this.refresh().catch(() => false);
      if (this.#committee.epoch !== committee.epoch) outdated.abort();
    };
    // A node that has left may never answer.
    const timer = setTimeout(() => void recheck(), RECHECK_MS);
    try {
      return await task(committee, outdated.signal);
    } catch (error) {
      if (error instanceof QuorumError) await recheck();
      if (!outdated.signal.aborted) throw error;
    } finally {
      clearTimeout(timer);
    }
    return this.inPresentEpoch(task);
  }
}

export function otherKey(): LoIError {
  return new LoIError(
    "wrong_network",
    "the nodes or the registry hold another master public key than the one expected",
  );
}
