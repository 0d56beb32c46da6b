// The relayer's durable state. A job and the transaction that carries it change together or not at all.
import type Database from "better-sqlite3";
import type { Journal, Outcome, Signed } from "../../client/chain/outbox";
import { openDatabase } from "./database";

export interface Entry {
  id: string;
  kind: string;
  /** The key of the sender's own budget. */
  sender: string;
  /** The job, as JSON. */
  body: string;
}

export interface Recorded extends Entry {
  status: "waiting" | "sent" | "done" | "failed";
  at: number;
  /** The nonce of the last transaction that carried it. */
  nonce: number | null;
  hash: string | null;
  code: string | null;
  message: string | null;
}

/** A secret vote that will need its tally. */
export interface Election {
  dao: string;
  proposalId: string;
  /** In seconds, on the chain's clock. */
  closesAt: number;
}

export class Ledger implements Journal {
  readonly #db: Database.Database;

  constructor(path: string, account: string) {
    this.#db = openDatabase(path, account);
  }

  find(id: string): Recorded | undefined {
    return this.#all<Recorded>("SELECT * FROM jobs WHERE id = ?", id)[0];
  }

  waiting(): Recorded[] {
    return this.#all("SELECT * FROM jobs WHERE status = 'waiting' ORDER BY at, rowid");
  }

  /** How many jobs are not yet settled, in all or of one sender. */
  open(sender?: string): number {
    const sql = "SELECT count(*) AS n FROM jobs WHERE status IN ('waiting', 'sent') AND sender = coalesce(?, sender)";
    return this.#all<{ n: number }>(sql, sender ?? null)[0]?.n ?? 0;
  }

  /** Queues a job, unless it is known and has not failed. */
  add({ id, kind, sender, body }: Entry, now: number): void {
    this.#run(
      `INSERT INTO jobs (id, kind, sender, body, status, at) VALUES (?, ?, ?, ?, 'waiting', ?)
       ON CONFLICT (id) DO UPDATE SET status = 'waiting', at = excluded.at, sender = excluded.sender WHERE status = 'failed'`,
      ...[id, kind, sender, body, now],
    );
  }

  fail(id: string, { code, message }: { code: string; message: string }): void {
    this.#run("UPDATE jobs SET status = 'failed', code = ?, message = ? WHERE id = ?", code, message, id);
  }

  /** Records a transaction before anyone sees it, and charges the most that it can cost until the receipt says less. */
  send(
    transaction: Signed,
    ids: readonly string[],
    charges: readonly { key: string; share: number }[],
    cost: number,
  ): void {
    const { nonce, at } = transaction;
    this.#db.transaction(() => {
      this.record(transaction);
      for (const id of ids) this.#run("UPDATE jobs SET status = 'sent', nonce = ? WHERE id = ?", nonce, id);
      for (const { key, share } of charges) {
        this.#run("INSERT INTO charges VALUES (?, ?, ?, ?, ?)", key, Math.ceil(cost * share), at, nonce, share);
      }
    })();
  }

  record({ hash, nonce, raw, at }: Signed): void {
    this.#run("INSERT INTO transactions VALUES (?, ?, ?, ?)", hash, nonce, raw, at);
  }

  transactions(): Signed[] {
    return this.#all("SELECT * FROM transactions ORDER BY nonce, rowid");
  }

  /** With no outcome, or after a batch reverted, the nonce's jobs wait again and are simulated afresh. */
  settle(nonce: number, now: number, outcome?: Outcome): void {
    this.#db.transaction(() => {
      const carried = this.#all<Entry>("SELECT id FROM jobs WHERE status = 'sent' AND nonce = ?", nonce);
      this.#run(
        "UPDATE charges SET gas = ceil(share * ?), at = ?, nonce = NULL WHERE nonce = ?",
        outcome?.cost ?? 0,
        now,
        nonce,
      );
      for (const { id } of carried) {
        const status = outcome?.succeeded ? "done" : "waiting";
        this.#run("UPDATE jobs SET status = ?, hash = ? WHERE id = ?", status, outcome?.hash ?? null, id);
        if (outcome?.succeeded === false && carried.length === 1) {
          this.fail(id, { code: "transaction_reverted", message: `the transaction ${outcome.hash} reverted` });
        }
      }
      this.#run("DELETE FROM transactions WHERE nonce = ?", nonce);
    })();
  }

  /** The gas charged to a budget since a moment. */
  spent(since: number, budget: string): number {
    const sql = "SELECT total(gas) AS gas FROM charges WHERE budget = ? AND (at > ? OR nonce NOT NULL)";
    return this.#all<{ gas: number }>(sql, budget, since)[0]?.gas ?? 0;
  }

  forget(before: number): void {
    this.#run("DELETE FROM jobs WHERE status IN ('done', 'failed') AND at < ?", before);
    this.#run("DELETE FROM charges WHERE nonce IS NULL AND at < ?", before);
  }

  /** The last block of a ballot box that has been searched for elections. */
  searched(box: string): number | undefined {
    return this.#all<{ block: number }>("SELECT block FROM cursors WHERE name = ?", box)[0]?.block;
  }

  addElections(box: string, searched: number, elections: readonly Election[]): void {
    this.#db.transaction(() => {
      for (const { dao, proposalId, closesAt } of elections) {
        this.#run("REPLACE INTO elections VALUES (?, ?, ?)", dao, proposalId, closesAt);
      }
      this.#run("REPLACE INTO cursors VALUES (?, ?)", box, searched);
    })();
  }

  electionsEndedBy(seconds: number): Election[] {
    return this.#all("SELECT * FROM elections WHERE closesAt < ? ORDER BY closesAt", seconds);
  }

  dropElection({ dao, proposalId }: Election): void {
    this.#run("DELETE FROM elections WHERE dao = ? AND proposalId = ?", dao, proposalId);
  }

  close(): void {
    this.#db.close();
  }

  #all<T>(sql: string, ...values: unknown[]): T[] {
    return this.#db.prepare(sql).all(...values) as T[];
  }

  #run(sql: string, ...values: unknown[]): void {
    this.#db.prepare(sql).run(...values);
  }
}
