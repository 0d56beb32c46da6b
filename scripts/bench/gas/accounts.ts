// A relayer sends the very transaction that a paying wallet does.
import { hexlify, parseEther } from "ethers";
import { Account, Accounts, deployAccounts } from "../../../client/accounts";
import { randomBytes } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import type { Month } from "../../../client/identity/month";
import { MONTH, type Bench } from "./bench";

export async function measureAccounts(bench: Bench): Promise<void> {
  const { provider, payer } = bench;
  const accounts = await Accounts.open(provider, await deployAccounts(payer, await bench.deployVerifier()));
  const alice = { subject: "alice@oldcrypto.com" };
  const pay = async (): Promise<bigint> => (await accounts.pay(payer, { to: alice, amount: parseEther("1") })).gasUsed;
  const send = async (to: string, month: Month = MONTH): Promise<bigint> => {
    const account = new Account(accounts, bench.tokenFor(Identity.from({ ...alice, month })), { signer: payer });
    return (await account.send({ to, amount: parseEther("0.1") })).gasUsed;
  };
  const [{ address: payee }, unused] = [await bench.account(), (): string => hexlify(randomBytes(20))];

  bench.record("Payment of ether into the escrow", await pay());
  bench.record("First relayed transfer, with deployment and claim", await send(unused()), 400_000);
  bench.record("Relayed transfer of ether", await send(payee), 200_000);
  bench.record("Relayed transfer to an address never used", await send(unused()));
  bench.record("Payment of ether to an account in use", await pay());
  await bench.skipTo(MONTH.add(1).start);
  bench.record("Relayed transfer, as the first of a month", await send(payee, MONTH.add(1)), 200_000);
}
