import { copyFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { encryptKeystoreJsonSync, id, parseEther, Wallet } from "ethers";
import { HeldNft__factory } from "../../client/abi/factories/test/contracts/policies/PolicyMocks.sol/HeldNft__factory";
import { OwnedWallet__factory } from "../../client/abi/factories/test/contracts/policies/PolicyMocks.sol/OwnedWallet__factory";
import { signInAs } from "../../nodes/dev/browser";
import { startEthereum } from "../../nodes/dev/ethereum";
import { startFacebook } from "../../nodes/dev/facebook";
import { startGoogle } from "../../nodes/dev/google";
import { startInstagram } from "../../nodes/dev/instagram";
import { startNintendo } from "../../nodes/dev/nintendo";
import { bare } from "../nodes/issuer/providers/support";
import { testChain, type TestChain } from "../support/chain";
import { loi, loiOk, scratch, startLoi } from "../support/cli";
import { testNetwork, type TestNetwork } from "../support/network";

const ALICE = "alice@oldcrypto.com";

describe("loi token at each provider", () => {
  let chain: TestChain, net: TestNetwork;

  before(async () => {
    chain = await testChain();
    net = await testNetwork({
      chain,
      standIns: [startGoogle, startFacebook, startInstagram, startNintendo, startEthereum],
    });
  });
  after(() => Promise.all([net.close(), chain.close()]));

  const identity = async (args: string, env: object = net.env(), input?: string): Promise<string> =>
    JSON.parse(await loiOk(["token", "--json", ...args.split(" ")], { env: env as any, input })).identity;

  for (const [args, expected] of [
    ["-P google.phone --dev-login +12025550143 --phone 001-202-555-0143", /google.phone\.\.\+12025550143\.\./],
    [
      `-P facebook --dev-login ${ALICE} --friends 99 -anon --group --scope X`,
      /\.\.x:\w{64}@oldcrypto.com\..*\.99\.\.1\./,
    ],
    [`-P google+facebook --dev-login ${ALICE}`, /facebook\+google\.\.alice@/],
    ["-P instagram --dev-login alice --friends 1000", /instagram\.\.\d{17}\..*\.1000\./],
    ["-P instagram --dev-login wrapped --friends 1000", /instagram\.\.\d{17}\..*\.1000\./],
    ["-P nintendo --dev-login mario", /nintendo\.\.\w{16}\./],
    ["-P eth --dev-login alice --friends 1", RegExp(`eth..${parseEther("100")}@0x`)],
  ] as const) {
    it(args, async () => expect(await identity(args)).to.match(expected));
  }

  it("takes one access token from the flag, stdin, the environment and a file, but not in another home", async () => {
    const [env, token, file] = [net.env(), await net.accessToken(ALICE), join(scratch(), "token.txt")];
    writeFileSync(file, Buffer.from(`\ufeff${token}\r\n`, "utf16le"));
    const [first, second] = net.nodes;
    expect(await identity(`-A ${token} -t 2 -n 3 -l 1 ${first.url} 2 ${second.url}`, env)).to.contain(ALICE);
    expect(statSync(join(env.LOI_HOME, "pin-secret.json")).mode & 0o777).to.equal(0o600);
    expect(await identity("-A - --group", env, `${token}\n`)).to.contain("..oldcrypto.com..");
    expect(await identity("-m 2024-01", { ...env, LOI_ACCESS_TOKEN: token })).to.contain("..2024..0..");
    const { status, stderr } = await loi(["token", "-A", file], { env: net.env() });
    expect(status).to.equal(1);
    expect(stderr).to.contain("pin_taken").and.not.to.contain(token);
  });

  it("does not let LOI_ACCESS_TOKEN stand in the way of a login that takes none", async () => {
    const env = { ...net.env(), LOI_ACCESS_TOKEN: "left over from another command" };
    const run = startLoi(["token", "-P", "facebook+google", "--no-browser"], { env });
    await run.waitFor(/LOI_ACCESS_TOKEN is not used[^]*Log in at this address/);
    await run.stop();
  });

  it("derives the same reply key from the frozen pin secret", async () => {
    const [env, token] = [net.env(), await net.accessToken("bob", "instagram")];
    await net.network.requestToken(bare("instagram", token));
    copyFileSync(
      join(__dirname, "../fixtures/frozen/providers/pin-secret.v1.json"),
      join(env.LOI_HOME, "pin-secret.json"),
    );
    expect(await identity("-P instagram", env, token)).to.contain("instagram");
  });

  it("takes an answer in a fragment, and only that of its own login", async () => {
    const run = startLoi(["token", "-P", "facebook", "--no-browser", "--json"], { env: net.env() });
    const back = new URL(await signInAs(ALICE, (await run.waitFor(/^(http\S+)\n/m))[1]));
    const relay = (fragment: string) => fetch(back.origin, { method: "POST", body: new URLSearchParams({ fragment }) });
    expect((await relay("state=other&id_token=x")).status).to.equal(404);
    expect((await relay(back.hash.slice(1))).status).to.equal(200);
    expect(JSON.parse((await run.done).stdout).subject).to.equal(ALICE);
  });

  it("signs as an ERC-1271 wallet, with a keystore whose passphrase ends in a space", async () => {
    const [owner, path] = [new Wallet(id("owner")), join(scratch(), "keystore.json")];
    writeFileSync(path, encryptKeystoreJsonSync(owner, "secret ", { scrypt: { N: 16 } }));
    const wallet = await new OwnedWallet__factory(chain.wallet(0)).deploy(owner.address, { value: 5n });
    const env = { ...net.env(), LOI_KEYSTORE_PASSPHRASE: "secret " };
    expect(await identity(`-P eth --keystore ${path} --wallet ${wallet.target}`, env)).to.contain(
      `..5@${wallet.target}..`,
    );
  });

  it("names a rule with loi policy, and gets its token for a holder only", async () => {
    const nft = await new HeldNft__factory(chain.wallet(0)).deploy();
    await nft.mint(chain.wallet(7), 1);
    const env = net.env();
    const policy = await loiOk(["policy", "holders", "--erc721", String(nft.target)], { env });
    const holder = { ...env, LOI_PRIVATE_KEY: chain.wallet(7).privateKey };
    expect(await identity(`-P contract --policy ${policy.toLowerCase()}`, holder)).to.contain(
      `..contract..${policy}..`,
    );
    expect((await loi(["token", "--policy", policy], { env })).stderr).to.contain("not_approved");

    const at = ["--at", policy.split(":")[1]];
    expect(await loiOk(["policy", "holders", "--erc721", String(nft.target), ...at], { env })).to.equal(policy);
    expect((await loi(["policy", "after", "2024-01-01T00:00Z", ...at], { env })).stderr).to.contain(
      "is not this policy",
    );
    expect(await loiOk(["policy", "after", "2024-01-01 01:00+01:00"], { env })).to.match(/:0000000065920080$/);
  });

  for (const [args, status, message, input] of [
    ["token -P nintendo --group", 1, 'nintendo cannot honour the option "group"'],
    ["token -P contract", 2, "needs --policy"],
    ["token --keystore x", 2, "--keystore is not for google"],
    ["token -P eth -A x", 2, "-A is not for eth"],
    ["token -A ./tokens/googel.txt", 1, "no such file"],
    ["token -A x --redirect-uri https://app.example/", 2, "not both"],
    ["token --redirect-uri localhost:8400", 2, "a whole address"],
    ["token -P nintendo --redirect-uri https://app.example/", 2, "not for nintendo"],
    ["token -t 3", 2, "threshold is 2"],
    ["token --anonymous --scope a_b", 2, "--scope takes"],
    ["token -A -", 1, "larger than 65536 bytes", "a".repeat(65537)],
    ["policy after 2027-01-31", 2, "with its zone"],
    [`policy holders --erc20 0x${"11".repeat(20)}`, 1, "no contract at"],
  ] as const) {
    it(`refuses ${args}`, async () => {
      const result = await loi(args.split(" "), { env: net.env(), input });
      expect([result.status, result.stdout], result.stderr).to.deep.equal([status, ""]);
      expect(result.stderr).to.contain(message);
    });
  }
});
