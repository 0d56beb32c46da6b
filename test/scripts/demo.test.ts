import { expect } from "chai";
import { loiOk } from "../support/cli";

describe("loi demo", function () {
  this.timeout(300_000);

  it("tells the whole story, with the gas of each transaction", async () => {
    const story = [
      /Deploy the registry.* gas/,
      /Alice joins .* gas/,
      /Bob joins .* gas/,
      /Eve, an outsider, is refused/,
      /the contract directly, and it refuses/,
      /Alice posts a proposal.* gas/,
      /Bob reads it\n.*Two ether/,
      /Eve cannot read it/,
      /Node 1 is killed/,
      /Carol still joins .* gas/,
      /Bob votes .* gas/,
      /Carol joined after it was made, and her vote counts .* gas/,
      /it has passed: 3 for, 0 against/,
      /The treasury paid 2\.0 ether, and holds 8\.0/,
      /Alice sees erin@oldcrypto\.com/,
      /Erin casts a secret ballot .* gas\nErin changes hers .* gas/,
      /5 have voted\nNo one can count them yet/,
      /nodes 2 and 3 open the sum.* gas/,
      /3 for, 1 against, 1 abstaining$/,
    ];
    expect(await loiOk(["demo"])).to.match(new RegExp(story.map(({ source }) => source).join("[^]*")));
  });
});
