// Reads all that a private DAO leaves on the chain, at the relayer and in the nodes' logs.
// A contract's storage follows from the transactions, so those and their events are all that the chain knows.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { concat, getBytes, id, toBeHex } from "ethers";
import { deployBallotBox } from "../../client/ballots";
import { curve } from "../../client/crypto/curve";
import { mod } from "../../client/crypto/scalar";
import { lagrange } from "../../client/crypto/sharing";
import { Dao, presets, type Choice } from "../../client/dao";
import { boxAbi, pollsAbi } from "../../client/dao/transactions";
import { compressG1 } from "../../client/network/compress";
import { Relayer } from "../../client/relayer/client";
import { createLogger } from "../../nodes/common/log";
import { relayerConfigSchema } from "../../nodes/relayer/config";
import { startRelayer } from "../../nodes/relayer/relayer";
import { testChain, type TestChain } from "../support/chain";
import { scratch } from "../support/cli";
import { testNetwork, type TestNetwork } from "../support/network";

const HOUR = 3600;
/** Long enough that random bytes never spell one. */
const VOTES: Record<string, Choice> = {
  alexandra: "for",
  bartholomew: "against",
  christabel: "abstain",
  demetrius: "for",
};
const CHOICE_WORDS = /"(for|against|abstain)"(?!:)|"choice"|"support"/;

