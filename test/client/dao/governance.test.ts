import { expect } from "chai";
import { Dao, presets } from "../../../client/dao";
import { defaultRoll } from "../../../client/dao/deploy-options";
import { meaningOf } from "../../../client/dao/meaning";
import { NO_CALL } from "../../../client/dao/proposals";
import { governorAbi, membershipAbi } from "../../../client/dao/transactions";
import { Identity } from "../../../client/identity/identity";
import { rejects } from "../../support/errors";
import { mpk, tokenFor } from "../../support/keys";
import { anyAddress, daoWorld, month, PERIOD, policy, tokenOf, type DaoWorld } from "./support";

const DAY = 86_400;

describe("running a DAO", () => {
  let world: DaoWorld, dao: Dao, undo;
  const as = (name: string) => world.as(dao, name);
  const texts = async (own: Dao, number: number, options?) =>
    (await own.describe(await own.proposal(number), options)).map(({ text }) => text);
  before(async () => {
    world = await daoWorld();
    dao = await world.found();
    await world.join(dao, "bob");
  });
  beforeEach(async () => (undo = await world.snapshot()));
  afterEach(() => undo());
  after(() => world.chain.close());

  it("is founded in one relayed action, and found by its domain", async () => {
    const { network, chain, relayer } = world;
    const found = (options, sending: object = { relayer }, on = network) =>
      Dao.found(on, chain.provider, tokenOf("carol"), { name: "Lunch", policy, ...options }, sending);
    const { dao: lunch } = await found({ executionDelay: DAY });
    expect(await lunch.member(tokenOf("carol").identity)).to.include({
      account: lunch.accountOf(tokenOf("carol")).address,
      live: true,
    });
    expect(await lunch.status()).to.include({ executionDelay: DAY, roll: "open", members: 1 });
    const { receipts } = await Dao.deploy(network, chain.wallet(1), { name: "No founder", policy });
    expect(receipts).to.have.length(1);
    const listed = await Dao.list(network, chain.provider, " Dave@OldCrypto.com");
    expect(listed.map(({ name, founder }) => `${name} by ${founder}`)).to.deep.equal([
      "OldCrypto by alice@oldcrypto.com",
      "Lunch by carol@oldcrypto.com",
    ]);
    expect(await Dao.list(network, chain.provider, "elsewhere.example")).to.deep.equal([]);

    await rejects(found({ treasury: 1n }), "invalid_request", /relayer/);
    await rejects(found({}, {}), "no_signer");
    await rejects(found({ policy: presets.domain({ domain: "other.com" }) }), "wrong_identity");
    await rejects(found({ allSecret: true }), "no_ballot_box");
    await rejects(found({}, { relayer }, { ...network, factory: undefined }), "no_factory");
    await rejects(found({}, { relayer }, { ...network, factory: anyAddress() }), "wrong_network");
  });

  it("locks no ether behind a token that no one can get", async () => {
    const offer = (name: string, options: string[], more = {}) => ({ name, options, ...more }) as any;
    const offers = [offer("google", ["group", "anonymous", "scope"]), offer("okta", ["group"], { domains: ["a.com"] })];
    const network = { ...world.network, providers: async () => offers };
    const hopeless: [any, RegExp][] = [
      [presets.domain({ domain: "oldcrypto.com", provider: "gogle" }), /no provider gogle; it offers google, okta/],
      [presets.pseudonymous({ domain: "gmail.com" }), /gmail.com is none/],
      [presets.pseudonymous({ domain: "oldcrypto.com", provider: "facebook+google" }), /joint/],
      [presets.pseudonymous({ domain: "a.com", provider: "okta" }), /"anonymous"/],
      [presets.domain({ domain: "b.com", provider: "okta" }), /does not vouch/],
      [presets.domain({ domain: "outlook.com" }), /does not vouch/],
      [presets.age({ country: "it", year: 2990 }), /born/],
      [presets.citizens({ country: "us" }), /dic.us/],
    ];
    const deploy = (each) => Dao.deploy(network, world.chain.wallet(1), { name: "x", policy: each, treasury: 1n });
    const before = await world.chain.provider.getBlockNumber();
    for (const [each, reason] of hopeless) await rejects(deploy(each), "invalid_policy", reason);
    expect(await world.chain.provider.getBlockNumber()).to.equal(before);
    expect((await (await deploy(policy)).dao.status()).treasury).to.equal(1n);
  });

  it("opens the roll by default only where identities are hard to get", () => {
    const open = [
      policy,
      presets.listed(),
      presets.citizens({ country: "it" }),
      presets.pseudonymous({ domain: "a.com" }),
    ];
    const closed = [
      presets.domain({ domain: "gmail.com" }),
      presets.balance({ wei: 1n }),
      presets.friends({ minimum: 9n, domain: "a.com" }),
    ];
    expect([...open, ...closed].map(defaultRoll).join()).to.equal("open,open,open,open,closed,closed,closed");
  });

  it("counts a latecomer, and keeps a vote through a renewal and changes", async () => {
    const { relayer, paid, chain } = world;
    await chain.skip(22 * DAY - 300);
    const { number } = await as("alice").propose({ title: "Lunch" }, { relayer });
    await rejects(as("carol").vote(number, "for", paid), "not_eligible", /join the DAO/);
    await world.join(dao, "carol");
    await as("carol").vote(number, "for", { relayer, reason: "I am hungry" });
    await rejects(as("bob").changeVote(number, "for", paid), "not_voted");
    await rejects(as("bob").vote(number, "for", { reason: "x".repeat(1025) }), "invalid_request");
    await as("bob").vote(number, "for", paid);
    const { hash } = await as("bob").changeVote(number, "abstain", paid);

    await chain.skip(300);
    await world.join(dao, "bob", month.add(1));
    const april = world.as(dao, "bob", month.add(1));
    await rejects(as("bob").changeVote(number, "for", paid), "not_eligible");
    await rejects(april.vote(number, "for", paid), "already_voted", /can be changed/);
    await april.changeVote(number, "against", { relayer, reason: "Too dear" });
    const liar = { submit: async () => ({ hash }) };
    await rejects(april.changeVote(number, "abstain", { relayer: liar }), "transaction_failed");

    const proposal = await dao.proposal(number, { viewer: tokenOf("bob").identity });
    expect(proposal).to.deep.include({ quorum: 2, turnout: 2, votes: { for: 1, against: 1, abstain: 0 } });
    expect(proposal.viewer).to.deep.equal({ status: "voted", choice: "against" });
    const [bob, carol] = await dao.votes(proposal);
    expect([bob, carol].map(({ choice, changed }) => [choice, changed])).to.deep.equal([
      ["against", true],
      ["for", false],
    ]);
    expect((await dao.names([bob.memberId])).get(bob.memberId).name).to.equal("bob@oldcrypto.com");
    const reader = [tokenFor(dao.readerIdentity(month))];
    expect(dao.readReason(proposal, bob, reader)).to.deep.equal({ status: "open", text: "Too dear" });
    expect(dao.readReason(proposal, bob, []).status).to.equal("locked");
    expect(dao.readReason(proposal, { ...bob, reason: carol.reason }, reader).status).to.equal("unreadable");
    await chain.skip(PERIOD);
    expect(await dao.proposal(number)).to.include({ state: "defeated", failure: "quorum" });
  });

  it("changes its settings, and then waits, closes the roll and lets proposals expire", async () => {
    const { paid, chain } = world;
    const number = await world.pass(dao, { settings: { quorumPercent: 30, executionDelay: DAY, roll: "closed" } });
    const described = await dao.describe(await dao.proposal(number));
    expect(described.map(({ kind, warning }) => kind + !!warning).join()).to.equal("governancetrue,governancetrue");
    expect(described[0].text).to.contain("lasts 10 minutes; the quorum is 30%");
    expect(described[1].text).to.contain("after 1 day; the roll is closed");
    await dao.execute(number, paid);
    expect(await dao.status()).to.include({
      quorumPercent: 30,
      executionDelay: DAY,
      roll: "closed",
      votingPeriod: PERIOD,
    });

    const next = (await as("alice").propose({ title: "Later" }, paid)).number;
    await world.join(dao, "carol");
    await rejects(as("carol").vote(next, "for", paid), "not_eligible", /when it was proposed/);
    await as("bob").vote(next, "for", paid);
    await chain.skip(PERIOD + 1);
    const { executableAt, state } = await dao.proposal(next);
    expect(state).to.equal("queued");
    await rejects(dao.execute(next, paid), "not_executable", new RegExp(executableAt.toISOString()));
    await chain.skip(31 * DAY);
    await rejects(dao.execute(next, paid), "not_executable", /expired/);
    const { warnings } = await dao.simulate({ title: "x", settings: { minimumVotes: 9 } });
    expect(warnings[0].message).to.contain("would need 9 votes, and only 3 could vote");
    await rejects(dao.simulate({ title: "x", settings: { quorumPercent: 0 } }), "invalid_proposal");
  });

  it("lets a proposer withdraw, and a proposal cancel one that has passed", async () => {
    const { paid, relayer } = world;
    const { number } = await as("alice").propose({ title: "Oops" }, paid);
    await rejects(as("bob").cancel(number, paid), "cannot_cancel");
    await as("alice").cancel(number, { relayer });
    await rejects(as("bob").vote(number, "for", paid), "voting_closed", /canceled/);
    const passed = await world.pass(dao, {});
    const veto = (await as("alice").propose({ title: "Stop", cancel: [passed] }, paid)).number;
    for (const name of ["alice", "bob"]) await as(name).vote(veto, "for", paid);
    expect((await dao.proposal(veto)).state).to.equal("succeeded");
    await as("bob").changeVote(veto, "for", { ...paid, reason: "Still sure" });
    expect(await texts(dao, veto)).to.deep.equal([`Cancels proposal ${passed}`]);
    await dao.execute(veto, paid);
    await rejects(dao.execute(passed, paid), "not_executable", /canceled/);
  });

  it("takes no decoy for a cancellation or an expulsion", async () => {
    const { id } = await as("alice").propose({ title: "The target" }, world.paid);
    const call = (to: string, abi, name: string, ...values) => ({
      to,
      value: 0n,
      data: abi.encodeFunctionData(name, values),
    });
    const cancel = (account = dao.address, signature = "0x") =>
      call(dao.address, governorAbi, "cancelProposal", id, account, signature);
    const expel = (...names: string[]) => call(dao.membership, membershipAbi, "expel", names);
    const names = ["Bob", "bob ", "bob\u200b", "bob@oldcrypto.com, carol"];
    const decoys = [
      cancel(anyAddress()),
      cancel(dao.address, "0x00"),
      expel(),
      ...names.map((name) => expel("carol", name)),
    ];
    const kinds = (await dao.describe({ calls: [cancel(), expel("bob"), ...decoys] })).map(({ kind }) => kind);
    expect(kinds).to.deep.equal(["governance", "governance", ...decoys.map(() => "unknown")]);

    // A call that does nothing still makes a cancellation wait for the delay.
    const { number } = await as("alice").propose({ title: "Stop", calls: [cancel(), NO_CALL] }, world.paid);
    const slowed = await dao.describe(await dao.proposal(number));
    expect(slowed).to.have.length(2);
    expect(slowed[0].warning).to.contain("may come too late");
    expect((await dao.describe({ calls: [cancel()] }))[0].warning).not.to.contain("too late");
  });

  it("reads no later function into a call to a DAO of the first release", () => {
    const data = governorAbi.encodeFunctionData("cancelProposal", [1, dao.address, "0x"]);
    const expel = membershipAbi.encodeFunctionData("expel", [["bob"]]);
    const calls = [
      { to: dao.address, value: 0n, data },
      { to: dao.membership, value: 0n, data: expel },
    ];
    const acts = (polls?: string) => calls.map((call) => meaningOf({ ...dao, polls }, call).act);
    expect([acts(anyAddress()), acts()]).to.deep.equal([
      ["cancel", "expel"],
      ["unknown", "unknown"],
    ]);
  });

  it("expels and readmits", async () => {
    const { paid } = world;
    const bob = tokenOf("bob").identity;
    expect((await dao.simulate({ title: "x", expel: ["bbo@oldcrypto.com"] })).warnings[0].code).to.equal(
      "never_joined",
    );
    await rejects(dao.simulate({ title: "x", expel: ["bob@other.com"] }), "wrong_identity");
    await rejects(dao.simulate({ title: "x", addMembers: ["bob@other.com"] }), "invalid_proposal");
    const number = await world.pass(dao, { expel: [" Bob@OldCrypto.com"] });
    expect(await texts(dao, number)).to.deep.equal(["Expels bob@oldcrypto.com"]);
    await dao.execute(number, paid);
    const { member, admitted } = await dao.overview({ viewer: bob });
    expect({ ...member, admitted }).to.include({ expelled: true, live: false, admitted: false });
    await rejects(world.join(dao, "bob"), "expelled");
    await rejects(as("bob").propose({ title: "x" }, paid), "not_a_member");
    await dao.execute(await world.pass(dao, { readmit: [member.id] }), paid);
    await world.join(dao, "bob");
    expect(await dao.member(bob)).to.include({ expelled: false, live: true });
  });

  it("admits only a list, which proposals change", async () => {
    const { network, chain, paid } = world;
    const options = { policy: presets.listed(), members: ["Alice@oldcrypto.com", "zed@gmail.com", "zed@gmail.com"] };
    await rejects(world.found({ ...options, members: ["zed@gmail.com"] }), "not_listed");
    await rejects(world.found({ ...options, minimumVotes: 3 }), "too_few_voters");
    await rejects(world.found({ members: options.members }), "invalid_policy");
    const board = await world.found(options);
    await rejects(world.join(board, "bob"), "not_listed");
    const number = await world.pass(board, { addMembers: ["bob@oldcrypto.com"], removeMembers: ["zed@gmail.com"] });
    expect(await texts(board, number)).to.deep.equal([
      "Adds to the list: bob@oldcrypto.com",
      "Takes off the list: zed@gmail.com",
    ]);
    const listedFor = async (who: string) =>
      (await Dao.list(network, chain.provider, who)).map(({ address }) => address);
    expect(await listedFor("zed@gmail.com")).to.deep.equal([board.address]);
    await board.execute(number, paid);
    await world.join(board, "bob");
    expect(await board.listedAddresses()).to.deep.equal(["alice@oldcrypto.com", "bob@oldcrypto.com"]);
    expect(await listedFor("zed@gmail.com")).to.deep.equal([]);
    expect(await listedFor("bob@oldcrypto.com")).to.deep.equal([board.address, dao.address]);
    const many = ["alice@oldcrypto.com", ...Array.from({ length: 99 }, (_, i) => `member${i}@example.com`)];
    expect(await (await world.found({ ...options, members: many })).listedAddresses()).to.deep.equal(many);
    await rejects(world.found({ ...options, members: [...many, "one@more.com"] }), "invalid_policy");
    const alone = await Dao.deploy({ mpk }, chain.wallet(1), { name: "No factory", ...options });
    expect(await alone.dao.listedAddresses()).to.deep.equal(["alice@oldcrypto.com", "zed@gmail.com"]);
  });

  it("names pseudonyms to readers, flags a name shown twice, and expels by name", async () => {
    const { network, chain, paid, relayer } = world;
    const subject = (digit: number) => `s:${String(digit).repeat(64)}@oldcrypto.com`;
    const mask = (digit: number) => tokenFor(Identity.from({ subject: subject(digit), anonymous: true, month }));
    const options = { name: "Private", policy: presets.pseudonymous({ domain: "oldcrypto.com", scope: "s" }) };
    const { dao: own } = await Dao.found(network, chain.provider, mask(1), options, {
      relayer,
      nameplate: tokenOf("alice"),
    });
    for (const [digit, name] of [
      [2, "bob"],
      [3, undefined],
      [4, "bob"],
    ] as const) {
      await own.withSigner(own.accountOf(mask(digit))).join(mask(digit), { ...paid, nameplate: name && tokenOf(name) });
    }
    const tokens = (identity: Identity) => tokenFor(identity);
    const [newest] = (await own.members({ tokens, limit: 1 })).items;
    expect(newest).to.include({ name: "bob@oldcrypto.com", duplicate: true });
    const shown = async (page) => (await own.members(page)).items.map(({ name, nameplate }) => name ?? nameplate);
    expect(await shown({ tokens })).to.deep.equal([
      "bob@oldcrypto.com",
      false,
      "bob@oldcrypto.com",
      "alice@oldcrypto.com",
    ]);
    expect(await shown({})).to.deep.equal([true, false, true, true]);

    const expel = (name: string, more: object = { tokens }) => own.simulate({ title: "x", expel: [name] }, more);
    expect((await expel("alice@oldcrypto.com")).calls[0].text).to.equal(`Expels alice@oldcrypto.com (${subject(1)})`);
    await rejects(expel("bob@oldcrypto.com"), "ambiguous_name", /s:4444/);
    await rejects(expel("carol@oldcrypto.com"), "not_a_member");
    await rejects(expel("s:carol@oldcrypto.com"), "invalid_subject");
    await rejects(expel("alice@oldcrypto.com", {}), "not_a_member");
    await rejects(as("carol").join(tokenOf("carol"), { nameplate: tokenOf("carol") }), "invalid_request");
  });
});
