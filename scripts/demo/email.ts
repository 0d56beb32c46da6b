// The main story: a company's DAO, joined by logging in. No member has a wallet or any ether.
import { formatEther, parseEther, Wallet, type Signer } from "ethers";
import type { Token } from "../../client/crypto/token";
import { Dao, presets } from "../../client/dao";
import { explained } from "../../client/dao/contract-errors";
import { signJoin } from "../../client/dao/signing";
import { transactionFor } from "../../client/dao/transactions";
import { BrowserLogin } from "../../client/login/browser";
import type { Network } from "../../client/network";
import { signInAs } from "../../nodes/dev/browser";
import type { Devnet } from "../devnet/devnet";
import { ensure, refusal, step } from "./steps";

const HOUR = 3600;

interface Tokens {
  token: Token;
  groupToken: Token;
}

async function logIn(network: Network, email: string): Promise<Tokens> {
  const started = await BrowserLogin.start(network, { redirectUri: "http://127.0.0.1/" });
  const login = await started.next(await signInAs(email, started.step.url));
  ensure(login !== undefined, "the login takes one step");
  const [token, groupToken] = [await network.requestToken(login), await network.requestToken(login, { group: true })];
  step(`${email} logs in, and gets a personal token and the domain's`);
  return { token, groupToken };
}

export async function emailStory(devnet: Devnet, network: Network): Promise<void> {
  const paid = { payer: await devnet.fundedWallet() };
  const skipAnHour = async (): Promise<void> => {
    await devnet.provider.send("evm_increaseTime", [HOUR + 1]);
    await devnet.provider.send("evm_mine", []);
  };
  step("Deploy the registry and the verifier of a 2-of-3 network", { gasUsed: devnet.registryGas });

  const alice = await logIn(network, "alice@oldcrypto.com");
  const charter = {
    name: "OldCrypto",
    policy: presets.domain({ domain: "oldcrypto.com" }),
    treasury: parseEther("10"),
  };
  const rules = { votingPeriod: HOUR, executionDelay: HOUR, minimumVotes: 3 };
  const { dao, receipt } = await Dao.found(network, devnet.provider, alice.token, { ...charter, ...rules }, paid);
  step("Alice joins a DAO that she founds, with 10 ether; a sponsor pays all gas", receipt);
  const as = ({ token }: Tokens): Dao => dao.withSigner(dao.accountOf(token));

  const bob = await logIn(network, "bob@oldcrypto.com");
  const [listed] = await Dao.list(network, devnet.provider, "bob@oldcrypto.com");
  ensure(listed?.address === dao.address, "the directory has the DAO");
  step(`Bob finds ${listed.name} in the directory, founded by ${listed.founder}`);
  step("Bob joins", await as(bob).join(bob.token, paid));
  const eve = await logIn(network, "eve@elsewhere.example");
  await refusal("Eve, an outsider, is refused", as(eve).join(eve.token, paid), "wrong_identity");
  const forged = joinAs("eve", eve.token, dao, await devnet.fundedWallet());
  await refusal("She asks the contract directly, and it refuses too", forged, "invalid_signature");

  const payment = { to: Wallet.createRandom().address, wei: parseEther("2") };
  const content = { title: "Pay for the audit", text: "Two ether, for a review of our contracts." };
  const proposed = await as(alice).propose({ ...content, payment }, paid);
  step("Alice posts a proposal, encrypted to oldcrypto.com; it needs three votes", proposed);
  const proposal = await dao.proposal(proposed.number);
  const [read, [call]] = [dao.read(proposal, [bob.groupToken]), await dao.describe(proposal)];
  ensure(read.status === "open" && read.text === content.text, "Bob reads the proposal");
  step(`Bob reads it\n    "${read.title}": ${read.text}\n    ${call?.text}`);
  const locked = dao.read(proposal, [eve.token, eve.groupToken]);
  ensure(locked.status === "locked", "Eve cannot read the proposal");
  step(`Eve cannot read it\n    it is locked for ${locked.identity.describe()}`);

  await devnet.nodes[0]?.stop("SIGKILL");
  step("Node 1 is killed");
  const carol = await logIn(network, "carol@oldcrypto.com");
  step("Carol still joins", await as(carol).join(carol.token, paid));

  step("Alice votes for the proposal", await as(alice).vote(proposal, "for", paid));
  const reason = "Is one review enough?";
  step("Bob votes against it, with an encrypted reason", await as(bob).vote(proposal, "against", { ...paid, reason }));
  const onHisPhone = await logIn(network, "bob@oldcrypto.com");
  step(
    "On that second device he is the same member, and changes his vote",
    await as(onHisPhone).changeVote(proposal, "for", paid),
  );
  step("Carol joined after it was made, and her vote counts", await as(carol).vote(proposal, "for", paid));

  await skipAnHour();
  const { state, votes, quorum } = await dao.proposal(proposal.number);
  ensure(state === "queued" && votes.for === 3, "it passes with Carol's vote");
  step(`An hour later it has passed: ${votes.for} for, ${votes.against} against, with a quorum of ${quorum}`);
  await refusal("It cannot be executed during its delay", dao.execute(proposal, paid), "not_executable");
  await skipAnHour();
  step("After another hour, anyone can execute it", await dao.execute(proposal, paid));
  ensure((await devnet.provider.getBalance(payment.to)) === payment.wei, "the treasury pays");
  const left = await devnet.provider.getBalance(dao.address);
  step(`The treasury paid ${formatEther(payment.wei)} ether, and holds ${formatEther(left)}`);
}

/** A join that skips the client's own check of the policy. */
async function joinAs(name: string, token: Token, dao: Dao, wallet: Signer): Promise<unknown> {
  const join = await signJoin(dao, token, { name, account: await wallet.getAddress(), nonce: 0n, deadline: 2 ** 40 });
  return explained(() => wallet.call(transactionFor(dao, join)));
}
