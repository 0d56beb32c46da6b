import { createServer } from "node:http";
import { expect } from "chai";
import { hexlify, id, parseEther, toUtf8Bytes, toUtf8String, Wallet, ZeroAddress } from "ethers";
import { LoIHolderPolicy__factory } from "../../../../client/abi/factories/contracts/policies/LoIHolderPolicy__factory";
import { LoITimeLockPolicy__factory } from "../../../../client/abi/factories/contracts/policies/LoITimeLockPolicy__factory";
import { HeldNft__factory } from "../../../../client/abi/factories/test/contracts/policies/PolicyMocks.sol/HeldNft__factory";
import { OddPolicy__factory } from "../../../../client/abi/factories/test/contracts/policies/PolicyMocks.sol/OddPolicy__factory";
import { OwnedWallet__factory } from "../../../../client/abi/factories/test/contracts/policies/PolicyMocks.sol/OwnedWallet__factory";
import { ReplyKey } from "../../../../client/crypto/reply-key";
import { toHex, utf8 } from "../../../../client/encoding/bytes";
import { Identity } from "../../../../client/identity/identity";
import { Month } from "../../../../client/identity/month";
import { formatSiwe } from "../../../../client/login/siwe";
import { walletLogin } from "../../../../client/login/wallet";
import { Network } from "../../../../client/network";
import { holderResource, timeLockResource } from "../../../../client/policies/resources";
import { listen } from "../../../../nodes/common/listen";
import { startEthereum } from "../../../../nodes/dev/ethereum";
import { testChain, type TestChain } from "../../../support/chain";
import { rejects } from "../../../support/errors";
import { testNetwork, type TestNetwork } from "../../../support/network";
import { allRefuse, freshFetch, post } from "./support";

const HOUR = 3600_000;
const CONFIRMATIONS = 2;

