import type { Signer } from "ethers";
import { LoIAccountFactory__factory } from "../abi/factories/contracts/accounts/LoIAccountFactory__factory";
import { deployContract } from "../chain";

/** Deploys the factory, with the accounts' code and the escrow. Its address is `accounts` in the network file. */
export async function deployAccounts(signer: Signer, verifier: string): Promise<string> {
  return (await deployContract(signer, new LoIAccountFactory__factory().getDeployTransaction(verifier))).address;
}
