import { expect } from "chai";
import { id as hash } from "ethers";
import { LoIBallotBox__factory } from "../../client/abi/factories/contracts/ballots/LoIBallotBox__factory";
import { BallotBox, type Choice } from "../../client/ballots";
import { sendTransaction } from "../../client/chain";
import { useFastCurve } from "../../client/crypto/fast";
import { toHex } from "../../client/encoding/bytes";
import { Network } from "../../client/network";
import { readBallotKey } from "../../client/network/ballot-keys";
import { testRegistry } from "../nodes/dkg/support";
import { testChain } from "../support/chain";

const DAY = 86_400;
const providers = { google: { type: "google", audiences: ["unused"] } };

describe("a secret election that spans a resharing", () => {
  const running: (() => Promise<unknown>)[] = [];
  after(async () => {
    for (const stop of running.reverse()) await stop();
  });

  it("is counted by the new nodes, for a client that knew only the old ones", async () => {
    await useFastCurve();
    const chain = await testChain();
    running.push(chain.close);
    const net = await testRegistry(chain, 2, 2, { dealt: true, box: true, servers: 4 });
    const network = await Network.connect(chain.provider, net.registry);
    const box = new BallotBox(chain.provider, net.ballotBox);
    const ballotKey = toHex(await readBallotKey(chain.provider, net.ballotBox));
    const organiser = chain.wallet(9);
    const contract = LoIBallotBox__factory.connect(box.address, organiser);
    const id = { organiser: organiser.address, number: 1n };
    const vote = async (name: string, choice: Choice, change = false) => {
      const ballot = await box.makeBallot({ ballotKey }, id, hash(name), choice, { change });
      await sendTransaction(organiser, contract.cast.populateTransaction(1, hash(name), ballot));
    };

    const closesAt = (await chain.provider.getBlock("latest")).timestamp + DAY;
    await sendTransaction(organiser, contract.open.populateTransaction(1, closesAt));
    await vote("alice", "against");
    await vote("bob", "against");
    // Node 1 leaves, two join, and the threshold rises.
    const plan = net.plan(1, 3, [2, 3, 4]);
    await Promise.all([1, 2, 3, 4].map((i) => net.run(i, plan)));
    await vote("carol", "abstain");
    await vote("dave", "for");
    await vote("alice", "for", true);
    await chain.skip(DAY + 1);

    for (const i of [2, 3, 4]) running.push((await net.startNode(i, { providers })).stop);
    expect(network.committee.epoch).to.equal(1);
    const helpers: number[] = [];
    await box.tally(network, id, organiser, { onAnswer: ({ index, code }) => code === "ok" && helpers.push(index) });
    expect((await box.election(id)).counts).to.deep.equal({ for: 2, against: 1, abstain: 1 });
    expect([network.committee.epoch, [...new Set(helpers)].sort()]).to.deep.equal([2, [2, 3, 4]]);
  });
});
