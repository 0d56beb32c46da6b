import { getCreateAddress, type Provider, type Signer } from "ethers";
import { GovernorClone__factory } from "../abi/factories/contracts/dao/factory/GovernorClone__factory";
import { LoIFactory__factory } from "../abi/factories/contracts/dao/factory/LoIFactory__factory";
import { deployContract, explained } from "../chain";

/** Deploys a factory of DAOs for the tokens that `verifier` checks, in two transactions, and returns its address. */
export async function deployFactory(signer: Signer, verifier: string): Promise<string> {
  const governorCode = await deployContract(signer, new GovernorClone__factory().getDeployTransaction());
  const factory = new LoIFactory__factory().getDeployTransaction(verifier, governorCode.address);
  return (await deployContract(signer, factory)).address;
}

/** The `factoryPolls` of a network file: the one contract that the governors' shared code has created. */
export async function readFactoryPolls(provider: Provider, factory: string): Promise<string> {
  const from = await explained(() => LoIFactory__factory.connect(factory, provider).governorCode());
  return getCreateAddress({ from, nonce: 1 });
}
