import { setTimeout as sleep } from "node:timers/promises";

/** Runs a task for many callers, one run at a time and with a gap between runs. The task must not throw. */
export class Throttle {
  /** Settles when the next run may begin. */
  #free: Promise<unknown> = Promise.resolve();
  /** The run that has been asked for and has not begun. */
  #queued?: Promise<void>;

  constructor(
    private readonly task: () => Promise<void>,
    private readonly gapMs: number,
  ) {}

  /** Waits for a run that begins after this call: one that is under way may have missed what the caller knows. */
  run(): Promise<void> {
    this.#queued ??= this.#runWhenFree();
    return this.#queued;
  }

  async #runWhenFree(): Promise<void> {
    await this.#free;
    this.#queued = undefined;
    const running = this.task();
    this.#free = Promise.all([running, sleep(this.gapMs)]);
    await running;
  }
}
