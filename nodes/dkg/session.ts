// What the steps of an operator's command share: its account, its view of the chain, and its patience.
import { setTimeout as sleep } from "node:timers/promises";
import type { ContractTransaction, Provider, Signer } from "ethers";
import { providerOf } from "../../client/chain";
import { hasCode, LoIError, messageOf } from "../../client/errors";
import { systemCode } from "../common/files";
import { DEFAULT_POLL_MS, finalBlock, type KeySettings } from "../issuer/keys/settings";
import { Progress } from "./progress";
import { transact } from "./transact";

export interface SessionOptions extends Pick<KeySettings, "finality" | "pollMs"> {
  /** The operator's account, connected to the chain. */
  signer: Signer;
  /** Told of each step. */
  report: (text: string) => void;
  signal?: AbortSignal;
}

/** The registry and the box were found at the start, so an answer that shows none is a failing endpoint too. */
const PASSING = [
  ...["unreachable", "missing_log", "not_a_registry", "not_a_ballot_box"],
  ...["timeout", "transaction_pending", "transaction_replaced"],
];

export class Session {
  readonly provider: Provider;
  readonly progress: Progress;
  #handledBlock?: number;

  constructor(private readonly options: SessionOptions) {
    if (!options.signer.provider) {
      throw new LoIError("invalid_config", "the operator's account is not connected to a chain");
    }
    this.provider = providerOf(options.signer);
    this.progress = new Progress(options.report);
  }

  /** Runs `step` at each new block until it has a result. One that failed with the endpoint is tried again. */
  async until<T>(step: (head: number) => Promise<T | undefined>): Promise<T> {
    const { pollMs = DEFAULT_POLL_MS, signal } = this.options;
    for (this.#handledBlock = undefined; ; await sleep(pollMs, undefined, { signal })) {
      try {
        const head = await this.provider.getBlockNumber();
        const isNew = head !== this.#handledBlock;
        this.#handledBlock = head;
        const result = isNew ? await step(head) : undefined;
        if (result !== undefined) return result;
      } catch (error) {
        // ethers and the system give their errors a code.
        if (!(error instanceof LoIError ? hasCode(error, ...PASSING) : systemCode(error))) throw error;
        this.progress.once(`trying again: ${messageOf(error)}`);
        this.#handledBlock = undefined;
      }
      this.progress.tick();
    }
  }

  async send(what: string, transaction: Promise<ContractTransaction>): Promise<void> {
    try {
      this.progress.report(`${what}: sent, ${await transact(this.options.signer, await transaction)} gas`);
    } catch (error) {
      if (!hasCode(error, "reverted")) throw error;
      this.progress.once(`${what}: not taken; another operator was first, or the phase is over`);
      // The refusal may have come from a server that lags.
      this.#handledBlock = undefined;
    }
  }

  finalBlock(): Promise<number> {
    return finalBlock(this.provider, this.options.finality);
  }

  /** In seconds since 1970. */
  async timeOf(number: number): Promise<number> {
    const block = await this.provider.getBlock(number);
    if (block) return block.timestamp;
    throw new LoIError("unreachable", `the RPC endpoint lacks block ${number}`);
  }
}
