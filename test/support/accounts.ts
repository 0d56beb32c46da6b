import { ContractFactory } from "ethers";
import { LoIVerifier__factory } from "../../client/abi/factories/contracts/crypto/LoIVerifier__factory";
import { QuirkyAsset__factory } from "../../client/abi/factories/test/contracts/accounts/AccountMocks.sol/QuirkyAsset__factory";
import { Account, Accounts, deployAccounts, type GasPayer } from "../../client/accounts";
import { useFastCurve } from "../../client/crypto/fast";
import { Identity } from "../../client/identity/identity";
import { Month } from "../../client/identity/month";
import { createLogger } from "../../nodes/common/log";
import { relayerConfigSchema } from "../../nodes/relayer/config";
import { startRelayer } from "../../nodes/relayer/relayer";
import type { TestChain } from "./chain";
import { scratch } from "./cli";
import { mpk, tokenFor } from "./keys";

/** Deploys a TypeChain factory's contract, or a published artifact's, from `wallet(0)`. */
export async function deploy(chain: TestChain, { abi, bytecode }: any, ...args: unknown[]): Promise<any> {
  return (await new ContractFactory(abi, bytecode, chain.wallet(0)).deploy(...args)).waitForDeployment();
}

/** An ERC-20 of six decimals, QUSD. */
export async function deployAsset(chain: TestChain, holder: string, amount: bigint) {
  const asset = await deploy(chain, QuirkyAsset__factory);
  await (await asset.mint(holder, amount)).wait();
  return asset;
}

/** Accounts under the master key of the known answers, whose tokens need no nodes. */
export async function testAccounts(chain: TestChain) {
  await useFastCurve();
  const verifier = (await deploy(chain, LoIVerifier__factory, mpk.toEvm())).target as string;
  const accounts = await Accounts.open(chain.provider, await deployAccounts(chain.wallet(0), verifier), mpk);
  const token = async (subject: string, fields = {}) => {
    const month = Month.of((await accounts.now()) * 1000);
    return tokenFor(Identity.from({ subject, month, ...fields }));
  };
  const account = async (subject: string, payer: GasPayer = { signer: chain.wallet(1) }) =>
    new Account(accounts, await token(subject), payer);
  return { accounts, verifier, token, account };
}

export type TestAccounts = Awaited<ReturnType<typeof testAccounts>>;

/** A relayer with this `accounts` section, which pays from `wallet(18)`. */
export function startAccountRelayer(chain: TestChain, accounts: object) {
  const server = { port: 0, requestsPerMinute: 100_000 };
  const config = relayerConfigSchema(scratch()).parse({ server, rpc: chain.url, daos: "all", accounts });
  return startRelayer(config, { signer: chain.wallet(18), provider: chain.provider, log: createLogger("silent") });
}
