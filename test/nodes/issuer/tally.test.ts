import { expect } from "chai";
import { hexlify, id as hash, toBeHex } from "ethers";
import { LoIBallotBox__factory } from "../../../client/abi/factories/contracts/ballots/LoIBallotBox__factory";
import { BallotBox, deployBallotBox, type Choice } from "../../../client/ballots";
import { BOX_REFUSALS } from "../../../client/ballots/refusals";
import { connectRpc, sendTransaction } from "../../../client/chain";
import { Network } from "../../../client/network";
import { issueTallyShare } from "../../../nodes/issuer/tally";
import { testChain, type TestChain } from "../../support/chain";
import { rejects } from "../../support/errors";
import { testNetwork, type TestNetwork } from "../../support/network";
import { rpcProxy } from "../dkg/support";

const HOUR = 3600;
const FINALITY = 2;
const [alice, bob, carol] = ["alice", "bob", "carol"].map((name) => hash(name));

describe("counting a secret election with the nodes", () => {
  let chain: TestChain, net: TestNetwork, box: BallotBox;
  let elections = 0n;
  before(async () => {
    chain = await testChain();
    net = await testNetwork({ chain, deployBox: deployBallotBox, finality: FINALITY });
    box = new BallotBox(chain.provider, net.file.ballotBox);
  });
  after(() => Promise.all([net.close(), chain.close()]));

  const abi = LoIBallotBox__factory.createInterface();
  const send = (name: any, ...values: any[]) =>
    sendTransaction(
      chain.wallet(5),
      { to: box.address, data: abi.encodeFunctionData(name, values as any) },
      { refusals: BOX_REFUSALS },
    );
  async function hold(...choices: Choice[]) {
    const id = { organiser: chain.wallet(5).address, number: ++elections };
    await send("open", id.number, (await chain.provider.getBlock("latest")).timestamp + HOUR);
    for (const [i, choice] of choices.entries()) {
      const voter = [alice, bob, carol][i];
      await send("cast", id.number, voter, await box.makeBallot(net.network, id, voter, choice));
    }
    return id;
  }
  const mine = (blocks: number) => chain.provider.send("hardhat_mine", [toBeHex(blocks).replace("0x0", "0x")]);
  const settle = async () => (await chain.skip(HOUR + 1), mine(FINALITY));
  const requestFor = ({ organiser, number }) => ({
    epoch: 1,
    chainId: 31337,
    box: box.address,
    organiser,
    number: toBeHex(number, 32).slice(2),
  });
  /** Node 1's answer to a request that no client would send. */
  async function ask(id, changes = {}) {
    const body = JSON.stringify({ ...requestFor(id), ...changes });
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${net.nodes[0].url}/v1/tally`, { method: "POST", headers, body });
    const reply: any = await response.json();
    return `${response.status} ${reply.error?.code ?? Object.keys(reply)}`;
  }

  it("shows the turnout at once, lets another device change a ballot, and proves the counts after the end", async () => {
    const id = await hold("for", "against", "abstain");
    expect(await box.election(id))
      .to.include({ status: "open", ballots: 3 })
      .and.not.have.property("counts");
    expect([await box.hasVoted(id, bob), await box.hasVoted(id, hash("dave"))]).to.deep.equal([true, false]);
    await mine(9);
    const elsewhere = new BallotBox(chain.provider, box.address.toLowerCase());
    const [change, late] = [
      await elsewhere.makeBallot(net.network, id, bob, "for", { change: true }),
      await box.makeBallot(net.network, id, bob, "abstain", { change: true }),
    ];
    await send("cast", id.number, bob, change);
    await rejects(send("cast", id.number, bob, late), "stale_ballot");
    await settle();
    await rejects(send("cast", id.number, bob, late), "election_closed");

    const counts = { for: 2, against: 0, abstain: 1 };
    const both = await Promise.all([6, 7].map((i) => box.tally(net.network, id, chain.wallet(i))));
    expect(both.map((each) => each.counts)).to.deep.equal([counts, counts]);
    expect(both.filter((each) => each.receipt)).to.have.length(1);
    expect(await box.election(id)).to.deep.include({ status: "counted", ballots: 3, counts });
    expect(await box.tally(net.network, id, chain.wallet(6))).to.deep.equal({ counts });
  });

  it("says why a ballot cannot be made", async () => {
    const id = await hold("for");
    await rejects(box.makeBallot(net.network, id, alice, "against"), "already_voted");
    await rejects(box.makeBallot(net.network, id, bob, "against", { change: true }), "not_voted");
    await rejects(box.makeBallot(net.network, id, bob, "toString" as any), "invalid_choice");
    await rejects(box.makeBallot(net.network, id, "0xb0b0", "for"), "invalid_encoding", /32 bytes/);
    await rejects(box.makeBallot(net.network, { ...id, number: 999n }, bob, "for"), "no_such_election");
    for (const number of [-1n, 2n ** 256n]) await rejects(box.election({ ...id, number }), "invalid_request");
    await rejects(box.hasVoted({ ...id, organiser: "dao.eth" }, bob), "invalid_address");
    await rejects(send("open", id.number, 2 ** 40), "election_exists");
    await rejects(
      new BallotBox(chain.provider, net.file.registry).makeBallot(net.network, id, bob, "for"),
      "not_a_ballot_box",
    );
    const keyless = new BallotBox(chain.provider, await deployBallotBox(chain.wallet(0), net.file.registry));
    await rejects(keyless.makeBallot(net.network, id, bob, "for"), "no_ballot_key");
  });

  it("gives no share while the election is open, or its end is not final", async () => {
    const id = await hold("for", "for", "against");
    await mine(FINALITY);
    expect(await ask(id)).to.equal("409 election_open");
    await rejects(box.prepareTally(net.network, id), "election_open");
    await chain.skip(HOUR + 1);
    await mine(FINALITY - 1);
    expect(await ask(id)).to.equal("409 election_not_final");
    await rejects(box.prepareTally(net.network, id), "election_not_final", /try again/);
    await mine(1);
    expect(await ask(id)).to.equal("200 share");
  });

  it("gives no share of one or two ballots, or of a cancelled election", async () => {
    const held = [await hold("for"), await hold("for", "against"), await hold("for", "for", "for")];
    await send("cancel", held[2].number);
    await settle();
    for (const id of held) {
      expect(await ask(id)).to.equal("403 election_void");
      await rejects(box.prepareTally(net.network, id), "election_void");
    }
  });

  describe("of an election that has ended", () => {
    const counts = { for: 1, against: 2, abstain: 0 };
    let id;
    before(async () => {
      id = await hold("against", "for", "against");
      await settle();
    });

    it("takes no point, voter or block from a request, and reads no other contract or chain", async () => {
      expect(await ask(id)).to.equal("200 share");
      for (const extra of [{ sum: hexlify(net.ballotKey.commitments[0]) }, { voter: alice }, { block: 5 }]) {
        expect(await ask(id, extra)).to.equal("400 invalid_request");
      }
      expect(await ask(id, { box: net.file.registry })).to.equal("403 wrong_ballot_box");
      expect(await ask(id, { chainId: 1 })).to.equal("403 wrong_ballot_box");
      expect(await ask(id, { organiser: box.address })).to.equal("404 no_such_election");
      expect(await ask(id, { epoch: 9 })).to.equal("409 wrong_epoch");
    });

    it("says what its operator must do if it has no box or no share", async () => {
      const keyring: any = { forEpoch: async () => ({}) };
      await rejects(issueTallyShare(keyring, undefined, requestFor(id)), "no_ballot_key", /key\.ballotBox/);
      const source = { provider: chain.provider, address: box.address };
      await rejects(issueTallyShare(keyring, source, requestFor(id)), "no_ballot_key", /no share/);
    });

    it("waits for a final block that has the box, and whose own time is past the end", async () => {
      const ballot = { share: net.ballotKey.shares[0], commitments: net.ballotKey.commitments };
      const share = (provider, finality) =>
        issueTallyShare(
          { forEpoch: async () => ({ ballot }) } as any,
          { provider, address: box.address, finality },
          requestFor(id),
        );
      expect(await share(chain.provider, "finalized")).to.have.property("share");
      await rejects(share(chain.provider, 10_000), "election_not_final");

      // This endpoint runs a call at a later time than that of the block which it names.
      const timestamp = toBeHex((await box.election(id)).closesAt.getTime() / 1000);
      const front = await rpcProxy(chain, async ({ method, params }) =>
        method === "eth_getBlockByNumber"
          ? { result: { ...(await chain.provider.send(method, params)), timestamp } }
          : undefined,
      );
      const provider = await connectRpc(front.url);
      await rejects(share(provider, 0), "election_not_final").finally(() => (provider.destroy(), front.close()));
    });

    it("names a lying node and goes on, and names all who failed when too few are left", async () => {
      // The honest nodes are heard only after the liar.
      let release: () => void;
      const named = new Promise<void>((resolve) => (release = resolve));
      const network = await Network.from(net.file, {
        fetch: async (url, init) => (url.startsWith(net.nodes[0].url) || (await named), fetch(url, init)),
      });
      const answers: string[] = [];
      const onAnswer = ({ index, code }) => (answers.push(`${index} ${code}`), release());
      net.ballotKey.shares[0].value += 1n;
      expect((await box.prepareTally(network, id, { onAnswer })).counts).to.deep.equal(counts);
      expect(answers.sort()).to.deep.equal(["1 invalid_share", "2 ok", "3 ok"]);

      await net.nodes[2].stop();
      const error = await rejects(box.prepareTally(network, id), "too_few_nodes", /node 1 .*false share/);
      expect(error.answers.map(({ code }) => code)).to.deep.equal(["invalid_share", "ok", "unreachable"]);
      net.ballotKey.shares[0].value -= 1n;
      await net.nodes[2].restart();
    });

    it("asks for patience when the nodes have not seen the end yet", async () => {
      const lagging = async () => Response.json({ error: { code: "election_open", message: "open" } }, { status: 409 });
      await rejects(box.prepareTally(await Network.from(net.file, { fetch: lagging }), id), "election_not_final");
    });

    it("does not take one node's share from another, or bytes that are no points", async () => {
      const fetchers = [
        (url: string, init) => fetch(url.replace(/^http:\/\/[^/]+/, net.nodes[1].url), init),
        async () => Response.json({ share: "c0".padEnd(352, "0") }),
      ];
      const seen = [];
      for (const each of fetchers) {
        const error = await rejects(
          box.prepareTally(await Network.from(net.file, { fetch: each }), id),
          "too_few_nodes",
        );
        seen.push(error.answers.map(({ code }) => code).join());
      }
      expect(seen).to.deep.equal(["invalid_share,ok,invalid_share", "invalid_share,invalid_share,invalid_share"]);
    });
  });
});
