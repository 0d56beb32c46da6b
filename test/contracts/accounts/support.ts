import { ethers } from "hardhat";
import { accountDomain, EXECUTE_TYPES, executionsOf } from "../../../client/accounts/operation";
import { loginSigner } from "../../../client/accounts/signing";
import { Identity } from "../../../client/identity/identity";
import { tokenFor } from "../../support/keys";

export const ALICE = { provider: "google", subject: "alice@oldcrypto.com" };

export const login = (month, fields = {}) => loginSigner(tokenFor(Identity.from({ ...ALICE, month, ...fields })));

/** The arguments of `executeSigned`. `changes` says what is signed; by default, what the account expects. */
export async function signCalls(account, signer, calls = [], changes: any = {}) {
  const { chainId = 31337, address = account.target, deadline = 2 ** 40 } = changes;
  const message = { calls: executionsOf(calls), nonce: changes.nonce ?? (await account.nonce()), deadline };
  return [message.calls, deadline, await signer.signTypedData(accountDomain(chainId, address), EXECUTE_TYPES, message)];
}

export async function createAccount(factory, { provider, subject }): Promise<any> {
  await factory.create(provider, subject);
  return ethers.getContractAt("LoIAccount", await factory.accountOf(provider, subject));
}

export async function impersonate(address: string) {
  await ethers.provider.send("hardhat_setBalance", [address, "0xffffffffffffffff"]);
  return ethers.getImpersonatedSigner(address);
}
