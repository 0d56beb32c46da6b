// The main story: a company's DAO, joined by logging in.
import { formatEther, parseEther, Wallet } from "ethers";
import type { Token } from "../../client/crypto/token";
import { Dao, presets } from "../../client/dao";
import { explained } from "../../client/dao/contract-errors";
import { signJoin } from "../../client/dao/signing";
import { transactionFor } from "../../client/dao/transactions";
import { BrowserLogin } from "../../client/login/browser";
import type { Network } from "../../client/network/network";
import { signInAs } from "../../nodes/dev/browser";
import type { Devnet } from "../devnet/devnet";
import { ensure, refusal, step } from "./steps";

const HOUR = 3600;

interface Person {
  dao: Dao;
  token: Token;
  groupToken: Token;
}

export async function emailStory(devnet: Devnet, network: Network): Promise<void> {
  step("Deploy the registry and the verifier of a 2-of-3 network", { gasUsed: devnet.registryGas });
  const { dao, receipts } = await Dao.deploy(network, await devnet.fundedWallet(), {
    name: "OldCrypto",
    policy: presets.domain({ domain: "oldcrypto.com" }),
    votingPeriod: HOUR,
    treasury: parseEther("10"),
  });
  step("Deploy a DAO for oldcrypto.com, with 10 ether in its treasury", ...receipts);

  const logIn = async (email: string): Promise<Person> => {
    const started = await BrowserLogin.start(network, { redirectUri: "http://127.0.0.1/" });
    const login = await started.next(await signInAs(email, started.step.url));
    ensure(login !== undefined, "the login takes one step");
    const [token, groupToken] = [await network.requestToken(login), await network.requestToken(login, { group: true })];
    step(`${email} logs in, and gets a personal token and the domain's`);
    return { dao: dao.withSigner(await devnet.fundedWallet()), token, groupToken };
  };

  const alice = await logIn("alice@oldcrypto.com");
  step("Alice joins", await alice.dao.join(alice.token));
  const bob = await logIn("bob@oldcrypto.com");
  step("Bob joins", await bob.dao.join(bob.token));
  const eve = await logIn("eve@elsewhere.example");
  await refusal("Eve, an outsider, is refused", eve.dao.join(eve.token), "wrong_identity");
  await refusal(
    "She asks the contract directly, and it refuses too",
    joinAs("eve", eve.token, dao, devnet),
    "invalid_signature",
  );

  const payment = { to: Wallet.createRandom().address, wei: parseEther("2") };
  const content = { title: "Pay for the audit", text: "Two ether, for a review of our contracts." };
  const proposed = await alice.dao.propose({ ...content, payment });
  step("Alice posts a proposal, encrypted to oldcrypto.com", proposed);
  const proposal = await bob.dao.proposal(proposed.number);
  const read = bob.dao.read(proposal, [bob.groupToken]);
  ensure(read.status === "open" && read.text === content.text, "Bob reads the proposal");
  step(`Bob reads it\n    "${read.title}": ${read.text}`);
  const locked = eve.dao.read(proposal, [eve.token, eve.groupToken]);
  ensure(locked.status === "locked", "Eve cannot read the proposal");
  step(`Eve cannot read it\n    it is locked for ${locked.identity.describe()}`);

  await devnet.nodes[0]?.stop("SIGKILL");
  step("Node 1 is killed");
  const carol = await logIn("carol@oldcrypto.com");
  step("Carol still joins", await carol.dao.join(carol.token));

  step("Alice votes for the proposal", await alice.dao.vote(proposal, "for"));
  step("Bob votes for it", await bob.dao.vote(proposal, "for"));
  step("Carol joined after it was made, and votes too", await carol.dao.vote(proposal, "for"));
  await devnet.provider.send("evm_increaseTime", [HOUR + 1]);
  await devnet.provider.send("evm_mine", []);
  step("The chain's clock moves on an hour, and Carol executes the proposal", await carol.dao.execute(proposal));
  ensure((await devnet.provider.getBalance(payment.to)) === payment.wei, "the treasury pays");
  const left = await devnet.provider.getBalance(dao.address);
  step(`The treasury paid ${formatEther(payment.wei)} ether, and holds ${formatEther(left)}`);
}

/** A join that skips the client's own check of the policy. */
async function joinAs(name: string, token: Token, dao: Dao, devnet: Devnet): Promise<unknown> {
  const wallet = await devnet.fundedWallet();
  const join = await signJoin(dao, token, { name, account: wallet.address, nonce: 0n, deadline: 2 ** 40 });
  return explained(() => wallet.sendTransaction(transactionFor(dao, join)));
}
