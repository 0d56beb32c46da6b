// Random joins, moves, lapses, expulsions, votes, changes, replays and executions, on the chain and in a plain model.
import { expect } from "chai";
import fc from "fast-check";
import { ethers, network } from "hardhat";
import { Month } from "../../../client/identity/month";
import { chainNow, DAY, isolated, mineAt } from "../support";
import { Model, type Terms } from "./model";
import {
  ABSTAIN,
  AGAINST,
  callOf,
  CANCELED,
  EXECUTED,
  EXPIRED,
  FOR,
  found,
  newFactory,
  outcome,
  QUEUED,
  type TestDao,
} from "./support";

const NAMES = ["alice", "bob", "carol", "dave"];
const ACCOUNTS = 6;
const STEPS = 50;

const name = fc.constantFrom(...NAMES);
const account = fc.nat(ACCOUNTS - 1);
const pick = fc.nat(999);
const support = fc.constantFrom(FOR, FOR, FOR, FOR, AGAINST, ABSTAIN);
const kindOf = (kind: string, weight: number, fields = {}) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }),
});
const step = fc.oneof(
  kindOf("join", 6, { name, account }),
  kindOf("wait", 4, { days: fc.constantFrom(4, 7, 7, 11, 11, 22, 40) }),
  kindOf("propose", 4, { name, effect: fc.record({ kind: fc.constantFrom("pay", "expel", "expel"), name }) }),
  kindOf("vote", 6, { pick, ballots: fc.array(fc.tuple(name, account, support), { minLength: 4, maxLength: 4 }) }),
  kindOf("replay", 2, { pick }),
  kindOf("cancel", 1, { pick, account }),
  kindOf("execute", 1),
);

/** Takes each step in both, and compares them. */
class Run {
  readonly proposals: any[] = [];
  /** Every ballot that was ever signed, taken or not. */
  readonly ballots: (() => Promise<string>)[] = [];

  constructor(
    readonly dao: TestDao,
    readonly model: Model,
    readonly signers: any[],
    readonly see: (what: string) => void,
  ) {}

  async both(inModel: () => string, onChain: () => Promise<unknown>): Promise<string> {
    await network.provider.send("evm_setNextBlockTimestamp", [++this.model.now]);
    const expected = inModel();
    expect(await outcome(onChain())).to.equal(expected);
    return expected;
  }

  async join({ name, account }) {
    const { model } = this;
    const kind = !model.months.has(name)
      ? "join"
      : !model.live().includes(name)
        ? "return"
        : model.accountOf(name) === account
          ? "renewal"
          : "move";
    const result = await this.both(
      () => model.join(name, account, Month.of(model.now * 1000)),
      () => this.dao.join(name, this.signers[account]),
    );
    this.see(`${kind}: ${result}`);
  }

  async wait({ days }) {
    await mineAt((this.model.now += days * DAY));
    await this.execute();
  }

  async propose({ name, effect: asked }) {
    const { model, dao } = this;
    const account = model.accountOf(name) ?? 0;
    const [outcast] = model.expelled;
    const effect = outcast && asked.kind !== "pay" ? { kind: "admit", name: outcast } : asked;
    const calls = effect.kind === "pay" ? [] : [callOf(dao.membership, effect.kind, [effect.name])];
    await this.both(
      () => model.propose(account, effect),
      async () => this.proposals.push(await dao.propose(this.signers[account], ...calls)),
    );
  }

  async vote({ pick, ballots }) {
    const { model, dao } = this;
    const index = this.recent(pick);
    if (index < 0) return;
    const [poll, { id }] = [model.polls[index], this.proposals[index]];
    for (const [name, stranger, support] of ballots) {
      const account = model.accountOf(name) ?? stranger;
      const [signer, holder] = [this.signers[account], model.holders.get(account)];
      const counter = poll.votes.get(holder)?.length ?? 0;
      const message = {
        dao: dao.address,
        proposalId: id,
        voter: signer.address,
        support,
        counter,
        nonce: 0,
        reason: "0x",
      };
      const signature = await dao.sign(signer, counter === 0 ? "Ballot" : "VoteChange", message);
      const send = () =>
        counter === 0
          ? dao.governor.castVoteBySig(id, support, signer, signature)
          : dao.polls.changeVote(message, signature);
      this.ballots.push(() => this.both(() => model.vote(poll, account, support, counter), send));
      const kind = counter > 0 ? "change" : poll.liveAtStart.has(holder) ? "vote" : "late vote";
      this.see(`${kind}: ${await this.ballots.at(-1)()}`);
    }
  }

