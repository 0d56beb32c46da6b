import { expect } from "chai";
import { deployBallotBox } from "../../client/ballots";
import { Dao, presets } from "../../client/dao";
import { testChain, type TestChain } from "../support/chain";
import { loi } from "../support/cli";
import { testNetwork, type TestNetwork } from "../support/network";

const HOUR = 3600;

describe("loi dao tally", () => {
  let chain: TestChain, net: TestNetwork, env;
  async function staff(rules = {}) {
    const options = { name: "Staff", policy: presets.domain({ domain: "oldcrypto.com" }), votingPeriod: HOUR };
    const { dao } = await Dao.deploy(net.network, chain.wallet(0), { ...options, ...rules });
    const members = [5, 6, 7].map((i) => dao.withSigner(chain.wallet(i)));
    for (const [i, name] of ["alice", "bob", "carol"].entries())
      await members[i].join(await net.token(`${name}@oldcrypto.com`));
    return { dao, members };
  }
  before(async () => {
    chain = await testChain();
    net = await testNetwork({ chain, deployBox: deployBallotBox });
    const { dao, members } = await staff();
    for (const secret of [true, true, false]) await members[0].propose({ title: "A question", secret });
    for (const [i, choice] of (["for", "against", "for"] as const).entries()) await members[i].vote(1, choice);
    await members[0].vote(2, "for");
    await chain.skip(HOUR + 1);
    env = net.env({ dao: dao.address });
  });
  after(() => Promise.all([net.close(), chain.close()]));
  const tally = (...args: string[]) => loi(["dao", "tally", ...args], { env });

  it("names a lying node, counts once enough are honest, and then repeats the counts", async () => {
    net.ballotKey.shares[0].value += 1n;
    await net.nodes[2].stop();
    const failed = await tally("1");
    expect(failed).to.include({ status: 1, stdout: "" });
    expect(failed.stderr).to.match(/node 1 .* sent a false share; tell its operator[^]*node 3 .*unreachable/);

    await net.nodes[2].restart();
    const counted = await tally("1");
    expect(counted).to.include({ status: 0, stdout: "2 for, 1 against, 0 abstaining\n" });
    expect(counted.stderr).to.match(/proposal 1 was counted \([\d,]+ gas\), and is succeeded/);
    const again = JSON.parse((await tally("1", "--json")).stdout);
    expect(again).to.deep.equal({ state: "succeeded", votes: { for: 2, against: 1, abstain: 0 } });
  });

  it("says why a vote with one ballot, or a public one, is not counted", async () => {
    const [few, open] = [await tally("2"), await tally("3")];
    expect([few.status, open.status]).to.deep.equal([1, 1]);
    expect(few.stderr).to.include("fewer than three ballots");
    expect(open.stderr).to.include("votes are public");
  });

  it("offers a way out to a DAO whose votes are all secret and no longer counted", async () => {
    const { dao, members } = await staff({ allSecret: true });
    await members[0].propose({ title: "A question" });
    for (const member of members) await member.vote(1, "for");
    await Promise.all(net.nodes.map((node) => node.stop()));
    await chain.skip(HOUR + 1);
    const run = (...args: string[]) => tally("1", "--dao", dao.address, ...args);
    expect((await run()).stderr).to.match(/if it is still not counted at .*--relax-secrecy/);
    await chain.skip(30 * 24 * HOUR);
    expect((await run()).stderr).to.match(/has expired uncounted.*--relax-secrecy/);
    expect(await run("--relax-secrecy")).to.include({ status: 0 });
    expect((await dao.status()).allSecret).to.equal(false);
  });
});
