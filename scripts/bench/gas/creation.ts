import { getCreateAddress, ZeroAddress, type TransactionRequest } from "ethers";
import { DaoGovernor__factory } from "../../../client/abi/factories/contracts/dao/DaoGovernor__factory";
import { DaoMembership__factory } from "../../../client/abi/factories/contracts/dao/DaoMembership__factory";
import { deployContract } from "../../../client/chain";
import type { Bench } from "./bench";
import { BenchDao, DAY, DOMAIN, newFactory, newPseudonym, PSEUDONYMS } from "./dao";

const TARGET = 550_000;

export async function measureCreation(bench: Bench): Promise<void> {
  const factory = await newFactory(bench);
  bench.record("create a DAO and admit its founder, relayed", (await BenchDao.found(bench, factory)).gas, TARGET);
  const hidden = await BenchDao.found(bench, factory, { policy: PSEUDONYMS, founder: newPseudonym() });
  bench.record("the same with pseudonyms", hidden.gas, TARGET);

  const listOf = async (length: number): Promise<number> => {
    const list = Array.from({ length }, (_, i) => `member${i}@list${length}.example`);
    return (await BenchDao.found(bench, factory, { policy: { ...DOMAIN, suffix: "" }, list, founder: list[0] })).gas;
  };
  const [one, eleven] = [await listOf(1), await listOf(11)];
  bench.record("the same with a list of one address", one);
  bench.record("each further address on the list", Math.ceil((eleven - one) / 10));

  const deploy = async (what: string, request: Promise<TransactionRequest>): Promise<string> => {
    const { address, receipt } = await deployContract(bench.payer, request);
    bench.record(`deploy ${what}, with no factory`, receipt.gasUsed);
    return address;
  };
  const governor = getCreateAddress({ from: bench.payer.address, nonce: (await bench.payer.getNonce()) + 1 });
  const policy = { ...DOMAIN, minimum: 0n, isAnonymous: false, validityMonths: 3 };
  const membership = await deploy(
    "DaoMembership",
    new DaoMembership__factory().getDeployTransaction(await factory.verifier(), policy, [], governor),
  );
  const settings = { votingDelay: 0, votingPeriod: DAY, quorumPercent: 50, minimumVotes: 1 };
  const rules = { executionDelay: DAY, openRoll: true, secretOnly: false, ballotBox: ZeroAddress };
  await deploy(
    "DaoGovernor",
    new DaoGovernor__factory().getDeployTransaction("OldCrypto", membership, 0, settings, rules),
  );
}