describe("the providers eth and contract", () => {
  let chain: TestChain, net: TestNetwork, gateway, odd: string;
  let now = Date.UTC(2024, 2, 10);
  let behave: ((response, request) => unknown) | undefined;
  const paths = new Set();

  before(async () => {
    chain = await testChain({ startsAt: new Date(now) });
    // Nodes reach the chain through this, so that it can fail on demand.
    const server = createServer(async (request, response) => {
      paths.add(request.url);
      const body = Buffer.concat(await request.toArray());
      if (behave?.(response, JSON.parse(body.toString() || "{}"))) return;
      response.end(await (await fetch(chain.url, { method: "POST", body })).text());
    });
    gateway = await listen(server, "127.0.0.1", 0);
    const settings = { chainId: 31337, rpc: `${gateway.url}/api-key`, confirmations: CONFIRMATIONS, gasCap: 200_000 };
    const domains = ["app.oldcrypto.com", "127.0.0.1"];
    const providers: any = {
      eth: { type: "eth", domains, chain: settings },
      contract: { type: "contract", domains, chains: [settings, { ...settings, chainId: 5 }] },
    };
    net = await testNetwork({
      chain,
      standIns: [startEthereum],
      now: () => now,
      configure: () => ({ providers, providerTimeoutMs: 3000 }),
    });
    odd = await (await new OddPolicy__factory(chain.wallet(0)).deploy()).getAddress();
    await confirm();
  });
  afterEach(() => (behave = undefined));
  after(() => Promise.all([net.close(), gateway.close(), chain.close()]));

  async function confirm() {
    for (let i = 0; i < CONFIRMATIONS; i++) await chain.provider.send("evm_mine", []);
    now = (await chain.provider.getBlock("latest")).timestamp * 1000;
  }
  async function jumpTo(time: number) {
    await chain.provider.send("evm_mine", [time / 1000]);
    await confirm();
  }
  /** A login at the nodes' time, with any field of the message changed. */
  async function login(signer: Wallet, changes = {}, provider = "eth") {
    const replyKey = ReplyKey.generate();
    const fields = { domain: "app.oldcrypto.com", uri: "https://app.oldcrypto.com", chainId: 31337, issuedAt: now };
    const message = formatSiwe({ ...fields, address: signer.address, nonce: replyKey.nonce(net.mpk), ...changes });
    return { provider, replyKey, credential: { message, signature: await signer.signMessage(message) } };
  }
  const eth = async (signer, changes = {}, options = {}, network = net.network) =>
    (await network.requestToken(await login(signer, changes), { month: Month.of(now), ...options })).identity.subject;
  const approved = async (signer, policy: string, month = Month.of(now)) =>
    net.network.requestToken(await login(signer, {}, "contract"), { policy, month });
  async function atBlock(block: number | undefined, { replyKey, ...rest }, options = {}) {
    const body = { ...rest, month: Month.of(now), epoch: 1, replyKey: toHex(replyKey.publicKey), block, options };
    const { identity, error } = await post(`${net.nodes[0].url}/v1/token`, body);
    return error?.code ?? Identity.parse(identity).subject;
  }
  const stranger = new Wallet(id("stranger"));

  it("checks the site, chain, nonce, times and signer of the message", async () => {
    const cases: [object, string][] = [
      [{}, `0@${stranger.address}`],
      [{ scheme: "http", domain: "127.0.0.1:5173" }, `0@${stranger.address}`],
      [{ domain: "other.example" }, "wrong_audience"],
      [{ domain: "app.oldcrypto.com:8443" }, "wrong_audience"],
      [{ scheme: "http" }, "wrong_audience"],
      [{ chainId: 1 }, "login_refused"],
      [{ nonce: "0".repeat(64) }, "wrong_nonce"],
      [{ expiresAt: now }, "login_expired"],
      [{ issuedAt: now - HOUR, expiresAt: now + HOUR }, "login_expired"],
      [{ issuedAt: now + HOUR }, "login_refused"],
      [{ notBefore: now + HOUR }, "login_refused"],
      [{ address: chain.wallet(1).address }, "login_refused"],
      [{ address: ZeroAddress }, "login_refused"],
      // This precompile returns its input, which starts with ERC-1271's magic value.
      [{ address: `0x${"4".padStart(40, "0")}` }, "login_refused"],
    ];
    const block = (await chain.provider.getBlockNumber()) - CONFIRMATIONS;
    for (const [changes, expected] of cases) {
      expect(await atBlock(block, await login(stranger, changes)), JSON.stringify(changes)).to.equal(expected);
    }
    const signed = await login(stranger);
    const withSignature = (signature) => atBlock(block, { ...signed, credential: { ...signed.credential, signature } });
    expect(await withSignature(`0x${"00".repeat(8192)}`)).to.equal("login_refused");
    expect(await withSignature(`0x${"00".repeat(8193)}`)).to.equal("invalid_request");
    await allRefuse(eth(stranger, {}, { minimum: 1n, anonymous: true }), "below_minimum");
  });

  it("signs in an ERC-1271 wallet by its owner only, and an EIP-7702 account by its key or its code", async () => {
    const wallet = await new OwnedWallet__factory(chain.wallet(0)).deploy(stranger.address, { value: 7n });
    const [address, delegating] = [await wallet.getAddress(), chain.wallet(5)];
    const authorizationList = [await delegating.authorize({ address })];
    await chain.wallet(0).sendTransaction({ type: 4, to: stranger.address, authorizationList });
    await confirm();
    expect(await eth(stranger, { address })).to.equal(`7@${address}`);
    await allRefuse(eth(chain.wallet(1), { address }), "login_refused");
    expect(await chain.provider.getCode(delegating)).to.match(/^0xef0100/);
    expect(await eth(delegating)).to.equal(`${parseEther("10000")}@${delegating.address}`);
    expect(await eth(stranger, { address: delegating.address })).to.contain(delegating.address);
  });

  it("reads a balance only at a confirmed, recent block", async () => {
    const account = new Wallet(id("paid"));
    const { blockNumber } = await (await chain.wallet(0).sendTransaction({ to: account, value: 9n })).wait();
    expect(await eth(account)).to.match(/^0@/);
    const signed = await login(account);
    expect(await atBlock(blockNumber, signed)).to.equal("wrong_block");
    expect(await atBlock(undefined, signed)).to.equal("invalid_request");
    await confirm();
    expect(await eth(account)).to.match(/^9@/);
    expect(await atBlock(blockNumber - 1, signed)).to.match(/^0@/);
    await jumpTo(now + 125_000);
    expect(await atBlock(blockNumber, signed)).to.equal("wrong_block");
  });

  it("gets the token although the quickest node names a block that the endpoints no longer keep", async () => {
    behave = (response, { params }) => params?.[0] === "0x0" && response.end('{"result":null}');
    const lying = async (url: string, init) =>
      url.startsWith(`${net.nodes[0].url}/`) ? Response.json({ block: 0 }) : freshFetch(url, init);
    const network = await Network.from(net.file, { fetch: lying });
    expect(await eth(stranger, {}, {}, network)).to.equal(`0@${stranger.address}`);
    await rejects(eth(stranger, {}, { minimum: 1n }, network), "too_few_nodes", /below_minimum/);
  });

  for (const block of [0, 2 ** 40]) {
    it(`gets the token although the quickest node names block ${block} and then sends no share`, async () => {
      const lying = async (url: string, init) =>
        url.startsWith(`${net.nodes[0].url}/`) ? Response.json({ block }) : freshFetch(url, init);
      expect(await eth(stranger, {}, {}, await Network.from(net.file, { fetch: lying }))).to.equal(
        `0@${stranger.address}`,
      );
    });
  }

  it("tells an endpoint that fails, lags or serves another chain from a bad login, and hides its URL", async () => {
    const unavailable = async (request, reason?) =>
      expect((await allRefuse(request, "provider_unavailable", reason)).message).not.to.contain("api-key");
    const answering = (method, body) => (response, request) =>
      request.method === method && response.end(JSON.stringify(body));
    for (behave of [
      (response) => response.writeHead(429).end(),
      (response) => response.writeHead(500).end(),
      () => true,
      answering("eth_getBlockByNumber", { result: null }),
      answering("eth_call", { error: { code: -32000, message: "missing trie node" } }),
    ]) {
      await unavailable(approved(stranger, `31337:${odd}:00`));
    }
    behave = undefined;
    await unavailable(approved(stranger, `5:${odd}:00`), /another chain/);
    now += 601_000;
    await unavailable(eth(stranger), /fallen behind/);
    await confirm();
    expect(await eth(stranger)).to.match(/^0@/);
  });

  it("takes only a plain yes, within the gas cap, on a listed chain, and fetches nothing that a policy names", async () => {
    const ask = (resource: string, address = odd) => approved(stranger, `31337:${address}:${resource}`);
    const three = (value: number) => value.toString(16).padStart(6, "0");
    expect((await ask(`0x01${three(202403).toUpperCase()}`, odd.toLowerCase())).identity.subject).to.equal(
      `31337:${odd}:01${three(202403)}`,
    );
    await allRefuse(ask(`01${three(202402)}`), "not_approved", /does not approve/);
    await allRefuse(ask("00"), "not_approved");
    await ask(`02${three(100_000)}`);
    await allRefuse(ask(`02${three(200_000)}`), "not_approved", /out of gas/);
    await allRefuse(ask(`03${hexlify(toUtf8Bytes(`${gateway.url}/chosen`)).slice(2)}`), "not_approved", /reverted/);
    expect([...paths]).to.deep.equal(["/api-key"]);
    await allRefuse(ask("", stranger.address), "not_approved", /no confirmed policy/);
    await allRefuse(approved(stranger, `1:${odd}:00`), "unknown_chain", /reads 5, 31337/);
    await allRefuse(approved(stranger, undefined), "invalid_request", /"policy"/);
    await rejects(ask("00".repeat(136)), "invalid_subject", /320 bytes/);
  });

  it("opens no new month for a sold NFT, even at a block from just before the sale", async () => {
    const [seller, buyer] = [chain.wallet(2), chain.wallet(3)];
    const nft = await new HeldNft__factory(seller).deploy();
    await nft.mint(seller, 1);
    const holders = await new LoIHolderPolicy__factory(seller).deploy();
    const policy = `31337:${holders.target}:${holderResource({ standard: "erc721", asset: String(nft.target), id: 1n })}`;
    const april = new Month(2024, 4);
    await jumpTo(april.start - 60_000);
    const before = await chain.provider.getBlockNumber();
    expect((await approved(seller, policy)).identity.month.toString()).to.equal("2024-03");
    await allRefuse(approved(buyer, policy), "not_approved");
    await nft.transferFrom(seller, buyer, 1);
    await jumpTo(april.start + 1000);
    await allRefuse(approved(seller, policy), "not_approved");
    expect(await atBlock(before, await login(seller, {}, "contract"), { policy })).to.equal("wrong_block");
    const envelope = net.mpk.encrypt(Identity.from({ provider: "contract", subject: policy, month: april }), "April");
    expect((await approved(buyer, policy)).decrypt(envelope)).to.deep.equal(utf8("April"));
  });

  it("opens a time-locked message only once a confirmed block has reached its time", async () => {
    const lock = await new LoITimeLockPolicy__factory(chain.wallet(0)).deploy();
    const [opensAt, month] = [now + 40 * 24 * HOUR, Month.of(now)];
    const policy = `31337:${lock.target}:${timeLockResource(new Date(opensAt))}`;
    const envelope = net.mpk.encrypt(Identity.from({ provider: "contract", subject: policy, month }), "later");
    await jumpTo(opensAt - 30_000);
    await allRefuse(
      approved(stranger, policy, month),
      "not_approved",
      /it is for anyone from \d{4}-.* UTC on \(time lock/,
    );
    await chain.provider.send("evm_mine", [opensAt / 1000]);
    await allRefuse(approved(stranger, policy, month), "not_approved");
    await confirm();
    expect((await approved(stranger, policy, month)).decrypt(envelope)).to.deep.equal(utf8("later"));
  });

  it("signs in through an EIP-1193 wallet for the page's origin, and reports a refusal", async () => {
    await jumpTo(Math.max(now + 1000, Math.floor(Date.now() / 1000) * 1000));
    const request = async ({ method, params }: any) =>
      method === "personal_sign" ? stranger.signMessage(toUtf8String(params[0])) : [stranger.address.toLowerCase()];
    const signed = await walletLogin(net.network, { request }, { origin: "http://127.0.0.1:5173" });
    expect(signed.credential.message).to.match(/^http:\/\/127.0.0.1:5173 wants/);
    expect((await net.network.requestToken(signed)).identity.subject).to.equal(`0@${stranger.address}`);
    const declining = { request: () => Promise.reject({ code: 4001, message: "User rejected" }) };
    await rejects(walletLogin(net.network, declining), "login_refused", /User rejected/);
    await rejects(walletLogin(net.network, stranger, { policy: `1:${odd}:` }), "unknown_chain");
    await rejects(walletLogin(net.network, stranger, { origin: "http://app.oldcrypto.com" }), "insecure_url");
  });
});
