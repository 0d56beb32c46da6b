import { Wallet } from "ethers";
import { LoIVerifier__factory, SampleCoin__factory } from "../../../client/abi";
import { deployAccounts } from "../../../client/accounts/deploy";
import { useFastCurve } from "../../../client/crypto/fast";
import { Dao, deployFactory, presets, type DeployOptions } from "../../../client/dao";
import { actionSchema } from "../../../client/dao/actions";
import { governorAbi, transactionFor } from "../../../client/dao/transactions";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { testChain } from "../../support/chain";
import { mpk, tokenFor } from "../../support/keys";

export const PERIOD = 600;
export const month = new Month(2030, 3);
export const policy = presets.domain({ domain: "oldcrypto.com" });
export const anyAddress = () => Wallet.createRandom().address;

/** `alice` is alice@oldcrypto.com. */
export const tokenOf = (name: string, when = month) =>
  tokenFor(Identity.from({ subject: name.includes("@") ? name : `${name}@oldcrypto.com`, month: when }));

/** A chain with a factory and accounts. Members have the accounts of their tokens, and no ether. */
export async function daoWorld() {
  await useFastCurve();
  const chain = await testChain({ startsAt: new Date("2030-03-10") });
  const bank = chain.wallet(0);
  const verifier = await (await new LoIVerifier__factory(bank).deploy(mpk.toEvm())).getAddress();
  const network = { mpk, factory: await deployFactory(bank, verifier), accounts: await deployAccounts(bank, verifier) };
  const paid = { payer: bank };
  const as = (dao: Dao, name: string, when = month) => dao.withSigner(dao.accountOf(tokenOf(name, when)));
  const join = (dao: Dao, name: string, when = month) => as(dao, name, when).join(tokenOf(name, when), paid);

  /** Takes actions as JSON, as a real relayer does, and knows nothing else of the DAO. */
  const relayer = {
    async submit(address: string, sent: unknown) {
      const action = actionSchema.parse(JSON.parse(JSON.stringify(sent)));
      const read = async (name: any) =>
        governorAbi.decodeFunctionResult(
          name,
          await chain.provider.call({ to: address, data: governorAbi.encodeFunctionData(name) }),
        )[0];
      const dao =
        action.type === "found"
          ? { membership: "" }
          : { membership: await read("membership"), polls: await read("polls") };
      return chain.wallet(9).sendTransaction({ ...transactionFor({ address, ...dao }, action), gasLimit: 5_000_000 });
    },
  };

  return {
    chain,
    network,
    verifier,
    paid,
    relayer,
    as,
    join,
    /** Alice founds it. */
    async found(options: Partial<DeployOptions> = {}) {
      const all = { name: "OldCrypto", policy, votingPeriod: PERIOD, ...options };
      return (await Dao.found(network, chain.provider, tokenOf("alice"), all, paid)).dao;
    },
    /** Alice proposes it, and it passes by the votes of `voters`. */
    async pass(dao: Dao, draft: object, voters = ["alice"]) {
      const { number } = await as(dao, "alice").propose({ title: "x", ...draft }, paid);
      for (const name of voters) await as(dao, name).vote(number, "for", paid);
      await chain.skip(PERIOD + 1);
      return number;
    },
    coin: async (holder: string, amount: bigint, symbol = "USDC") =>
      new SampleCoin__factory(bank).deploy(symbol, 6, holder, amount),
    /** Returns the function that goes back to now. */
    snapshot: async () => {
      const id = await chain.provider.send("evm_snapshot", []);
      return () => chain.provider.send("evm_revert", [id]);
    },
  };
}

export type DaoWorld = Awaited<ReturnType<typeof daoWorld>>;
