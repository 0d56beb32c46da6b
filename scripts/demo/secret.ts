// A private DAO: pseudonyms on the chain, names for members, and a vote whose ballots are never opened.
import { Dao, presets, type Choice } from "../../client/dao";
import { BrowserLogin } from "../../client/login/browser";
import type { Network } from "../../client/network";
import type { NodeAnswer } from "../../client/network/ask";
import { signInAs } from "../../nodes/dev/browser";
import type { Devnet } from "../devnet/devnet";
import { ensure, refusal, step } from "./steps";

const HOUR = 3600;
const VOTES: [name: string, choice: Choice][] = [
  ["Alice", "for"],
  ["Bob", "for"],
  ["Carol", "against"],
  ["Dave", "abstain"],
  ["Erin", "against"],
];

/** Node 1 is dead by now. */
export async function secretStory(devnet: Devnet, network: Network): Promise<void> {
  const payer = await devnet.fundedWallet();
  const policy = presets.pseudonymous({ domain: "oldcrypto.com" });
  const settings = { name: "OldCrypto staff", policy, votingPeriod: HOUR, allSecret: true };
  const { dao, receipts } = await Dao.deploy(network, payer, settings);
  step("Deploy a private DAO, with pseudonyms and secret ballots", ...receipts);

  const voters = [];
  for (const [name, choice] of VOTES) {
    const started = await BrowserLogin.start(network, { redirectUri: "http://127.0.0.1/" });
    const login = await started.next(await signInAs(`${name.toLowerCase()}@oldcrypto.com`, started.step.url));
    ensure(login !== undefined, "the login takes one step");
    const pseudonym = await network.requestToken(login, dao.memberRequest().options);
    const own = dao.withSigner(dao.accountOf(pseudonym));
    const joined = await own.join(pseudonym, { payer });
    const named = await own.postNameplate(await network.requestToken(login), { payer });
    step(`${name} joins under a pseudonym, and posts a nameplate`, joined, named);
    voters.push({ name, choice, login, own });
  }
  const [alice, , , , erin] = voters;
  ensure(alice !== undefined && erin !== undefined, "five have joined");
  const reader = await network.requestToken(alice.login, dao.readerRequest().options);
  const [newest] = (await dao.members({ tokens: () => reader })).items;
  ensure(newest?.name === "erin@oldcrypto.com", "Alice reads Erin's nameplate");
  step(`Alice sees ${newest.name}, where the chain has only\n    ${newest.subject}`);

  const proposed = await alice.own.propose({ title: "A four-day week", text: "From next quarter." }, { payer });
  const { number } = proposed;
  step("Alice proposes a four-day week", proposed);
  for (const { name, choice, own } of voters)
    step(`${name} casts a secret ballot`, await own.vote(number, choice, { payer }));
  step("Erin changes hers", await erin.own.changeVote(number, "for", { payer }));
  step(`Anyone sees that ${(await dao.proposal(number)).turnout} have voted`);
  await refusal("No one can count them yet", dao.tally(number), "election_open");

  await devnet.provider.send("evm_increaseTime", [HOUR + 1]);
  await devnet.provider.send("evm_mine", []);
  const answers: NodeAnswer[] = [];
  const counted = await dao.tally(number, { onAnswer: (answer) => answers.push(answer) });
  const helpers = answers.filter(({ code }) => code === "ok").map(({ index }) => index);
  ensure(counted !== undefined && !helpers.includes(1), "the two live nodes count the vote");
  step(`An hour on, with node 1 dead, nodes ${helpers.sort().join(" and ")} open the sum alone`, counted);
  const { votes, state } = await dao.proposal(number);
  ensure(votes.for === 3 && votes.against === 1 && votes.abstain === 1 && state === "succeeded", "the count is right");
  step(`The chain checked the proofs: ${votes.for} for, ${votes.against} against, ${votes.abstain} abstaining`);
}
