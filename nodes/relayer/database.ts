// Opens the relayer's database, and brings one of an earlier release up to date.
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import Database from "better-sqlite3";
import { LoIError, messageOf } from "../../client/errors";
import { systemCode } from "../common/files";

/** Each step takes the database to the next version, from 0. */
const STEPS = [
  `CREATE TABLE owner (account TEXT NOT NULL);
   CREATE TABLE actions (
     id TEXT PRIMARY KEY, dao TEXT NOT NULL, member TEXT NOT NULL, action TEXT NOT NULL,
     status TEXT NOT NULL, at INTEGER NOT NULL, nonce INTEGER, hash TEXT, code TEXT, message TEXT
   );
   CREATE INDEX actions_by_status ON actions (status, at);
   CREATE TABLE transactions (hash TEXT PRIMARY KEY, nonce INTEGER NOT NULL, raw TEXT NOT NULL, at INTEGER NOT NULL);
   CREATE TABLE charges (member TEXT NOT NULL, gas INTEGER NOT NULL, at INTEGER NOT NULL, nonce INTEGER);
   CREATE INDEX charges_by_member ON charges (member, at);`,

  `ALTER TABLE actions RENAME TO jobs;
   ALTER TABLE jobs RENAME member TO sender;
   ALTER TABLE jobs RENAME action TO body;
   ALTER TABLE jobs ADD kind TEXT NOT NULL DEFAULT 'actions';
   UPDATE jobs SET body = '{"dao":"' || dao || '","action":' || body || '}';
   ALTER TABLE jobs DROP dao;
   ALTER TABLE charges RENAME member TO budget;
   ALTER TABLE charges ADD share REAL NOT NULL DEFAULT 1;
   UPDATE charges SET share = 1.0 / (SELECT count(*) FROM charges AS c WHERE c.nonce = charges.nonce) WHERE nonce NOT NULL;
   INSERT INTO charges SELECT 'total', gas, at, nonce, share FROM charges;
   CREATE TABLE elections (
     dao TEXT NOT NULL, proposalId TEXT NOT NULL, closesAt INTEGER NOT NULL, PRIMARY KEY (dao, proposalId)
   );
   CREATE TABLE cursors (name TEXT PRIMARY KEY, block INTEGER NOT NULL);`,
];

/** @param account The chain and address that pay. Nonces mean nothing for any other. */
export function openDatabase(path: string, account: string): Database.Database {
  const db = openExclusively(path);
  try {
    db.transaction(() => claim(db, path, account))();
  } catch (error) {
    db.close();
    throw error;
  }
  return db;
}

function claim(db: Database.Database, path: string, account: string): void {
  const version = db.pragma("user_version", { simple: true }) as number;
  if (version > STEPS.length) {
    throw new LoIError("unsupported_version", `${path} has version ${version}; upgrade to open it`);
  }
  for (const step of STEPS.slice(version)) db.exec(step);
  db.pragma(`user_version = ${STEPS.length}`);
  if (version === 0) db.prepare("INSERT INTO owner VALUES (?)").run(account);
  const owner = db.prepare("SELECT account FROM owner").pluck().get() as string;
  if (owner !== account) {
    throw new LoIError("invalid_config", `${path} belongs to ${owner}, not to ${account}; name another database`);
  }
}

/** Two relayers on one database would give one nonce to two transactions. The lock ends with the process. */
function openExclusively(path: string): Database.Database {
  let db: Database.Database | undefined;
  try {
    mkdirSync(dirname(path), { recursive: true });
    db = new Database(path, { timeout: 1000 });
    return db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT");
  } catch (error) {
    db?.close();
    const reason = systemCode(error) === "SQLITE_BUSY" ? "another relayer is using it" : messageOf(error);
    throw new LoIError("file_error", `cannot open the database ${path}: ${reason}`);
  }
}
