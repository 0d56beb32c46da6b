import { connectRpc, type RpcOptions } from "../../../client/chain";
import { testChain, type TestChain } from "../../support/chain";
import { startFront, type FrontRules } from "../../support/front";

/** Logs its calldata, with no topics. */
export const LOGGER = "0x365f5f37365fa000";
/** Reverts with its calldata. */
export const REVERTER = "0x365f5f37365ffd";

/** One chain for the tests of a `describe`, and fronts that end with each test. */
export function useFronts() {
  const open = [];
  const world = {
    chain: undefined as TestChain,
    async front(rules: FrontRules = {}) {
      const front = await startFront(world.chain.url, rules);
      open.push(front.close);
      return { ...front, asked: (method: string) => front.calls.filter((call) => call.method === method) };
    },
    async connect(url: string | string[], options?: RpcOptions) {
      const provider = await connectRpc(url, options);
      open.push(() => provider.destroy());
      return provider;
    },
    async behind(rules: FrontRules = {}, options?: RpcOptions) {
      const front = await world.front(rules);
      const provider = await world.connect(front.url, options);
      return { ...front, provider, signer: world.chain.wallet(1).connect(provider) };
    },
    send: (method: string, ...params: unknown[]) => world.chain.provider.send(method, params),
  };
  before(async () => (world.chain = await testChain()));
  afterEach(async () => {
    for (const close of open.splice(0).reverse()) await close();
    await world.send("evm_setAutomine", true);
  });
  after(() => world.chain.close());
  return world;
}
