import { expect } from "chai";
import { Contract, id, parseEther, toQuantity, Wallet } from "ethers";
import { LoITimeLockPolicy__factory } from "../../../../client/abi/factories/contracts/policies/LoITimeLockPolicy__factory";
import { ReplyKey } from "../../../../client/crypto/reply-key";
import { signatureToEvm } from "../../../../client/crypto/signature";
import { toHex, utf8 } from "../../../../client/encoding/bytes";
import { Identity } from "../../../../client/identity/identity";
import { restoreLogin, saveLogin } from "../../../../client/login/saved";
import { walletLogin } from "../../../../client/login/wallet";
import { Network } from "../../../../client/network";
import { hashesToPin } from "../../../../client/tokens/pinned";
import { signReceipt } from "../../../../client/tokens/receipt";
import { startAcme } from "../../../../nodes/dev/acme";
import { startEthereum } from "../../../../nodes/dev/ethereum";
import { startFacebook } from "../../../../nodes/dev/facebook";
import { startGoogle } from "../../../../nodes/dev/google";
import { startInstagram } from "../../../../nodes/dev/instagram";
import { startNintendo } from "../../../../nodes/dev/nintendo";
import { testChain, type TestChain } from "../../../support/chain";
import { testNetwork, type TestNetwork } from "../../../support/network";
import { allRefuse, bare, freshFetch, post } from "./support";

const ALICE = "alice@oldcrypto.com";
const NYM = "[0-9a-f]{64}";

