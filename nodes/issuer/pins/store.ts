// Where pins outlast a crash: an SQLite file, or PostgreSQL for the replicas of one node.
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import Sqlite from "better-sqlite3";
import { Kysely, Migrator, PostgresDialect, SqliteDialect, type Dialect, type Migration } from "kysely";
import { Pool } from "pg";
import { LoIError } from "../../../client/errors";
import { systemCode } from "../../common/files";
import { POSTGRES_URL } from "./settings";

const TIMEOUT_MS = 5000;

/** Times are in milliseconds since 1970. PostgreSQL returns a bigint as text. */
interface Tables {
  loi_pins: { hash: string; reply_key: string; expires_at: number };
  loi_epochs: { network: string; epoch: number; first_seen_at: number };
}

const MIGRATIONS: Record<string, Migration> = {
  v1: {
    // SQLite runs a migration outside a transaction, so each step must bear repeating after a crash.
    async up({ schema }) {
      await schema
        .createTable("loi_pins")
        .ifNotExists()
        .addColumn("hash", "text", (column) => column.primaryKey())
        .addColumn("reply_key", "text", (column) => column.notNull())
        .addColumn("expires_at", "bigint", (column) => column.notNull())
        .execute();
      await schema.createIndex("loi_pins_expiry").ifNotExists().on("loi_pins").column("expires_at").execute();
      await schema
        .createTable("loi_epochs")
        .ifNotExists()
        .addColumn("network", "text")
        .addColumn("epoch", "integer")
        .addColumn("first_seen_at", "bigint", (column) => column.notNull())
        .addPrimaryKeyConstraint("loi_epochs_key", ["network", "epoch"])
        .execute();
    },
  },
};

export class PinStore {
  private constructor(private readonly db: Kysely<Tables>) {}

  static async open(database: string): Promise<PinStore> {
    const remote = POSTGRES_URL.test(database);
    const db = new Kysely<Tables>({ dialect: remote ? postgres(database) : sqlite(database) });
    const { error } = await new Migrator({
      db,
      provider: { getMigrations: () => Promise.resolve(MIGRATIONS) },
      migrationTableName: "loi_versions",
      migrationLockTableName: "loi_versions_lock",
    }).migrateToLatest();
    if (error === undefined) return new PinStore(db);
    await db.destroy();
    // The URL holds a password, and the driver's message could quote it.
    const what = remote ? "the PostgreSQL pin database" : `the pin database ${database}`;
    if (error instanceof Error && error.message.startsWith("corrupted migrations")) {
      throw new LoIError("unsupported_version", `${what} was written by a later release; upgrade this node`);
    }
    throw new LoIError(
      "pins_unavailable",
      `cannot open ${what} (${systemCode(error) ?? "no answer"}); check pins.database`,
    );
  }

  /** Records `replyKey` unless the hash has one, and returns the one that it has now. One statement, so races have one winner. */
  async claim(hash: string, replyKey: string, expiresAt: number): Promise<string> {
    const row = await this.db
      .insertInto("loi_pins")
      .values({ hash, reply_key: replyKey, expires_at: expiresAt })
      .onConflict((conflict) => conflict.column("hash").doUpdateSet({ hash }))
      .returning("reply_key")
      .executeTakeFirstOrThrow();
    return row.reply_key;
  }

  async find(hash: string): Promise<string | undefined> {
    const row = await this.db.selectFrom("loi_pins").select("reply_key").where("hash", "=", hash).executeTakeFirst();
    return row?.reply_key;
  }

  /** Drops expired pins, and returns how many are left. */
  async sweep(now: number): Promise<number> {
    await this.db.deleteFrom("loi_pins").where("expires_at", "<", now).execute();
    const counting = this.db.selectFrom("loi_pins").select((row) => row.fn.countAll().as("count"));
    return Number((await counting.executeTakeFirstOrThrow()).count);
  }

  async seenAt(network: string, epoch: number): Promise<number | undefined> {
    const rows = this.db.selectFrom("loi_epochs").select("first_seen_at");
    const row = await rows.where("network", "=", network).where("epoch", "=", epoch).executeTakeFirst();
    return row && Number(row.first_seen_at);
  }

  /** When an epoch was first seen, which is `now` if this is the first time. */
  async firstSeen(network: string, epoch: number, now: number): Promise<number> {
    const row = await this.db
      .insertInto("loi_epochs")
      .values({ network, epoch, first_seen_at: now })
      .onConflict((conflict) => conflict.columns(["network", "epoch"]).doUpdateSet({ epoch }))
      .returning("first_seen_at")
      .executeTakeFirstOrThrow();
    return Number(row.first_seen_at);
  }

  close(): Promise<void> {
    return this.db.destroy();
  }
}

function sqlite(path: string): Dialect {
  const open = (): Sqlite.Database => {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    const database = new Sqlite(path, { timeout: TIMEOUT_MS });
    database.pragma("journal_mode = WAL");
    // A pin must be on the disk before its receipt is sent.
    database.pragma("synchronous = FULL");
    return database;
  };
  return new SqliteDialect({ database: () => Promise.resolve().then(open) });
}

function postgres(connectionString: string): Dialect {
  const pool = new Pool({ connectionString, connectionTimeoutMillis: TIMEOUT_MS, query_timeout: TIMEOUT_MS });
  // A connection that breaks is replaced, and the next query reports any lasting fault. Unheard, it would end the process.
  pool.on("error", () => undefined).on("connect", (client) => client.on("error", () => undefined));
  return new PostgresDialect({ pool });
}
