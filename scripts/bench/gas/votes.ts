import { hexlify, id, type Signer, type Wallet } from "ethers";
import { LoIGovernor__factory } from "../../../client/abi/factories/contracts/dao/LoIGovernor__factory";
import { ENVELOPE_OVERHEAD } from "../../../client/crypto/envelope";
import type { Action, VoteAction } from "../../../client/dao/actions";
import { signChange, signProposal, signSecretVote, signVote } from "../../../client/dao/signing";
import { electionOf, sealedDescription, sealedIdOf, transactionFor } from "../../../client/dao/transactions";
import { ballotContext, CIPHERTEXT_BYTES, encryptBallot } from "../../../client/ballots/ballot";
import { concat, randomBytes } from "../../../client/encoding/bytes";
import { MONTH, type Bench } from "./bench";
import { newBox } from "./box";
import { BenchDao, DAY, DEADLINE, newFactory } from "./dao";

const [VOTE_TARGET, SECRET_TARGET] = [97_000, 230_000];
const CROWD = 256;
const BATCH = 64;

/** The contracts never look inside an envelope, so random bytes of its length cost the same. */
const envelopeOf = (bytes: number): string => hexlify(randomBytes(ENVELOPE_OVERHEAD + bytes));

export async function measureVotes(bench: Bench): Promise<void> {
  const { box, key } = await newBox(bench, 2, 3);
  const ballotBox = await box.getAddress();
  const { dao } = await BenchDao.found(bench, await newFactory(bench), { ballotBox });
  const polls = await LoIGovernor__factory.connect(dao.address, bench.provider).polls();
  const place = { chainId: dao.chainId, address: dao.address, membership: dao.membership, polls };
  const send = async (action: Action | Promise<Action>, sender?: Signer): Promise<number> =>
    bench.gasOf(transactionFor(place, await action), sender);
  const member = async (name: string): Promise<{ name: string; wallet: Wallet; joinGas: number }> => {
    const wallet = await bench.account();
    return { name, wallet, joinGas: await dao.join(name, wallet) };
  };
  type Member = Awaited<ReturnType<typeof member>>;
  const [alice, bob] = [await member("alice"), await member("bob")];

  const calls = [{ to: bench.payer.address, value: "1", data: "0x" }];
  const propose = async (secret: boolean): Promise<{ proposalId: string; description: string; gas: number }> => {
    const dated = { year: MONTH.year, month: MONTH.month, deadline: DEADLINE };
    const draft = {
      account: alice.wallet.address,
      name: alice.name,
      calls,
      envelope: envelopeOf(500),
      ...(secret && { secret }),
      ...dated,
    };
    const action = await signProposal(place, draft, alice.wallet);
    return {
      proposalId: sealedIdOf(action).toString(),
      description: sealedDescription(action),
      gas: await send(action),
    };
  };
  const plain = await propose(false);
  bench.record("proposal with a payment and 500 bytes of text, relayed", plain.gas);
  const voteOf = ({ wallet }: Member): Pick<VoteAction, "account" | "proposalId" | "choice"> => ({
    account: wallet.address,
    proposalId: plain.proposalId,
    choice: "for",
  });
  const relayedVote = (who: Member, reason?: string): Promise<number> =>
    send(signVote(place, { ...voteOf(who), reason }, who.wallet));

  bench.record("vote", await send(signVote(place, voteOf(alice)), alice.wallet), VOTE_TARGET);
  bench.record("vote, relayed", await relayedVote(bob), VOTE_TARGET);
  const carol = await member("carol");
  const fewVoters = await relayedVote(carol);
  bench.record("vote, relayed, by one who joined after the proposal", fewVoters, VOTE_TARGET);
  bench.record("the same with a reason of 100 bytes", await relayedVote(await member("david"), envelopeOf(100)));
  const change = signChange(place, { ...voteOf(bob), choice: "abstain", counter: 1 }, bob.wallet);
  bench.record("changed vote, relayed", await send(change), VOTE_TARGET);

  const secret = await propose(true);
  bench.record("the same proposal, secret", secret.gas);
  const election = { ...electionOf(place, secret.proposalId), chainId: BigInt(dao.chainId), box: ballotBox };
  const ballotOf = ({ name }: Member, counter: number): Uint8Array =>
    encryptBallot(key.commitments[0] ?? new Uint8Array(), ballotContext(election, id(name), counter), "for");
  const cast = ({ wallet }: Member, ballot: Uint8Array): Promise<number> =>
    send(
      signSecretVote(
        place,
        { account: wallet.address, proposalId: secret.proposalId, ballot: hexlify(ballot) },
        wallet,
      ),
    );
  const first = ballotOf(alice, 0);
  bench.record("secret vote, relayed, the first", await cast(alice, first), SECRET_TARGET);
  const erin = await member("erin");
  bench.record("secret vote, relayed, by one who joined after", await cast(erin, ballotOf(erin, 0)), SECRET_TARGET);
  const second = concat(ballotOf(alice, 1), first.subarray(0, CIPHERTEXT_BYTES));
  bench.record("changed secret vote, relayed", await cast(alice, second), SECRET_TARGET);

  for (let joined = 0; joined < CROWD; joined += BATCH) {
    await dao.joinBatch(Array.from({ length: BATCH }, (_, i) => `member${joined + i}`));
  }
  const frank = await member("frank");
  bench.record(`join after ${CROWD} more members`, frank.joinGas, Math.floor(carol.joinGas * 1.01));
  bench.record(`vote after ${CROWD} more members`, await relayedVote(frank), Math.floor(fewVoters * 1.01));

  await bench.gasOf({ to: dao.address, value: 1n });
  await bench.skipTo(MONTH.start + 20 * DAY * 1000);
  bench.record(
    "execution of a payment",
    await send({ type: "execute", calls, descriptionHash: id(plain.description) }),
  );
}
