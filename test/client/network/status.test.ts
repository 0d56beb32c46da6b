import { expect } from "chai";
import { Network } from "../../../client/network";
import { networkStatus } from "../../../client/network/status";
import { testNetwork } from "../../support/network";

describe("a network's status", () => {
  it("shows a dead node, a node with another's share and a wrong clock", async () => {
    const net = await testNetwork({ now: () => Date.now() + 3_600_000 });
    await net.nodes[2].stop();
    const nodes = net.file.nodes.map((node) => (node.index === 2 ? { ...node, url: net.nodes[0].url } : node));
    const [first, second, third]: any[] = await networkStatus(await Network.from({ ...net.file, nodes }));
    await net.close();
    expect(first).to.include({ reachable: true, epoch: 1, keyMatches: true });
    expect(first.providers).to.contain("google");
    expect(first.clockSkewMs).to.be.closeTo(3_600_000, 10_000);
    expect(second).to.include({ reachable: true, keyMatches: false });
    expect(third).to.include({ reachable: false });
    expect(third.problem).to.contain("cannot be reached");
  });
});
