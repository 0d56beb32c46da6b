// Where pins outlast a crash: an SQLite file, or PostgreSQL for the replicas of one node.
import type { Kysely, Migration } from "kysely";
import { hasCode, LoIError } from "../../../client/errors";
import { openDatabase } from "../../common/database";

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
    const layout = { what: "pin database", versions: "loi_versions", migrations: MIGRATIONS };
    try {
      return new PinStore(await openDatabase<Tables>(database, layout));
    } catch (error) {
      if (!hasCode(error, "database_unavailable")) throw error;
      throw new LoIError("pins_unavailable", `${error.message}; check pins.database`);
    }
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