describe("what a private DAO leaves behind", () => {
  let chain: TestChain, net: TestNetwork, server, database: string, relayer: Relayer;
  let left: Awaited<ReturnType<typeof leftBehind>>, dao: Dao;
  const relayerLog: string[] = [];

  async function leftBehind() {
    const transactions = [];
    for (let number = await chain.provider.getBlockNumber(); number > 0; number--) {
      for (const { hash, to, data } of (await chain.provider.getBlock(number, true)).prefetchedTransactions) {
        transactions.push({ to, data, logs: (await chain.provider.getTransactionReceipt(hash)).logs });
      }
    }
    const onChain = transactions.flatMap(({ data, logs }) => [
      data,
      ...logs.flatMap((log) => [...log.topics, log.data]),
    ]);
    // With its write-ahead log, which has the rows that were changed or deleted since.
    const files = readdirSync(dirname(database)).map((name) => readFileSync(join(dirname(database), name)));
    const places = {
      chain: Buffer.from(getBytes(concat(onChain))),
      relayer: Buffer.concat([...files, Buffer.from(relayerLog.join(""))]),
      nodes: Buffer.from(net.logs.join("")),
    };
    const where = (found: (bytes: Buffer) => boolean) => Object.keys(places).filter((name) => found(places[name]));
    return {
      transactions,
      /** The places that hold these bytes, as they are or in hex. */
      holding: (secret: Uint8Array | string) =>
        where((bytes) => bytes.includes(Buffer.from(secret)) || bytes.includes(Buffer.from(secret).toString("hex"))),
      matching: (pattern: RegExp) => where((bytes) => pattern.test(bytes.toString("latin1"))),
    };
  }

  async function story(options, nameplates: boolean) {
    const { dao: made } = await Dao.deploy(net.network, chain.wallet(0), {
      name: "Staff",
      votingPeriod: HOUR,
      ...options,
    });
    const members = await Promise.all(
      Object.keys(VOTES).map(async (name) => {
        const login = await net.login(`${name}@oldcrypto.com`);
        const token = await net.network.requestToken(login, made.memberRequest().options);
        const own = made.withSigner(made.accountOf(token));
        await own.join(token, { relayer, ...(nameplates && { nameplate: await net.network.requestToken(login) }) });
        return own;
      }),
    );
    const reader = await net.token("alexandra@oldcrypto.com", made.readerRequest().options);
    const draft = { title: "Expel bartholomew@oldcrypto.com", text: "", expel: ["bartholomew@oldcrypto.com"] };
    const { number } = await members[0].propose(draft, { relayer, tokens: () => reader });
    await Promise.all(Object.values(VOTES).map((choice, i) => members[i].vote(number, choice, { relayer })));
    await members[2].changeVote(number, "for", { relayer });
    await chain.skip(HOUR + 1);
    await members[0].execute(number, { relayer });
    const expelled = (await made.members({ tokens: () => reader })).items.filter((member) => member.expelled);
    expect(expelled.map(({ name }) => name)).to.deep.equal(["bartholomew@oldcrypto.com"]);
    return made;
  }

  before(async () => {
    chain = await testChain();
    net = await testNetwork({ chain, deployBox: deployBallotBox });
    const settings = {
      rpc: chain.url,
      daos: "all",
      ballotBox: net.file.ballotBox,
      batchWaitMs: 0,
      server: { port: 0, requestsPerMinute: 100_000 },
    };
    const config = relayerConfigSchema(scratch()).parse(settings);
    const log = createLogger("debug", { write: (line) => void relayerLog.push(line) });
    server = await startRelayer(config, { signer: chain.wallet(8), provider: chain.provider, log });
    [database, relayer] = [config.database, new Relayer(server.url)];
    dao = await story({ policy: presets.pseudonymous({ domain: "oldcrypto.com" }), allSecret: true }, true);
    left = await leftBehind();
  });
  after(async () => {
    await server.close();
    await Promise.all([net.close(), chain.close()]);
  });

  const eventsOf = (abi, name: string, transactions = left.transactions) =>
    transactions.flatMap(({ logs }) => logs).filter((log) => log.topics[0] === abi.getEvent(name).topicHash);

  it("has the proven counts", async () => {
    expect(await dao.proposal(1)).to.deep.include({ state: "executed", votes: { for: 3, against: 1, abstain: 0 } });
  });

  it("has no one's address, nor the hash of one", () => {
    for (const name of Object.keys(VOTES)) {
      const forms = [name, getBytes(id(name)), getBytes(id(`${name}@oldcrypto.com`))];
      expect(forms.flatMap(left.holding), name).to.deep.equal([]);
    }
  });

  it("has no choice in words or in an event, and ballots that differ in their random parts alone", () => {
    expect([left.matching(CHOICE_WORDS), eventsOf(pollsAbi, "Voted")]).to.deep.equal([[], []]);
    const { selector } = pollsAbi.getFunction("castSecretVote");
    const shapes = left.transactions
      .filter(({ data }) => data.startsWith(selector))
      .map(({ to, data, logs }) => {
        const [, , voter, ballot, signature] = pollsAbi.decodeFunctionData("castSecretVote", data);
        const rest = [ballot, signature, voter].reduce(
          (text, part) => text.replace(part.slice(2).toLowerCase(), "…"),
          data,
        );
        return `${to} ${rest} ${getBytes(ballot).length} ${logs.map((log) => log.data.length)}`;
      });
    // The change is the newest.
    expect([shapes.length, new Set(shapes.slice(1)).size]).to.deep.equal([5, 1]);
  });

  it("has nothing that opens a ballot: no share of the key, no image of one in G2, and no ballot's mask", () => {
    const { g1, g2 } = curve();
    const { shares } = net.ballotKey;
    const key = mod(shares.slice(0, 2).reduce((sum, { index, value }) => sum + lagrange([1, 2], index) * value, 0n));
    /** The part that a point's compressed and EIP-2537 forms share. */
    const traceOf = (group, point) => group.encode(point).subarray(1, 48);
    expect(left.holding(traceOf(g1, g1.multiply(g1.base, key)))).to.include("chain");

    const ballots = eventsOf(boxAbi, "BallotCast").map((log) => getBytes(boxAbi.parseLog(log).args.ciphertext));
    const pairs = ballots.map((bytes) => [0, 128].map((at) => g1.decode(compressG1(bytes.subarray(at, at + 128)))));
    expect(new Set(pairs.map(([a]) => String(g1.encode(a)))).size).to.equal(5);
    // An abstention's B is its mask, which no one can tell without the key.
    const masks = pairs.map(([a]) => g1.multiply(a, key)).filter((mask, i) => !g1.equals(mask, pairs[i][1]));
    expect(masks).to.have.length(4);
    const openers = [
      ...[key, ...shares.map(({ value }) => value)].flatMap((secret) => [
        getBytes(toBeHex(secret, 32)),
        traceOf(g2, g2.multiply(g2.base, secret)),
      ]),
      ...masks.map((mask) => traceOf(g1, mask)),
      ...shares.flatMap(({ value }) => pairs.map(([a]) => traceOf(g1, g1.multiply(a, value)))),
    ];
    expect(openers.flatMap(left.holding)).to.deep.equal([]);
  });

  it("is searched by tests that do find the addresses and choices of an open DAO", async () => {
    await story({ policy: presets.domain({ domain: "oldcrypto.com" }) }, false);
    const open = await leftBehind();
    expect(open.holding("christabel")).to.deep.equal(["chain", "relayer"]);
    expect(open.matching(CHOICE_WORDS)).to.deep.equal(["relayer"]);
    expect(eventsOf(pollsAbi, "Voted", open.transactions)).to.have.length(5);
  });
});
