import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { ReplyKey } from "../../../../client/crypto/reply-key";
import { Month } from "../../../../client/identity/month";
import { createLogger } from "../../../../nodes/common/log";
import { startFacebook } from "../../../../nodes/dev/facebook";
import { startGoogle } from "../../../../nodes/dev/google";
import { startInstagram } from "../../../../nodes/dev/instagram";
import { startNintendo } from "../../../../nodes/dev/nintendo";
import { nodeConfigSchema } from "../../../../nodes/issuer/config";
import { createProviders } from "../../../../nodes/issuer/providers";
import { rejects } from "../../../support/errors";
import { testNetwork, type TestNetwork } from "../../../support/network";
import { allRefuse, bare } from "./support";

const ALICE = "alice@oldcrypto.com";
const configSchema = nodeConfigSchema("/").omit({ key: true });

describe("what the outside services say", () => {
  let net: TestNetwork;

  before(async () => {
    const standIns = [startGoogle, startFacebook, startInstagram, startNintendo];
    net = await testNetwork({ threshold: 1, count: 1, standIns, configure: () => ({ providerTimeoutMs: 3000 }) });
  });
  after(() => net.close());

  const ask = async (provider: string, account: string, options = {}, query = {}) =>
    net.network.requestToken(bare(provider, await net.accessToken(account, provider.split(".")[0], query)), options);
  const WITH_TOKENS = ["google", "google.phone", "facebook", "instagram"];

  it("tells a provider that hangs, throttles, fails or omits fields from a bad login, and keeps serving", async () => {
    const faults = ["hanging", "throttled", "broken", "incomplete"];
    const pairs = WITH_TOKENS.flatMap((provider) => faults.map((fault) => [provider, fault]));
    pairs.push(["facebook", "limited"], ["instagram", "limited"]);
    await Promise.all(
      pairs.map(([provider, fault]) =>
        allRefuse(ask(provider, `${fault}@oldcrypto.com`), "provider_unavailable", /provider unavailable/),
      ),
    );
    for (const provider of WITH_TOKENS) {
      const unknown = `EAA${provider.length}${"x".repeat(40)}`;
      const error = await allRefuse(
        net.network.requestToken(bare(provider, unknown)),
        "login_refused",
        /login refused/,
      );
      expect(error.message).not.to.contain(unknown);
      expect((await ask(provider, ALICE)).identity.provider).to.equal(provider);
    }
    for (const fault of faults.slice(1)) await rejects(net.login(fault, "nintendo"), "provider_unavailable");
  });

  const other = { client_id: "999" };
  const cases: [string, string, object, object, string][] = [
    ["google", ALICE, {}, other, "wrong_audience"],
    ["google", ALICE, {}, { scope: "openid" }, "login_refused"],
    ["google", "unverified@oldcrypto.com", {}, {}, "email_unverified"],
    ["google", "personal@oldcrypto.com", {}, {}, "not_authoritative"],
    ["google", "bob@gmail.com", { group: true }, {}, "not_authoritative"],
    ["google.phone", ALICE, {}, other, "wrong_audience"],
    ["google.phone", ALICE, {}, { scope: "openid email" }, "login_refused"],
    ["google.phone", "nophone@gmail.com", {}, {}, "login_refused"],
    ["google.phone", "unverified@gmail.com", { anonymous: true }, {}, "login_refused"],
    ["facebook", ALICE, {}, other, "login_refused"],
    ["facebook", "unverified@oldcrypto.com", {}, {}, "login_refused"],
    ["facebook", ALICE, { minimum: 151n }, {}, "below_minimum"],
    ["facebook", ALICE, { minimum: 0n }, { scope: "email" }, "login_refused"],
    ["instagram", "alice", {}, other, "login_refused"],
    ["instagram", "alice", { minimum: 1501n }, {}, "below_minimum"],
  ];
  for (const [provider, account, options, query, code] of cases) {
    it(`refuses ${account} at ${provider} [${Object.keys({ ...options, ...query })}] with ${code}`, () =>
      allRefuse(ask(provider, account, options, query), code));
  }

  it("counts no friends from an ID token alone", async () => {
    const login = await net.login(ALICE, "facebook");
    await allRefuse(net.network.requestToken(login, { minimum: 1n }), "login_refused", /"minimum" needs/);
  });

  it("gives a joint token only for one address, proved at both companies under one reply key", async () => {
    const joint = "facebook+google";
    const mixed = await net.login(["bob@oldcrypto.com", ALICE], joint);
    await allRefuse(net.network.requestToken(mixed, { group: true }), "login_refused", /same email/);
    const login = await net.login(ALICE, joint);
    const { google } = login.credential.parts as any;
    const withParts = (parts) => net.network.requestToken({ ...login, credential: { parts } });
    await allRefuse(withParts({ google }), "invalid_request");
    await allRefuse(withParts({ google, facebook: google }), "login_refused");
    await allRefuse(withParts({ google, facebook: (await net.login(ALICE, "facebook")).credential }), "wrong_nonce");
    const facebook = { accessToken: await net.accessToken(ALICE, "facebook") };
    expect((await withParts({ google, facebook })).identity.subject).to.equal(ALICE);
  });

  describe("replies that the stand-ins never give", () => {
    const exp = Math.floor(Date.now() / 1000) + 600;
    const accessToken = "a".repeat(40);

    let lifetime;

    /** What a provider attests, or its refusal, when `edit` changes each reply. Pins are taken as checked. */
    async function attest(
      name: string,
      credential,
      edit: (path: string, body: any) => unknown,
      options = {},
      change = {},
    ) {
      const edited = async (url, init) =>
        Response.json(edit(new URL(url).pathname, await (await fetch(url, init)).json()) ?? null);
      const { providers } = configSchema.parse({ providers: { ...net.standIns.providers, ...change } });
      const context = { fetch: edited, now: Date.now, timeoutMs: 30_000, log: createLogger("silent") };
      const claim = {
        credential,
        nonce: "n",
        month: Month.of(),
        options,
        pinned: async (_hashes, check) => (lifetime = await check()),
      };
      return createProviders(providers, context)
        .get(name)
        .attest(claim)
        .then(
          ({ subject }) => subject,
          (error) => error.code ?? error,
        );
    }
    const at = (suffix: string, changes: object) => (path: string, body: object) =>
      path.endsWith(suffix) ? { ...body, ...changes } : body;
    const real = async (provider) => ({ accessToken: await net.accessToken(ALICE, provider) });

    it("google: an ID token's answer, no account, and userinfo of someone else", async () => {
      const credential = await real("google");
      expect(await attest("google", credential, at("tokeninfo", {}))).to.equal(ALICE);
      expect(await attest("google", credential, at("tokeninfo", { nonce: "n" }))).to.equal("login_refused");
      expect(await attest("google", credential, at("tokeninfo", { sub: undefined }))).to.equal("login_refused");
      expect(await attest("google", credential, at("tokeninfo", { exp: undefined }))).to.equal("provider_unavailable");
      expect(await attest("google", credential, at("userinfo", { sub: "2" }))).to.equal("provider_unavailable");
      expect(await attest("google", {}, at("", {}))).to.equal("login_refused");
    });

    it("google.phone: only a verified number of the account's own, the same in any order", async () => {
      const credential = await real("google");
      const entry = (last: number, type: string, flags = {}) => ({
        canonicalForm: `+1202555010${last}`,
        metadata: { verified: true, source: { type }, ...flags },
      });
      const choose = (phoneNumbers, phone?) =>
        attest("google.phone", { ...credential, phone }, at("me", { phoneNumbers }));
      const bad = [
        ...["CONTACT", "OTHER_CONTACT", "DOMAIN_CONTACT"].map((type) => entry(1, type, { primary: true })),
        entry(2, "PROFILE", { verified: undefined, primary: true }),
        { ...entry(3, "PROFILE"), canonicalForm: undefined, value: "+12025550103" },
      ];
      const good = [entry(5, "ACCOUNT"), entry(4, "PROFILE")];
      expect(await choose(bad)).to.equal("login_refused");
      expect(await choose([...bad, ...good])).to.equal("+12025550104");
      expect(await choose([...good, entry(6, "PROFILE", { primary: true })])).to.equal("+12025550106");
      expect(await choose(good, "+1 (202) 555-0105")).to.equal("+12025550105");
      expect(await choose([...bad, ...good], "+12025550101")).to.equal("login_refused");
    });

    it("facebook: a token of another app, of a page, or with no user", async () => {
      const credential = await real("facebook");
      const debug = (changes) =>
        attest("facebook", credential, (_path, body) => (body.data ? { data: { ...body.data, ...changes } } : body));
      expect(await debug({})).to.equal(ALICE);
      expect(await debug({ is_valid: false })).to.equal("login_refused");
      expect(await debug({ app_id: "2" })).to.equal("wrong_audience");
      expect(await debug({ type: "PAGE" })).to.equal("login_refused");
      expect(await debug({ user_id: undefined })).to.equal("provider_unavailable");
      expect(await attest("facebook", credential, at("/me", { id: "2" }))).to.equal("provider_unavailable");
    });

    it("facebook: an address that would pass for another", async () => {
      const kelvin = at("/me", { email: "\u212aate@oldcrypto.com" });
      expect(await attest("facebook", await real("facebook"), kelvin)).to.equal("login_refused");
    });

    it("reports the longest life that a token can have had, for the pin rules to judge", async () => {
      const hours = () => (lifetime.expiresAt - lifetime.issuedAt) / 3600_000;
      const credential = await real("facebook");
      for (const [changes, expected] of [
        [{}, 2],
        [{ expires_at: exp, issued_at: exp - 360_000 }, 100],
        [{ expires_at: 0 }, Infinity],
      ] as const) {
        await attest("facebook", credential, (_path, body) =>
          body.data ? { data: { ...body.data, ...changes } } : body,
        );
        expect(hours()).to.equal(expected);
      }
      await attest("google", await real("google"), at("", {}));
      expect(hours()).to.equal(1);
    });

    it("refuses an ID token past the limit before it reads it", async () => {
      const ofLength = (length) => "a.b.".padEnd(length, "c");
      for (const [name, field] of [
        ["google", "idToken"],
        ["nintendo", "bareIdToken"],
      ]) {
        expect(await attest(name, { [field]: ofLength(16_384) }, at("", {}))).to.equal("login_refused");
        expect(await attest(name, { [field]: ofLength(16_385) }, at("", {}))).to.equal("invalid_request");
      }
    });

    it("instagram: an id that may be rounded, and no follower count", async () => {
      const credential = await real("instagram");
      expect(await attest("instagram", credential, at("/me", { user_id: 2 ** 54 }))).to.equal("provider_unavailable");
      const silent = at("/me", { followers_count: undefined });
      expect(await attest("instagram", credential, silent, { minimum: "0" })).to.equal("provider_unavailable");
    });

    it("nintendo: an access token, a token with a nonce, another client's, and one that names its own keys", async () => {
      const { publicKey, privateKey } = await generateKeyPair("RS256");
      const keys = { keys: [await exportJWK(publicKey)] };
      const { issuer } = net.standIns.providers.nintendo as any;
      const paths = new Set();
      const check = async (changes, edit: (body: any) => unknown = () => keys) => {
        const claims = { iss: issuer, aud: "71b963c1b7b6d119", sub: "ab12", typ: "id_token", exp, ...changes };
        const bareIdToken = await new SignJWT(claims)
          .setProtectedHeader({ alg: "RS256", jku: `${issuer}/other` })
          .sign(privateKey);
        return attest("nintendo", { bareIdToken }, (path, body) => (paths.add(path), edit(body)));
      };
      expect(await check({})).to.equal("ab12");
      expect(await check({ typ: "token" })).to.equal("login_refused");
      expect(await check({ nonce: ReplyKey.generate().nonce(net.mpk) })).to.equal("login_refused");
      expect(await check({ aud: "54789befb391a838" })).to.equal("wrong_audience");
      expect(await check({}, (body) => body)).to.equal("login_refused");
      expect(await check({}, () => ({}) as any)).to.equal("provider_unavailable");
      expect([...paths]).to.deep.equal(["/1.0.0/certificates"]);
    });

    it("a joint provider takes no access token for a part whose pinning is off", async () => {
      const credential = { parts: { google: await real("google"), facebook: await real("facebook") } };
      const google = { ...net.standIns.providers.google, pinning: false };
      expect(await attest("facebook+google", credential, at("", {}))).to.equal(ALICE);
      expect(await attest("facebook+google", credential, at("", {}), {}, { google })).to.equal("pinning_off");
    });

    it("any JSON at all is refused with one of the two errors", async () => {
      const property = fc.asyncProperty(fc.constantFrom(...WITH_TOKENS), fc.jsonValue(), async (name, value) => {
        expect(await attest(name, { accessToken }, () => value)).to.be.oneOf(["provider_unavailable", "login_refused"]);
      });
      await fc.assert(property, { seed: 11, numRuns: 60 });
    });
  });

  it("reads the config in the manual", () => {
    const manual = readFileSync(join(__dirname, "../../../../docs/reference/providers.md"), "utf8");
    const providers = JSON.parse(/```json\n(.*?)```/s.exec(manual)[1]);
    expect(Object.keys(configSchema.parse({ providers }).providers)).to.have.length(9);
  });

  it("refuses a config that turns on too little or names the wrong things", () => {
    const problem = (providers) => configSchema.safeParse({ providers }).error?.message;
    const { google, facebook, instagram, nintendo } = net.standIns.providers as any;
    expect(problem({ nintendo: { ...nintendo, pinning: undefined } })).to.contain("carry no nonce");
    expect(problem({ facebook: { ...facebook, appSecret: undefined } })).to.contain("needs appSecret");
    expect(problem({ google, "facebook+google": { type: "joint" } })).to.contain("needs the provider facebook");
    expect(problem({ google, instagram, "google+instagram": { type: "joint" } })).to.contain("does not go with");
    expect(problem({ meta: facebook })).to.contain("does not go with");
    expect(problem({ facebook: { ...facebook, graphApi: "http://graph.example" } })).to.contain("https");
    expect(problem({ google, facebook, "Google + Facebook": { type: "joint" } })).to.equal(undefined);
  });
});
