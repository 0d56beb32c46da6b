import { expect } from "chai";
import { Month } from "../../../../client/identity/month";
import { Chain, chainSettingsSchema } from "../../../../nodes/issuer/providers/ethereum/chain";
import { useFronts } from "../../../client/chain/support";

describe("a node that reads balances and policies", () => {
  const world = useFronts();

  it("fails over, and accepts the block that it offered although its endpoint now lags", async () => {
    const [down, front] = [await world.front({ fault: () => "502" }), await world.front()];
    const settings = chainSettingsSchema.parse({
      chainId: 31337,
      rpc: down.url,
      rpcFallbacks: [front.url],
      confirmations: 2,
    });
    const chain = new Chain(settings, { fetch, now: Date.now, timeoutMs: 30_000 } as any);
    for (let i = 0; i < 5; i++) await world.send("evm_mine");
    const { number } = await chain.confirmed();
    Object.assign(front.rules, { lag: 2, alwaysLag: true });
    expect([number, await chain.requireRecent(number, Month.of().add(-1))]).to.deep.equal([3, 3]);
  });
});