describe("every provider, at 2 of 3 nodes", () => {
  const wallet = new Wallet(id("a holder"));
  let chain: TestChain, net: TestNetwork, network: Network, verifier: Contract, policy: string;
  let sent: { url: string; body: any }[] = [];

  before(async () => {
    chain = await testChain();
    const standIns = [startGoogle, startAcme, startFacebook, startInstagram, startNintendo, startEthereum];
    net = await testNetwork({ chain, standIns });
    const recording = (url, init) => (
      sent.push({ url, body: init.body && JSON.parse(init.body) }),
      freshFetch(url, init)
    );
    network = await Network.from(net.file, { fetch: recording });
    verifier = new Contract(
      net.verifier,
      ["function verifySignature(bytes,bytes32,bytes) view returns (bool)"],
      chain.provider,
    );
    await chain.provider.send("hardhat_setBalance", [wallet.address, toQuantity(parseEther("3"))]);
    const lock = await new LoITimeLockPolicy__factory(chain.wallet(0)).deploy();
    policy = `31337:${await lock.getAddress()}:0000000000000001`;
  });
  after(() => Promise.all([net.close(), chain.close()]));

  const fromToken = async (provider, account) => bare(provider, await net.accessToken(account, provider.split(".")[0]));
  const logins = {
    google: () => net.login(ALICE),
    "google by access token": () => fromToken("google", ALICE),
    "google.phone": () => net.login("+39 333 123 4567", "google.phone"),
    "google.phone in a page": () => net.login("+393331234567", "google.phone", { web: true }),
    "google.phone by access token": () => fromToken("google.phone", "+393331234567"),
    acme: () => net.login(ALICE, "acme"),
    facebook: () => net.login(ALICE, "facebook"),
    "facebook with both tokens": () => net.login(ALICE, "facebook", { minimum: 1n }),
    "facebook by access token": () => fromToken("facebook", ALICE),
    instagram: () => fromToken("instagram", "alice"),
    nintendo: () => net.login("alice", "nintendo"),
    "facebook+google": () => net.login(ALICE, "google+facebook"),
    eth: () => walletLogin(network, wallet),
    contract: () => walletLogin(network, wallet, { policy }),
  };
  const made = {};
  const loginOf = async (name) => (made[name] ??= await logins[name]());
  const optionsOf = (name) => (name === "contract" ? { policy } : {});

  const [group, anonymous] = [true, true];
  const emailCases = [
    [{}, ALICE],
    [{ group }, "@OldCrypto.com"],
    [{ anonymous }, RegExp(`^${NYM}$`)],
    [{ anonymous, group, scope: "board" }, RegExp(`^board:${NYM}@oldcrypto.com$`)],
  ];
  const friendCases = [
    [{ minimum: 150n }, ALICE],
    [{ minimum: 100n, group }, "oldcrypto.com"],
    [{ minimum: 100n, anonymous }, RegExp(`^${NYM}$`)],
  ];
  // The options, and the subject as a sender would type it.
  const cases: Record<string, any[]> = {
    google: emailCases,
    "google by access token": emailCases,
    "google.phone": [
      [{}, "0039 (333) 123-4567"],
      [{ anonymous, scope: "s" }, RegExp(`^s:${NYM}$`)],
    ],
    "google.phone in a page": [[{}, "tel:+39.333.1234567"]],
    "google.phone by access token": [[{}, "+393331234567"]],
    acme: emailCases,
    facebook: emailCases,
    "facebook with both tokens": friendCases,
    "facebook by access token": [...emailCases, ...friendCases],
    instagram: [
      [{}, /^\d{17}$/],
      [{ minimum: 1500n }, /^\d{17}$/],
    ],
    nintendo: [[{}, /^[0-9a-f]{16}$/]],
    "facebook+google": emailCases.slice(0, 2),
    eth: [
      [{}, `${parseEther("3")}@${wallet.address.toLowerCase()}`],
      [{ minimum: parseEther("3") }, `${parseEther("3")}@${wallet.address}`],
      [{ anonymous, minimum: 5n }, wallet.address],
    ],
    contract: [[{}, undefined]],
  };
  for (const [name, list] of Object.entries(cases)) {
    for (const [options, typed] of list) {
      it(`${name} [${Object.keys(options)}] gives a token that decrypts, and signs for the contract`, async () => {
        const login = restoreLogin(saveLogin(await loginOf(name)));
        const token = await network.requestToken(login, { ...options, ...optionsOf(name) });
        if (typed instanceof RegExp) expect(token.identity.subject).to.match(typed);
        const subject = typed instanceof RegExp ? token.identity.subject : (typed ?? policy);
        const identity = Identity.from({ provider: name.split(" ")[0], subject, ...options });
        expect(token.decrypt(net.mpk.encrypt(identity, "hi"))).to.deep.equal(utf8("hi"));
        const signature = signatureToEvm(token.signDigest(id(name)));
        expect(await verifier.verifySignature(identity.toBytes(), id(name), signature)).to.equal(true);
      });
    }
  }

  it("lists each provider, and refuses by name every option that is not on its list", async () => {
    const offers = await network.providers();
    const shown = offers.map((o) => `${o.name} ${o.method} ${o.options} ${+o.acceptsAccessToken}${+o.unofficial}`);
    expect(shown).to.deep.equal([
      "acme browser group,anonymous,scope 00",
      "contract wallet policy 00",
      "eth wallet minimum,anonymous 00",
      "facebook browser group,anonymous,scope,minimum 10",
      "facebook+google browser group 00",
      "google browser group,anonymous,scope 10",
      "google.phone browser anonymous,scope 10",
      "instagram accessToken minimum 10",
      "nintendo browser  11",
    ]);
    const all = { group, minimum: "1", anonymous, scope: "s", age: 1990, crossCountry: true, policy };
    const request = { month: "2024-01", epoch: 1, replyKey: toHex(ReplyKey.generate().publicKey), credential: {} };
    for (const { name, options } of offers) {
      for (const option of Object.keys(all).filter((each) => !options.includes(each))) {
        const body = { ...request, provider: name, options: { [option]: all[option] } };
        const { error } = await post(`${net.nodes[0].url}/v1/token`, body);
        expect(error).to.deep.equal({
          code: "unsupported_option",
          message: `${name} cannot honour the option "${option}"`,
        });
      }
    }
    await allRefuse(
      network.requestToken(await loginOf("google"), { scope: "s" }),
      "unsupported_option",
      /"scope" needs/,
    );
  });

  describe("a dishonest node, with all that it was sent and its own share", () => {
    const own = ReplyKey.generate();
    const replyKey = toHex(own.publicKey);
    const seen = {};

    /** Other texts that a provider or a JWT library might take for the same credential. */
    function respellings(credential) {
      const field = ["accessToken", "bareIdToken", "idToken", "signature"].find((name) => credential[name]);
      if (!field) return [];
      const text = credential[field];
      const next = String.fromCharCode(text.charCodeAt(text.length - 1) + 1);
      const texts = [`${text}=`, `${text} `, `${text}.`, `${text}ZD`, text.slice(0, -2), text.slice(0, -1) + next];
      texts.push(`%${text.charCodeAt(0).toString(16)}${text.slice(1)}`);
      const { idToken, accessToken } = credential;
      return [
        ...texts.map((each) => ({ [field]: each })),
        ...(accessToken ? [{ accessToken }] : []),
        ...(idToken ? [{ accessToken: idToken }, { bareIdToken: idToken }] : []),
      ];
    }

    /** Tries the receipts that it was shown, and the best that it can gather for its own key. */
    async function attempt(request, credential) {
      const [self, ...others] = net.nodes;
      const pin = { provider: request.provider, epoch: 1, replyKey, hashes: hashesToPin(credential) };
      const proofs = [request.pins];
      if (pin.hashes.length > 0) {
        const mine = { index: self.index, signature: signReceipt(net.mpk, self.share.value, pin) };
        const theirs = await Promise.all(others.map(({ url }) => post(`${url}/v1/pin`, pin)));
        const receipts = theirs.map(({ signature }, i) => (signature ? { index: others[i].index, signature } : mine));
        proofs.push({ hashes: pin.hashes, receipts: [mine, ...receipts] });
      }
      // One more share would make the token.
      for (const pins of proofs) {
        const answer = await post(`${others[0].url}/v1/token`, { ...request, replyKey, credential, pins });
        expect(answer.status, JSON.stringify(answer)).to.be.within(400, 499);
      }
    }

    before(async () => {
      for (const name of Object.keys(logins)) {
        sent = [];
        await network.requestToken(await loginOf(name), optionsOf(name));
        seen[name] = sent.find(({ url }) => url === `${net.nodes[0].url}/v1/token`).body;
        await attempt(seen[name], seen[name].credential);
      }
      await Promise.all(net.nodes.map((node) => node.restart()));
    });

    for (const name of Object.keys(logins)) {
      it(`gets no share for ${name} after a restart or by respelling, and the user still does`, async () => {
        const { credential } = seen[name];
        for (const each of [credential, ...respellings(credential)]) await attempt(seen[name], each);
        const again = await network.requestToken(await loginOf(name), { ...optionsOf(name), month: "2024-01" });
        expect(again.identity.month.toString()).to.equal("2024-01");
      });
    }

    it("gains nothing from the long-lived token that the app secret buys it", async () => {
      const { facebook, instagram } = net.standIns.providers as any;
      const trades = {
        facebook: `${facebook.graphApi}/oauth/access_token?fb_exchange_token=${seen["facebook by access token"].credential.accessToken}`,
        instagram: `${instagram.graphApi}/access_token?grant_type=ig_exchange_token&access_token=${seen["instagram"].credential.accessToken}`,
      };
      const traded = async (name) =>
        bare(name, (await (await fetch(`${trades[name]}&client_secret=${facebook.appSecret}`)).json()).access_token);
      await allRefuse(network.requestToken(await traded("facebook")), "credential_too_long");
      await allRefuse(network.requestToken(await traded("instagram")), "login_refused");
    });

    it("cannot borrow another login's ID token to vouch for an access token, or the other way round", async () => {
      const eve = await net.login("eve@oldcrypto.com", "facebook");
      const accessToken = await net.accessToken(ALICE, "facebook");
      const mixed = { ...eve, credential: { ...eve.credential, accessToken } };
      await allRefuse(network.requestToken(mixed, { minimum: 1n }), "login_refused", /different accounts/);
    });
  });

  it("keeps every credential out of the logs and out of URLs", () => {
    const texts = net.logs.join() + sent.map(({ url }) => url).join();
    const secrets = Object.values<any>(made).flatMap(({ credential }) => Object.values(credential));
    expect(secrets.length).to.be.above(14);
    for (const secret of secrets.filter((each) => typeof each === "string"))
      expect(texts).not.to.contain(secret.slice(-30));
  });
});
