import { chmodSync, cpSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { expect } from "chai";
import { deployBallotBox } from "../../../client/ballots";
import { useFastCurve } from "../../../client/crypto/fast";
import { listen } from "../../../nodes/common/listen";
import { createLogger } from "../../../nodes/common/log";
import { startGoogle } from "../../../nodes/dev/google";
import { checkNode } from "../../../nodes/issuer/check";
import { checkCors } from "../../../nodes/issuer/check/server";
import { readNodeConfig } from "../../../nodes/issuer/config";
import { startIssuer } from "../../../nodes/issuer/issuer";
import { openKeyring, saveShare } from "../../../nodes/issuer/keys";
import { dealShares } from "../../../nodes/issuer/keys/share-file";
import { deployWithKey } from "../../../scripts/devnet/keys";
import { holdPorts } from "../../../scripts/devnet/ports";
import { testChain, type TestChain } from "../../support/chain";
import { scratch } from "../../support/cli";

const SECRET = "hunter2-hunter2";

describe("checking a node's config", function () {
  this.timeout(120_000);
  const [home, running, configs] = [scratch(), [], []];
  let chain: TestChain, network, nowhere: string;

  const file = (text: string, mode = 0o600) => {
    const path = `${scratch()}/file`;
    writeFileSync(path, text);
    chmodSync(path, mode);
    return path;
  };
  const kept = async (starting) => (running.push(await starting), running.at(-1));

  before(async () => {
    await useFastCurve();
    chain = await kept(testChain());
    const { google } = (await kept(startGoogle())).providers;
    const [closed, ...ports] = await holdPorts(0, 4);
    nowhere = `http://127.0.0.1:${await closed.take()}`;
    const operators = ports.map(({ url }, i) => ({
      index: i + 1,
      url,
      wallet: chain.wallet(i + 1),
      folder: `${home}/${i}`,
      passphrase: SECRET,
    }));
    network = { ...(await deployWithKey(chain.wallet(0), chain.url, operators, { threshold: 2 })).file };
    network.app = "https://vote.oldcrypto.com/";
    const { rpc, chainId, registry, ballotBox } = network;
    for (const [i, port] of ports.entries()) {
      configs.push({
        server: { port: await port.take(), trustProxy: ["127.0.0.1"] },
        key: {
          folder: `${home}/${i}/key`,
          passphraseFile: file(SECRET),
          rpc,
          chainId,
          registry,
          ballotBox,
          finality: 0,
        },
        providers: { google },
      });
      const [config, log] = [readNodeConfig(file(JSON.stringify(configs[i]))), createLogger("silent")];
      await kept(startIssuer(config, { keyring: await kept(openKeyring(config.key, log)), log }));
    }
  });
  after(() => Promise.all(running.map((each) => each.close())));

  async function check(change: (config, options) => unknown) {
    const [config, options] = structuredClone([configs[0], { network }]);
    await change(config, options);
    const findings = await checkNode(file(JSON.stringify(config)), options);
    expect(JSON.stringify(findings)).not.to.contain(SECRET);
    return findings.map(({ status, check, message }) => `${status} ${check}: ${message}`);
  }

  it("finds no fault with a good one", async () => {
    const lines = await check(() => undefined);
    expect(lines.filter((line) => !line.startsWith("ok "))).to.deep.equal([]);
    expect(lines).to.have.length(15);
  });

  it("names a proxy that adds a CORS header of its own", async () => {
    const doubled = createServer((_request, response) =>
      response.setHeader("access-control-allow-origin", ["*", "*"]).end(),
    );
    const { url } = await kept(listen(doubled, "127.0.0.1", 0));
    expect((await checkCors({ corsOrigins: "*" } as any, network.app, url)).message).to.contain("add no CORS headers");
  });

  /** Spares the time that opening the share takes, where the mistake is elsewhere. */
  const shut = ({ key }) => void (key.passphraseFile = file(""));
  const listedAt = (config, options, url: string) => {
    config.key = { folder: config.key.folder, passphraseFile: file(""), nodes: [{ index: 1, url }] };
    delete options.network;
  };
  const MISTAKES: [string, (config, options) => unknown, RegExp][] = [
    ["a misspelt setting", (c) => (c.key.registy = 1), /^failed config: .*registy/],
    ["an endpoint that is down", (c) => (c.key.rpc = `${nowhere}/${SECRET}`), /^failed chain: .*key\.rpc/],
    ["another chain's id", (c) => (c.key.chainId = 1), /^failed chain: .*key\.chainId/],
    [
      "a dead fallback",
      (c) => (shut(c), (c.key.rpcFallbacks = [nowhere])),
      /^failed chain: .*entry 1 of key\.rpcFallbacks/,
    ],
    [
      "a chain with no precompiles",
      async (c) => (c.key.rpc = (await kept(testChain({ hardfork: "cancun" }))).url),
      /^failed precompiles: .*EIP-2537/,
    ],
    [
      "a finality that is never reached",
      (c) => (shut(c), (c.key.finality = 5000)),
      /^warning finality: no block is final/,
    ],
    [
      "the box's address as the registry",
      (c) => (c.key.registry = c.key.ballotBox),
      /^failed registry: .*key\.registry/,
    ],
    [
      "a missing passphrase file",
      (c) => (c.key.passphraseFile = `${home}/none`),
      /^failed passphrase: .*key\.passphraseFile/,
    ],
    ["a wrong passphrase", (c) => (c.key.passphraseFile = file(`${SECRET}!`)), /^failed share: .*passphrase/],
    [
      "a passphrase that all can read",
      (c) => ((c.key.folder = home), (c.key.passphraseFile = file(SECRET, 0o644))),
      /^warning passphrase: .*chmod/,
    ],
    ["a wrong key folder", (c) => (c.key.folder = home), /^failed share: .*holds no share; check key\.folder/],
    [
      "another network's share",
      (c) => saveShare((c.key.folder = scratch()), dealShares(1, 1)[0], SECRET),
      /^failed share: .*another network/,
    ],
    [
      "a damaged share",
      (c) => {
        cpSync(c.key.folder, (c.key.folder = scratch()), { recursive: true });
        writeFileSync(`${c.key.folder}/${readdirSync(c.key.folder)[0]}`, "{");
      },
      /^failed share: .*is damaged; run loi share restore/,
    ],
    ["a forgotten ballot box", (c) => (shut(c), delete c.key.ballotBox), /^failed config: key\.ballotBox is not set/],
    [
      "a box with no key",
      async (c) => (c.key.ballotBox = await deployBallotBox(chain.wallet(0), c.key.registry)),
      /^failed ballot box: .*loi dkg attest/,
    ],
    [
      "a wrong issuer",
      (c) => (shut(c), (c.providers.google.issuer += "/x")),
      /^failed provider google: .*no discovery document/,
    ],
    [
      "a wrong address of keys",
      (c) => (shut(c), (c.providers.google.jwksUri = chain.url)),
      /^failed provider google: .*no signing keys/,
    ],
    [
      "a missing client secret",
      (c) => (shut(c), delete c.providers.google.login.clientSecret),
      /^failed provider google: .*set providers\.google\.login\.clientSecret/,
    ],
    [
      "a wrong client secret",
      (c) => (shut(c), (c.providers.google.login.clientSecret = SECRET)),
      /^failed provider google: the issuer refuses the client/,
    ],
    [
      "a client that is no audience",
      (c) => (shut(c), c.providers.google.audiences.pop()),
      /^failed provider google: .*webClientId.*audiences/,
    ],
    [
      "a wallet login on another chain",
      (c) => (
        shut(c),
        (c.providers.eth = { type: "eth", domains: ["a.example"], chain: { chainId: 1, rpc: chain.url } })
      ),
      /^failed provider eth: .*chain/,
    ],
    [
      "a database that is down",
      (c) => (shut(c), (c.pins = { database: nowhere.replace("http://", `postgres://loi:${SECRET}@`) })),
      /^failed pins: .*pins\.database/,
    ],
    [
      "a slow clock",
      (c, options) => (shut(c), (options.now = () => Date.now() - 300_000)),
      /^failed clock: .*behind the other nodes; turn on NTP/,
    ],
    [
      "a certificate that is none",
      (c) => (shut(c), (c.server.tls = { certificate: file("x"), key: file(SECRET) })),
      /^failed tls: .*PEM/,
    ],
    ["no port", (c) => (shut(c), delete c.server.port), /^failed address: .*set server\.port/],
    [
      "an app that CORS shuts out",
      (c) => (shut(c), (c.server.corsOrigins = ["https://oldcrypto.com"])),
      /^failed cors: .*add https:\/\/vote\.oldcrypto\.com to/,
    ],
    [
      "settings unlike the other nodes'",
      (c) => (shut(c), (c.providers.google.pinning = false)),
      /^failed other nodes: providers\.google differs from node 2 in pinning/,
    ],
    ["a URL that leads nowhere", (c, options) => listedAt(c, options, nowhere), /^failed address: .*check the proxy/],
    [
      "a URL of another node",
      (c, options) => listedAt(c, options, `http://127.0.0.1:${configs[1].server.port}`),
      /^failed address: .*leads to node 2/,
    ],
  ];
  for (const [mistake, change, named] of MISTAKES) {
    it(`names ${mistake}`, async () => {
      const lines = await check(change);
      expect(
        lines.filter((line) => named.test(line)),
        lines.join("\n"),
      ).to.have.length(1);
    });
  }
});