  async replay({ pick }) {
    for (const send of this.ballots.slice(-4 - (pick % 8)).slice(0, 4)) this.see(`replay: ${await send()}`);
  }

  async cancel({ pick, account }) {
    const index = this.recent(pick);
    if (index < 0) return;
    const poll = this.model.polls[index];
    const sender = pick % 3 === 0 ? account : (this.model.accountOf(poll.proposer) ?? account);
    await this.both(
      () => this.model.cancel(poll, sender),
      () => this.proposals[index].cancel(this.signers[sender]),
    );
  }

  async execute() {
    for (const [index, poll] of [...this.model.polls.entries()].slice(-4)) {
      const state = this.model.state(poll);
      const result = await this.both(() => this.model.execute(poll), this.proposals[index].execute);
      this.see(result === "ok" ? `${poll.effect.kind}: ok` : `execution refused in state ${state}`);
    }
  }

  recent(pick: number): number {
    return this.proposals.length - 1 - (pick % 4 === 0 ? 1 : 0);
  }

  async compare(from: number) {
    const { model, dao } = this;
    expect([await dao.membership.liveCount(), await ethers.provider.getBalance(dao.address)]).to.deep.equal([
      model.live().length,
      100 - model.paid,
    ]);
    for (const [index, poll] of [...model.polls.entries()].slice(from)) {
      const { against, inFavour, abstaining, quorum } = await this.proposals[index].status();
      expect([against, inFavour, abstaining, quorum, await this.proposals[index].state()]).to.deep.equal([
        ...model.counts(poll),
        model.quorum(poll),
        model.state(poll),
      ]);
    }
  }
}

describe("a DAO against a plain model", () => {
  let factory, signers;
  isolated(async () => ([factory, signers] = [await newFactory(), (await ethers.getSigners()).slice(1)]));

  it("agrees on every refusal, tally, quorum, state and payment", async () => {
    const seen = new Set<string>();
    let runs = 0;
    const property = fc.asyncProperty(fc.array(step, { minLength: STEPS, maxLength: STEPS }), async (steps: any[]) => {
      const run = runs++;
      const terms: Terms = {
        openRoll: run % 2 === 0,
        validityMonths: run % 4 < 2 ? 2 : 1,
        quorumPercent: [34, 50, 60][run % 3],
        minimumVotes: run === 1 ? 2 : 1,
        votingPeriod: 20 * DAY,
        executionDelay: 3 * DAY,
      };
      // Each run starts at noon on a month's second day, so that it does not depend on how long the last one took.
      const month = Month.of((await chainNow()) * 1000).add(1);
      await mineAt(month.start / 1000 + 1.5 * DAY);
      const { validityMonths } = terms;
      const dao = await found(
        factory,
        { alice: signers[0], bob: signers[1] },
        { policy: { validityMonths }, settings: terms, rules: terms },
      );
      const model = new Model(terms);
      await mineAt((model.now = month.start / 1000 + 1.6 * DAY));
      model.join("alice", 0, month);
      model.join("bob", 1, month);
      const both = new Run(dao, model, signers, (what) => seen.add(what));
      for (const each of steps) {
        await both[each.kind](each);
        await both.compare(-2);
      }
      await both.compare(0);
    });
    await fc.assert(property, { seed: 321, numRuns: 4, endOnFailure: true, unbiased: true });

    const taken = ["join", "renewal", "move", "return", "vote", "late vote", "change", "pay", "expel", "admit"];
    expect([...seen]).to.include.members([
      ...taken.map((what) => `${what}: ok`),
      ...["join: NotAdmitted", "vote: NotEligible", "late vote: NotEligible"],
      ...["replay: WrongCounter", "replay: GovernorAlreadyCastVote"],
      ...[QUEUED, EXPIRED, CANCELED, EXECUTED].map((state) => `execution refused in state ${state}`),
    ]);
  });
});
