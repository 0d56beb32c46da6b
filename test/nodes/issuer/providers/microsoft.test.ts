import { expect } from "chai";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { Month } from "../../../../client/identity/month";
import { createLogger } from "../../../../nodes/common/log";
import { startMicrosoft, tenantOf } from "../../../../nodes/dev/microsoft";
import {
  microsoftProvider,
  microsoftSettingsSchema,
  PERSONAL_TENANT,
} from "../../../../nodes/issuer/providers/microsoft";
import { testNetwork, type TestNetwork } from "../../../support/network";
import { allRefuse } from "./support";

const ALICE = "alice@oldcrypto.com";
const [OURS, THEIRS] = [tenantOf("oldcrypto.com"), tenantOf("stranger.example")];
const issuerOf = (tenant: string) => `https://login.microsoftonline.com/${tenant}/v2.0`;

describe("Microsoft's ID tokens", () => {
  const keys: any = {};
  const published = [];
  before(async () => {
    for (const [kid, tenant] of Object.entries({ work: "{tenantid}", personal: PERSONAL_TENANT })) {
      keys[kid] = await generateKeyPair("ES256");
      published.push({ ...(await exportJWK(keys[kid].publicKey)), kid, issuer: issuerOf(tenant) });
    }
  });

  const providerWith = (settings = {}) =>
    microsoftProvider(
      microsoftSettingsSchema.parse({
        type: "microsoft",
        tenants: ["organizations", "consumers"],
        audiences: ["app", "second"],
        ...settings,
      }),
      {
        name: "microsoft",
        // Nothing leaves this process.
        fetch: async (url) =>
          Response.json(url.endsWith("/keys") ? { keys: published } : { jwks_uri: "https://keys.invalid/keys" }),
        now: Date.now,
        timeoutMs: 20_000,
        log: createLogger("silent"),
      },
    );
  async function attest({ kid = "work", group = undefined, settings = {}, ...changes }: any) {
    const tid = changes.tid ?? OURS;
    const claims = {
      iss: issuerOf(tid),
      tid,
      aud: "app",
      sub: "1",
      oid: tenantOf("a user"),
      nonce: "n",
      email: ALICE,
      xms_edov: true,
      ...changes,
    };
    const idToken = await new SignJWT(claims)
      .setExpirationTime("1h")
      .setProtectedHeader({ alg: "ES256", kid })
      .sign(keys[kid].privateKey);
    return providerWith(settings).attest({
      credential: { idToken },
      nonce: "n",
      month: Month.of(),
      options: { group },
      pinned: undefined,
    });
  }

  const personal = { tid: PERSONAL_TENANT, kid: "personal", email: "bob@outlook.com" };
  const cases: [string, object, string][] = [
    ["a member", { acct: 0 }, ALICE],
    ["a member's group", { group: true }, "oldcrypto.com"],
    ['xms_edov "1"', { xms_edov: "1" }, ALICE],
    ["a member with the older name of its issuer", { idp: `https://sts.windows.net/${OURS}/` }, ALICE],
    ["a listed tenant, in capitals", { settings: { tenants: [OURS.toUpperCase()] } }, ALICE],
    ["a personal account at Microsoft's domain", personal, "bob@outlook.com"],
    ["an address that a stranger's tenant typed in", { tid: THEIRS, xms_edov: false }, "email_unverified"],
    ["the same with email_verified", { tid: THEIRS, xms_edov: undefined, email_verified: true }, "email_unverified"],
    ['xms_edov "0"', { xms_edov: "0" }, "email_unverified"],
    ["a user name alone", { email: undefined, preferred_username: ALICE }, "login_refused"],
    ["a guest, by acct", { tid: THEIRS, acct: 1 }, "not_authoritative"],
    ["a guest who was made a member", { tid: THEIRS, acct: 0, idp: "live.com" }, "not_authoritative"],
    ["a token without the profile scope, which could hide idp", { oid: undefined }, "login_refused"],
    ["a personal account on a company's address", { ...personal, email: ALICE }, "not_authoritative"],
    ["a personal account at a lookalike domain", { ...personal, email: "bob@outlook.example" }, "not_authoritative"],
    ["the group outlook.com", { ...personal, group: true }, "not_authoritative"],
    ["a tenant's user at outlook.com", { email: "bob@outlook.com" }, "not_authoritative"],
    ["an unlisted tenant", { tid: THEIRS, settings: { tenants: [OURS] } }, "not_authoritative"],
    [
      "a personal account among companies",
      { ...personal, settings: { tenants: ["organizations"] } },
      "not_authoritative",
    ],
    ["a company among personal accounts", { settings: { tenants: ["consumers"] } }, "not_authoritative"],
    ["an unlisted domain", { settings: { domains: ["other.example"] } }, "not_authoritative"],
    ["another tenant's issuer", { iss: issuerOf(THEIRS) }, "login_refused"],
    ["the template as issuer", { tid: "{tenantid}" }, "login_refused"],
    ["a work account under the key of personal ones", { kid: "personal" }, "login_refused"],
    ["a Kelvin sign", { email: "\u212aate@oldcrypto.com" }, "login_refused"],
    ["another nonce", { nonce: "other" }, "wrong_nonce"],
    ["a further audience, if ours asked", { aud: ["app", "api"], azp: "app" }, ALICE],
    ["a further audience that asked", { aud: ["app", "api"], azp: "api" }, "wrong_audience"],
  ];
  for (const [what, changes, expected] of cases) {
    it(`answers ${what} with ${expected}`, async () => {
      expect(
        await attest(changes).then(
          ({ subject }) => subject,
          ({ code }) => code,
        ),
      ).to.equal(expected);
    });
  }

  it("knows an account across applications, and apart from another tenant's", async () => {
    const [first, second, other] = await Promise.all([{}, { aud: "second", sub: "2" }, { tid: THEIRS }].map(attest));
    expect(first.account).to.equal(second.account).and.not.equal(other.account);
  });

  it("sends users to the page that admits their tenants", () => {
    const lists = [[OURS], [OURS, THEIRS], [OURS, "consumers"], ["consumers"]];
    expect(lists.map((tenants) => providerWith({ tenants }).login.issuer)).to.deep.equal(
      [OURS, "organizations", "common", PERSONAL_TENANT].map(issuerOf),
    );
    expect(() => providerWith({ tenants: ["oldcrypto.com"] })).to.throw("directory (tenant) id");
  });
});

describe("logins at the stand-in for Microsoft", () => {
  let net: TestNetwork;
  before(async () => void (net = await testNetwork({ standIns: [startMicrosoft] })));
  after(() => net.close());
  const token = async (account: string, options = {}) =>
    net.network.requestToken(await net.login(account, "microsoft"), options);

  it("give tokens, groups and pseudonyms through the issuer that all tenants share", async () => {
    expect((await token("bob@outlook.com")).identity.subject).to.equal("bob@outlook.com");
    expect((await token(ALICE, { group: true, anonymous: true })).identity.subject).to.match(/^\w{64}@oldcrypto.com$/);
  });

  it("give a company's address to no one outside it", async () => {
    await allRefuse(token("unverified@oldcrypto.com"), "email_unverified");
    await allRefuse(token("guest@oldcrypto.com"), "not_authoritative", /guest/);
    await allRefuse(token("personal@oldcrypto.com"), "not_authoritative", /work or school/);
  });
});
