import { messageOf } from "../../../client/errors";

/** `warning`: the node works, or will once a known step is done. `skipped`: an earlier failure is in the way. */
export type Status = "ok" | "warning" | "failed" | "skipped";

export interface Finding {
  check: string;
  status: Status;
  message: string;
}

export type Verdict = Omit<Finding, "check">;

export const ok = (message: string): Verdict => ({ status: "ok", message });
export const warning = (message: string): Verdict => ({ status: "warning", message });
export const failed = (message: string): Verdict => ({ status: "failed", message });
export const skipped = (message: string): Verdict => ({ status: "skipped", message });

export class Report {
  readonly findings: Finding[] = [];

  /** Notes a test's verdict. If it throws, that is a failure, and `advice` says what to change. */
  async judge(check: string, test: () => Verdict | Promise<Verdict>, advice?: string): Promise<void> {
    const verdict = await this.obtain(check, test, advice);
    if (verdict) this.findings.push({ check, ...verdict });
  }

  /** Gets what later tests need. Only a failure is noted. */
  async obtain<T>(check: string, get: () => T | Promise<T>, advice?: string): Promise<T | undefined> {
    try {
      return await get();
    } catch (error) {
      this.findings.push({ check, ...failed(advice ? `${messageOf(error)}; ${advice}` : messageOf(error)) });
      return undefined;
    }
  }
}
