import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect } from "chai";
import { BrowserLogin } from "../../../../client/login/browser";
import { oidcLoginSettingsSchema } from "../../../../client/login/oidc-settings";
import { Network } from "../../../../client/network";
import { listen, type Listening } from "../../../../nodes/common/listen";
import { signInAs } from "../../../../nodes/dev/browser";
import { startGoogle } from "../../../../nodes/dev/google";
import { startMicrosoft, tenantOf } from "../../../../nodes/dev/microsoft";
import { startAuth0, startKeycloak, startOkta } from "../../../../nodes/dev/openid/services";
import { nodeConfigSchema } from "../../../../nodes/issuer/config";
import { loi, loiOk, startLoi } from "../../../support/cli";
import { rejects } from "../../../support/errors";
import { testNetwork, type TestNetwork } from "../../../support/network";
import { startStockOidc } from "../../../support/stock-oidc";
import { allRefuse } from "./support";

const ALICE = "alice@oldcrypto.com";
const APP = "https://app.oldcrypto.com/";
const GUIDE = readFileSync(join(__dirname, "../../../../docs/guides/company-login.md"), "utf8");

describe("the guide's recipes for company logins", () => {
  let net: TestNetwork, port: number;
  const servers: Pick<Listening, "close">[] = [];
  const providers: any = {};
  const loopback = () => `http://127.0.0.1:${port}/`;

  /** A section's config entry and what it says to register, with a free port for the fixed one. */
  function recipe(title: string) {
    const text = GUIDE.split("\n## ")
      .find((part) => part.startsWith(title))
      .replaceAll(":8400", `:${port}`);
    const blocks = [...text.matchAll(/```json\n(.*?)```/gs)].map(([, json]) => JSON.parse(json));
    Object.assign(providers, blocks.at(-1));
    const entry: any = Object.values(blocks.at(-1))[0];
    const redirectUris = [...text.matchAll(/`(https?:\/\/[^`]+)`/g)].map(([, uri]) => uri);
    const moveTo = (url: string) => (entry.issuer = entry.issuer.replace(/^https:\/\/[^/]+/, new URL(url).origin));
    return { entry, blocks, moveTo, registration: { clientId: entry.audiences[0], redirectUris } };
  }

  before(async () => {
    const free = await listen(createServer(), "127.0.0.1", 0);
    port = Number(new URL(free.url).port);
    const starts = { Okta: startOkta, Auth0: startAuth0, Keycloak: (each) => startKeycloak(each, "staff") };
    for (const [title, start] of Object.entries(starts)) {
      const { registration, moveTo } = recipe(title);
      const server = await start(registration);
      servers.push(server);
      moveTo(server.url);
    }
    const company = recipe("oidc-provider");
    const code = { response_types: ["code" as const], grant_types: ["authorization_code"] };
    const stock: any[] = await Promise.all([
      startStockOidc(undefined, { client: company.blocks[0] }),
      startStockOidc(undefined, { client: code }),
      startStockOidc(undefined, {
        client: { ...code, token_endpoint_auth_method: "client_secret_basic", client_secret: "a b:c" },
        settings: { features: { claimsParameter: { enabled: true } }, clientAuthMethods: ["client_secret_basic"] },
      }),
    ]);
    servers.push(...stock);
    company.moveTo(stock[0].providers.stock.issuer);
    const { entry: entra } = recipe("Microsoft Entra");
    Object.assign(providers, {
      thin: { ...stock[1].providers.stock, login: undefined },
      claims: { ...stock[2].providers.stock, login: { clientSecret: "a b:c" } },
      "okta-code": { ...providers.okta, login: undefined },
      "auth0-bare": { ...providers.auth0, issuer: providers.auth0.issuer.slice(0, -1) },
      "keycloak-path": {
        ...providers.keycloak,
        login: { loopbackUri: "http://localhost/back", parameters: { scope: "profile", ui_locales: "et" } },
      },
      "auth0+okta": { type: "joint" },
      "keycloak+okta": { type: "joint" },
    });
    const configure = ({ providers: { microsoft, google } }) => {
      Object.assign(entra, { authority: microsoft.authority, tenants: [tenantOf("oldcrypto.com")] });
      return {
        providers: {
          ...providers,
          secretless: {
            ...google,
            type: "oidc",
            pinning: undefined,
            tokeninfoUri: undefined,
            userinfoUri: undefined,
            login: undefined,
          },
        },
      };
    };
    net = await testNetwork({
      threshold: 1,
      count: 1,
      standIns: [startMicrosoft, startGoogle],
      configure: (config) => JSON.parse(JSON.stringify(configure(config))),
    });
    await free.close();
  });
  after(() => Promise.all([net, ...servers].map((each) => each.close())));

  const subject = async (login) => (await net.network.requestToken(await login)).identity.subject;
  const command = (provider: string, ...flags: string[]) => ["token", "-P", provider, "--json", ...flags];

  for (const name of ["microsoft", "okta", "auth0", "keycloak", "company"]) {
    it(`logs in at ${name} from the command line`, async () => {
      const { identity } = JSON.parse(await loiOk(command(name, "--dev-login", ALICE), { env: net.env() }));
      expect(identity).to.contain(`..${name}..${ALICE}..`);
    });

    it(`logs in at ${name} as a page, for the listed domain alone`, async () => {
      const page = { web: true, redirectUri: name === "microsoft" ? "http://localhost:5173/" : APP };
      expect(await subject(net.login(ALICE, name, page))).to.equal(ALICE);
      if (name !== "microsoft") await allRefuse(subject(net.login("a@other.example", name, page)), "not_authoritative");
    });
  }

  it("needs the fixed port at Okta and Auth0, and names it in the offer", async () => {
    for (const name of ["okta", "auth0"]) {
      await rejects(net.login(ALICE, name, { redirectUri: "http://127.0.0.1:1/" }), "login_refused", /HTTP 400/);
      expect((await net.network.providers()).find((offer) => offer.name === name).loopbackUri).to.equal(loopback());
    }
  });

  it("says what to do when the fixed port is taken", async () => {
    const squatter = await listen(createServer(), "127.0.0.1", port);
    const { status, stderr } = await loi(command("okta", "--dev-login", ALICE), { env: net.env() });
    const pasted = await loi(command("okta", "--dev-login", ALICE, "--redirect-uri", loopback()), { env: net.env() });
    await squatter.close();
    expect([status, pasted.status]).to.deep.equal([1, 0]);
    expect(stderr).to.contain("the port is in use").and.contain("--redirect-uri");
  });

  it("gives the parts of a joint provider one listener or two", async () => {
    for (const name of ["auth0+okta", "keycloak+okta"]) {
      expect(JSON.parse(await loiOk(command(name, "--dev-login", ALICE), { env: net.env() })).subject).to.equal(ALICE);
    }
  });

  it("listens at the registered host and path, and adds the operator's parameters", async () => {
    const run = startLoi(command("keycloak-path", "--no-browser"), { env: net.env() });
    const asked = new URL((await run.waitFor(/^(http\S+)\n/m))[1]).searchParams;
    expect(asked.get("redirect_uri")).to.match(/^http:\/\/localhost:\d+\/back$/);
    expect([asked.get("scope"), asked.get("ui_locales")]).to.deep.equal(["openid email profile", "et"]);
    const answer = new URLSearchParams({
      state: asked.get("state"),
      error: "access_denied",
      error_description: "Not assigned",
    });
    await fetch(`${asked.get("redirect_uri")}?${answer}`);
    expect((await run.done).stderr).to.contain('"access_denied": "Not assigned"');
  });

  it("names the setting that an issuer with thin ID tokens needs", async () => {
    await allRefuse(subject(net.login(ALICE, "thin")), "login_refused", /login\.flow to "implicit"/);
    await allRefuse(subject(net.login(ALICE, "okta-code", { redirectUri: APP })), "email_unverified", /login\.flow/);
  });

  it("asks with the claims parameter where it is on offer, and sends a secret as the issuer wants it", async () => {
    expect(await subject(net.login(ALICE, "claims"))).to.equal(ALICE);
  });

  it("takes an issuer without its last slash, and a redirect address without one", async () => {
    expect(await subject(net.login(ALICE, "auth0-bare", { redirectUri: APP }))).to.equal(ALICE);
    expect(await subject(net.login(ALICE, "microsoft", { redirectUri: "http://localhost:1234" }))).to.equal(ALICE);
  });

  it("refuses a code that names another issuer or none, and can go on", async () => {
    const flow = await BrowserLogin.start(net.network, { provider: "keycloak", redirectUri: APP });
    const answer = await signInAs(ALICE, flow.step.url);
    for (const iss of ["iss=https://other.example", ""]) {
      await rejects(flow.next(answer.replace(/iss=[^&]+/, iss)), "login_refused", /another issuer/);
    }
    expect(await subject(flow.next(answer))).to.equal(ALICE);
  });

  it("quotes the issuer's description on one printable line, cut short and without the code", async () => {
    await rejects(net.login(ALICE, "secretless"), "login_refused", /"invalid_client": "client authentication failed"/);
    const echo = async (url: string, init) => {
      if (!url.endsWith("/token")) return fetch(url, init);
      const description = `Bad code ${init.body.get("code")}\r\n\x1b[2J\u202e${"x".repeat(5000)}`;
      return Response.json({ error: "invalid_grant", error_description: description }, { status: 400 });
    };
    const flow = await BrowserLogin.start(await Network.from(net.file, { fetch: echo }), {
      provider: "auth0",
      redirectUri: APP,
    });
    const { message } = await rejects(flow.next(await signInAs(ALICE, flow.step.url)), "login_refused");
    expect(message).to.match(/: "Bad code … \\u001b\[2J\\u202ex{274}…"$/);
  });

  it("publishes no new field unless it is set, so that nodes of both releases agree", async () => {
    const { issuer } = providers.keycloak;
    const settings = await net.network.loginSettings("keycloak");
    expect(settings).to.deep.equal({ type: "oidc", issuer, clientId: "loi" });
    expect(oidcLoginSettingsSchema.parse({ ...settings, ofALaterRelease: 1 })).to.deep.equal(settings);
  });

  it("refuses settings that would break or divert a login", () => {
    const problem = (login) =>
      nodeConfigSchema("/")
        .omit({ key: true })
        .safeParse({ providers: { okta: { ...providers.okta, login } } }).error?.message;
    expect(problem({ parameters: { nonce: "x" } })).to.contain("sets nonce itself");
    for (const loopbackUri of ["http://0.0.0.0:8400/", APP, "http://127.0.0.1/?a"]) {
      expect(problem({ loopbackUri })).to.contain("must be like");
    }
  });
});
