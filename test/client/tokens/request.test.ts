import { createServer } from "node:http";
import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { LoIRegistry__factory } from "../../../client/abi/factories/contracts/network/LoIRegistry__factory";
import { ReplyKey, sealShare } from "../../../client/crypto/reply-key";
import { parseBytes, toHex, utf8 } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { Network } from "../../../client/network";
import { nodeInfoSchema } from "../../../client/tokens/wire";
import { listen } from "../../../nodes/common/listen";
import { rejects } from "../../support/errors";
import { testNetwork, type TestNetwork } from "../../support/network";

describe("getting a token from 2 of 3 nodes", () => {
  let net: TestNetwork;
  let login;
  const servers = [];
  const alice = Identity.from({ subject: "alice@oldcrypto.com" });

  before(async () => {
    net = await testNetwork();
    login = await net.login("Alice@OldCrypto.com");
  });
  after(() => Promise.all([net.close(), ...servers.map((server) => server.close())]));

  async function fake(handler) {
    servers.push(await listen(createServer(handler), "127.0.0.1", 0));
    return servers.at(-1).url;
  }
  const answering = (body) => fake((_request, response) => response.end(JSON.stringify(body)));
  const dead = async () => {
    const server = await listen(createServer(), "127.0.0.1", 0);
    await server.close();
    return server.url;
  };
  const falseShare = (identity = alice.toString()) => ({
    identity,
    share: toHex(sealShare(7n, utf8(identity), login.replyKey.publicKey)),
  });

  /** The network with some nodes replaced. Honest nodes answer only after the replaced ones, unless told not to wait. */
  function replaced(urls: Record<number, string>, { wait = true, timeoutMs = 600_000 } = {}) {
    const nodes = net.file.nodes.map((node) => ({ ...node, url: urls[node.index] ?? node.url }));
    const first = [];
    const ordered = async (url, init) => {
      if (Object.values(urls).some((bad) => url.startsWith(`${bad}/`))) return first[first.push(fetch(url, init)) - 1];
      await new Promise(setImmediate);
      if (wait) await Promise.allSettled(first);
      return fetch(url, init);
    };
    return Network.from({ ...net.file, nodes }, { fetch: ordered, timeoutMs });
  }

  it("gives a token that decrypts, and a group token from the same login", async () => {
    const token = await net.network.requestToken(login);
    expect(token.identity.toString()).to.equal(alice.toString());
    expect(token.decrypt(net.mpk.encrypt(alice, "hi"))).to.deep.equal(utf8("hi"));
    const group = await net.network.requestToken(login, { group: true, month: "2023-12" });
    expect(group.identity.toString()).to.equal("LoI..google..oldcrypto.com..2023..11..null..0..null");
  });

  it("does without a dead node", async () => {
    const token = await (await replaced({ 1: await dead() })).requestToken(login);
    expect(token.identity.equals(alice)).to.equal(true);
  });

  it("does not wait for a node that hangs", async () => {
    // The limit for one node is far past the test's own, so waiting would fail the test.
    const network = await replaced({ 2: await fake(() => undefined) }, { wait: false });
    expect((await network.loginSettings("google")).type).to.equal("oidc");
    expect((await network.requestToken(login)).identity.equals(alice)).to.equal(true);
  });

  const lies = {
    "a share of another secret": () => falseShare(),
    "bytes that are no point": () => ({ identity: alice.toString(), share: "ff".repeat(96) }),
    "a share that opens to infinity": () => {
      const generator = toHex(ReplyKey.fromSecret(parseBytes("01".padStart(64, "0"), "one")).publicKey);
      return { identity: alice.toString(), share: generator + toHex(login.replyKey.publicKey) };
    },
  };
  for (const [lie, body] of Object.entries(lies)) {
    it(`names a node that sends ${lie}`, async () => {
      const answers = [];
      const network = await replaced({ 1: await answering(body()) });
      const token = await network.requestToken(login, { onAnswer: (answer) => answers.push(answer) });
      expect(token.identity.equals(alice)).to.equal(true);
      expect(answers.filter(({ code }) => code !== "ok").map(({ index, code }) => [index, code])).to.deep.equal([
        [1, "invalid_share"],
      ]);
    });
  }

  it("names a node that answers for someone else", async () => {
    const answers = [];
    const network = await replaced({
      3: await answering(falseShare(Identity.from({ subject: "eve@gmail.com" }).toString())),
    });
    const token = await network.requestToken(login, { onAnswer: (answer) => answers.push(answer) });
    expect(token.identity.equals(alice)).to.equal(true);
    expect(answers.at(-1)).to.include({ index: 3, code: "other_identity" });
  });

  it("lists what each node said when too few help", async () => {
    const network = await replaced({ 1: await dead(), 2: await answering(falseShare()) });
    const error = await rejects(
      network.requestToken(login),
      "too_few_nodes",
      /node 1 .*cannot be reached.*\n.*node 2 .*false share.*\n.*node 3 /,
    );
    expect(error.answers.map(({ code }) => code)).to.deep.equal(["unreachable", "invalid_share", "ok"]);
  });

  it("gives up on nodes that hang, and shows a node's text as text", async () => {
    const rude = await fake((_request, response) =>
      response.writeHead(400).end('{"error":{"code":"x","message":"\\u001b[2J"}}'),
    );
    const network = await replaced({ 1: rude, 2: await fake(() => undefined) }, { wait: false, timeoutMs: 3000 });
    const error = await rejects(network.requestToken(login), "too_few_nodes", /\\u001b\[2J/);
    expect(error.answers[1].code).to.equal("timeout");
  });

  it("is of no use to a node that replays the login with its own reply key", async () => {
    const error = await rejects(net.network.requestToken({ ...login, replyKey: ReplyKey.generate() }), "too_few_nodes");
    expect(error.answers.map(({ code }) => code)).to.deep.equal(["wrong_nonce", "wrong_nonce", "wrong_nonce"]);
  });

  it("refuses a future month", async () => {
    await rejects(net.network.requestToken(login, { month: Month.of().add(2) }), "too_few_nodes", /future_month/);
  });

  it("does not let one node choose the login page", async () => {
    const info = await (await fetch(`${net.nodes[0].url}/v1/info`)).json();
    const honest = info.providers.google.login.issuer;
    info.providers.google.login.issuer = "http://127.0.0.1:1";
    const network = await replaced({ 1: await answering(info) });
    expect((await network.loginSettings("google")).issuer).to.equal(honest);
    await rejects(network.loginSettings("constructor"), "too_few_nodes", /does not offer the provider constructor/);
  });

  it("does without a node whose settings are nested too deeply", async () => {
    const info = await (await fetch(`${net.nodes[0].url}/v1/info`)).text();
    const nested = (depth) => info.replace('"login":{', `"login":{"a":${"[".repeat(depth)}${"]".repeat(depth)},`);
    const deep = (url, init) =>
      url.startsWith(`${net.nodes[0].url}/`) ? Promise.resolve(new Response(nested(100_000))) : fetch(url, init);
    const network = await Network.from(net.file, { fetch: deep });
    expect((await network.loginSettings("google")).type).to.equal("oidc");
    expect((await network.providers()).map(({ name }) => name)).to.include("google");
    expect([7, 8].map((depth) => nodeInfoSchema.safeParse(JSON.parse(nested(depth))).success)).to.eql([true, false]);
  });

  it("turns to a new epoch without waiting for nodes that have left and hang", async () => {
    const gone = await fake(() => undefined);
    const abi = LoIRegistry__factory.createInterface();
    const stale = async () => {
      let reads = 0;
      const call = async () => {
        const epoch = reads++ === 0 ? 1 : 2;
        const nodes = net.file.nodes.map(({ index, url }) => ({
          index,
          url: epoch === 1 ? gone : url,
          operator: ZeroAddress,
        }));
        const commitments = `0x${net.file.commitments.join("")}`;
        return abi.encodeFunctionResult("committee", [{ epoch, threshold: 2, commitments, nodes }]);
      };
      // The limit for one node is far past the test's own, so waiting would fail the test.
      return Network.connect({ call } as any, `0x${"11".repeat(20)}`, { timeoutMs: 600_000 });
    };
    net.committee.epoch = 2;
    const [token, settings, offers] = await Promise.all([
      (await stale()).requestToken(login),
      (await stale()).loginSettings("google"),
      (await stale()).providers(),
    ]).finally(() => (net.committee.epoch = 1));
    expect([token.identity.toString(), settings.type]).to.deep.equal([alice.toString(), "oidc"]);
    expect(offers.map(({ name }) => name)).to.include("google");
  });

  it("learns the commitments from the nodes, and checks them against the key it trusts", async () => {
    const { mpk, threshold, nodes } = net.file;
    expect((await (await Network.from({ mpk, threshold, nodes })).requestToken(login)).identity.equals(alice)).to.equal(
      true,
    );
    await rejects(Network.from({ mpk: net.file.commitments[1], threshold, nodes }), "wrong_network");
  });
});
