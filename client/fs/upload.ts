// Sends blocks to every host, in batches, while the next batch is being encoded. A host that fails is left behind.
import { LoIError } from "../errors";
import type { BlockHost, Terms } from "../hosts/block-host";
import { allFailed } from "../hosts/hosts";
import { hostName } from "../hosts/relay";
import { MAX_BLOCKS_IN_A_CALL, type Block } from "../hosts/wire";
import { requireStores } from "./source";

const BATCHES_UNDER_WAY = 2;

export interface Demands {
  /** How many hosts must take every block. */
  copies: number;
  /** In seconds. A host that would drop the blocks earlier does not count. */
  atLeastUntil: number;
}

export class Upload {
  /** The hosts that have taken everything so far, and until when. */
  readonly holders = new Map<BlockHost, number>();
  readonly failures: unknown[] = [];
  readonly #sending: Promise<unknown>[] = [];
  #batch: Block[] = [];

  constructor(
    private readonly stores: readonly BlockHost[],
    private readonly terms: Terms,
    private readonly demands: Demands,
  ) {
    for (const store of stores) this.holders.set(store, Infinity);
  }

  async add(block: Block): Promise<void> {
    this.#check();
    if (this.#batch.push(block) < MAX_BLOCKS_IN_A_CALL) return;
    this.#send();
    if (this.#sending.length > BATCHES_UNDER_WAY) await this.#sending.shift();
  }

  /** Settles when the hosts have acknowledged all that was added. */
  async flush(): Promise<void> {
    if (this.#batch.length > 0) this.#send();
    await this.settled();
    this.#check();
  }

  async settled(): Promise<void> {
    await Promise.all(this.#sending.splice(0));
  }

  #send(): void {
    const blocks = this.#batch;
    this.#batch = [];
    this.#sending.push(Promise.all([...this.holders.keys()].map((store) => this.#sendTo(store, blocks))));
  }

  async #sendTo(store: BlockHost, blocks: Block[]): Promise<void> {
    try {
      const expiresAt = await store.put(blocks, this.terms);
      if (expiresAt < this.demands.atLeastUntil) {
        const [given, needed] = [expiresAt, this.demands.atLeastUntil].map((time) =>
          new Date(time * 1000).toISOString().slice(0, 10),
        );
        throw new LoIError(
          "invalid_expiry",
          `${hostName(store.url)} keeps files only until ${given}, and this one must last until ${needed}; ask its operator to raise blockDays`,
        );
      }
      const earlier = this.holders.get(store);
      if (earlier !== undefined) this.holders.set(store, Math.min(earlier, expiresAt));
    } catch (error) {
      if (this.holders.delete(store)) this.failures.push(error);
    }
  }

  #check(): void {
    const { copies } = this.demands;
    if (this.holders.size >= copies) return;
    requireStores(this.stores);
    if (this.failures.length > 0) throw allFailed(this.failures);
    throw new LoIError("no_hosts", `${copies} copies need as many hosts, and there are ${this.stores.length}`);
  }
}
