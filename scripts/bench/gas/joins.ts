import { presets, type DaoPolicy } from "../../../client/dao";
import { MONTH, type Bench } from "./bench";
import { BenchDao, newFactory, newPseudonym, PSEUDONYMS } from "./dao";

const TARGET = 230_000;
const BATCH = 32;

export async function measureJoins(bench: Bench): Promise<void> {
  const factory = await newFactory(bench);
  const { dao } = await BenchDao.found(bench, factory);
  const alice = await bench.account();
  bench.record("first join", await dao.join("alice", alice), TARGET);
  bench.record("first join, relayed", await dao.join("bob", await bench.account(), { relayed: true }));
  const batch = await dao.joinBatch(Array.from({ length: BATCH }, (_, i) => `member${i}`));
  bench.record(`join in a batch of ${BATCH}, relayed, all told`, Math.ceil(batch / BATCH), 112_000);

  const others: [what: string, policy: DaoPolicy, founder: string, name: string][] = [
    ["a pseudonym", PSEUDONYMS, newPseudonym(), newPseudonym()],
    ["a balance", presets.balance({ wei: 10n ** 18n }), bench.payer.address, alice.address],
    ["an identity card", presets.age({ country: "it", year: 1990 }), "RSSMRA90A01H501W", "BNCLRA91B41F205X"],
  ];
  for (const [what, policy, founder, name] of others) {
    const other = await BenchDao.found(bench, factory, { policy, founder });
    bench.record(`first join with ${what}`, await other.dao.join(name, alice), TARGET);
  }
  const list = ["founder@oldcrypto.com", "alice@elsewhere.example"] as const;
  const policy = { provider: "google", prefix: "", suffix: "", anonymous: false };
  const listed = await BenchDao.found(bench, factory, { policy, list: [...list], founder: list[0] });
  bench.record("first join from a list", await listed.dao.join(list[1], alice), TARGET);

  const month = MONTH.add(1);
  await bench.skipTo(month.start);
  bench.record("first join, as the first of a month", await dao.join("erin", await bench.account(), { month }), TARGET);
  bench.record("renewal", await dao.join("alice", alice, { month }));
  bench.record("move to a new account", await dao.join("bob", await bench.account(), { month }));
}
