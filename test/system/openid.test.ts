import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer, get } from "node:http";
import { join } from "node:path";
import { expect } from "chai";
import { jwtVerify } from "jose";
import * as oidc from "openid-client";
import { zoneNonce } from "../../client/attributes/jwt";
import { ZoneId } from "../../client/names";
import { listen } from "../../nodes/common/listen";
import { jwtIssuer } from "../client/attributes/support";
import { namesChain, type NamesChain } from "../client/names/support";
import { loi, loiOk, scratch, startLoi } from "../support/cli";
import { mpk, tokenFor } from "../support/keys";
import { Identity } from "../../client/identity/identity";
import { writeJson } from "../../nodes/common/files";
import { keepToken } from "../../scripts/cli/support/token-store";
import { expectAccessible, launchBrowser, newPage } from "./support/browser";

const SECRET = "s".repeat(64);
const DESCRIPTION = "My <b>OIDC</b> Client";

describe("loi openid", function () {
  this.timeout(300_000);
  let chain: NamesChain;
  let user, shop, userKey, clientId, provider, issuer, site, siteUrl, other, browser, page, errors, client;
  const reclaim = (...args) => loiOk(["reclaim", ...args], user);

  async function startProvider(port: string, flags = []) {
    await provider?.stop();
    provider = startLoi(["openid", "--port", port, ...flags], user);
    [, issuer] = await provider.waitFor(/ready (\S+)/);
  }
  const discover = (authentication = oidc.None(), metadata = {}) =>
    oidc.discovery(new URL(issuer), clientId, metadata, authentication, { execute: [oidc.allowInsecureRequests] });

  before(async () => {
    [chain, browser] = await Promise.all([namesChain(), launchBrowser()]);
    const network = `${scratch()}/network.json`;
    writeJson(network, { mpk: mpk.toHex(), rpc: chain.url, names: chain.address });
    [user, shop] = [1, 2].map((i) => ({
      env: { LOI_NETWORK: network, LOI_HOME: scratch(), LOI_PRIVATE_KEY: chain.wallet(i).privateKey },
    }));
    [userKey, clientId] = await Promise.all([
      loiOk(["ego", "create", "alice"], user),
      loiOk(["ego", "-C", "shop"], shop),
    ]);
    await reclaim("-a", "email", "-V", "alice@oldcrypto.com");
    await reclaim("-a", "name", "-V", "Alice");
    await reclaim("-a", "nickname", "-V", "Al");
    await startProvider("0");

    site = spawn(process.execPath, [join(__dirname, "../../docs/examples/site.mjs")], {
      env: { ISSUER: issuer, CLIENT_ID: clientId, PORT: "0" },
    });
    siteUrl = String(await once(site.stdout, "data")).trim();
    other = await listen(
      createServer((_request, response) => response.setHeader("content-type", "text/html").end("<p>another page")),
      "127.0.0.1",
      0,
    );
    const add = (type, value) =>
      loiOk(["zone", "-z", "shop", "-a", "-n", "@", "-t", type, "-V", value, "-e", "1d", "-p"], shop);
    for (const uri of [`${siteUrl}/callback`, `${other.url}/`]) await add("RECLAIM_OIDC_REDIRECT", uri);
    await add("RECLAIM_OIDC_CLIENT", DESCRIPTION);
    ({ page, errors } = await newPage(browser));
    client = await discover();
  });
  after(() => Promise.all([site.kill(), provider.stop(), browser.close(), other.close()]).then(() => chain.close()));

  const click = (name) => page.getByRole("button", { name }).click();
  async function unlock(passphrase = readFileSync(`${user.env.LOI_HOME}/openid/passphrase`, "utf8").trim()) {
    await page.getByLabel("Ego").fill("Alice");
    await page.getByLabel("Passphrase").fill(passphrase);
    await click("Unlock");
  }
  async function atSite(untick?: string) {
    if (untick) await page.getByLabel(untick).uncheck();
    await click("Allow");
    await page.waitForURL(/callback/);
    return JSON.parse(await page.textContent("body"));
  }

  /** Opens the consent page for a request of our own, which comes back to the other page. */
  async function ask(parameters = {}, pkce = true) {
    const pkceCodeVerifier = oidc.randomPKCECodeVerifier();
    const challenge = pkce && {
      code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: "S256",
    };
    const response = await page.goto(
      oidc.buildAuthorizationUrl(client, {
        redirect_uri: `${other.url}/`,
        scope: "openid email",
        ...challenge,
        ...parameters,
      }).href,
    );
    const answer = async (name = "Allow") => (
      await click(name),
      await page.waitForURL(`${other.url}/**`),
      new URL(page.url())
    );
    return { response, answer, checks: pkce ? { pkceCodeVerifier } : {} };
  }
  const refusal = (promise) =>
    promise.then(
      () => "accepted",
      (error) => error.error ?? error.cause[0].parameters.error,
    );

  it("signs a user in at the example site, with what was ticked, and calls no unattested address verified", async () => {
    await page.goto(siteUrl);
    await expectAccessible(page);
    await unlock("a guess");
    await page.getByRole("alert").waitFor();
    expect(errors.splice(0).join()).to.contain("401");
    await unlock();
    await page.getByText(DESCRIPTION).waitFor();
    expect(await page.title()).to.equal(`Sign in to ${new URL(siteUrl).host}`);
    await expectAccessible(page);
    const { loi_ticket: ticket, ...claims } = await atSite("nickname");
    expect(claims).to.deep.equal({ sub: userKey, email: "alice@oldcrypto.com", email_verified: false, name: "Alice" });
    expect(JSON.parse(await loiOk(["reclaim", "-C", ticket, "--json"], shop))).to.include({ user: userKey });
    expect(errors).to.deep.equal([]);
  });

  it("calls an address verified once a token attests it", async () => {
    const environment = process.env;
    process.env = user.env;
    keepToken(tokenFor(Identity.from({ subject: "alice@oldcrypto.com" })));
    process.env = environment;
    await reclaim("-a", "email", "--attest");
    await page.goto(siteUrl);
    expect(await atSite()).to.include({ email: "alice@oldcrypto.com", email_verified: true, nickname: "Al" });
  });

  it("revokes the site's earlier tickets for an attribute that is unticked", async () => {
    await page.goto(siteUrl);
    const { loi_ticket } = await atSite("nickname");
    expect(JSON.parse(await reclaim("-T", "--json")).map(({ ticket }) => ticket)).to.deep.equal([loi_ticket]);
  });

  it("tells when the passphrase was typed, and asks again if the site wants a later time", async () => {
    const began = Math.floor(Date.now() / 1000);
    const authTime = async ({ answer, checks }) =>
      (await oidc.authorizationCodeGrant(client, await answer(), checks)).claims().auth_time;
    expect(await authTime(await ask({ max_age: "3600" }))).to.be.below(began);
    for (const parameters of [{ max_age: "1" }, { prompt: "login" }]) {
      const asked = await ask(parameters);
      await unlock();
      expect(await authTime(asked)).to.be.at.least(began);
    }
  });

  it("refuses a wrong redirect URI, an unknown client and a request with no PKCE, and passes on a denial", async () => {
    for (const parameters of [{ redirect_uri: `${other.url}/elsewhere` }, { client_id: userKey }]) {
      expect((await ask(parameters)).response.status()).to.equal(400);
      expect(page.url()).to.contain(issuer);
    }
    await ask({}, false);
    expect(new URL(page.url()).searchParams.get("error")).to.equal("invalid_request");
    expect((await (await ask()).answer("Deny")).searchParams.get("error")).to.equal("access_denied");
  });

  it("refuses a wrong verifier and a reused code, which also ends its token", async () => {
    const { answer, checks } = await ask();
    const url = await answer();
    expect(
      await refusal(oidc.authorizationCodeGrant(client, url, { pkceCodeVerifier: oidc.randomPKCECodeVerifier() })),
    ).to.equal("invalid_grant");
    const { access_token } = await oidc.authorizationCodeGrant(client, url, checks);
    expect(await refusal(oidc.authorizationCodeGrant(client, url, checks))).to.equal("invalid_grant");
    expect(await refusal(oidc.fetchUserInfo(client, access_token, userKey))).to.equal("invalid_token");
  });

  it("lets a site's own page redeem the code and read the claims, and no other page", async () => {
    const { answer, checks } = await ask();
    const form = {
      grant_type: "authorization_code",
      code: (await answer()).searchParams.get("code"),
      code_verifier: checks.pkceCodeVerifier,
      client_id: clientId,
      redirect_uri: `${other.url}/`,
    };
    const { access_token } = await page.evaluate(
      `fetch("${issuer}/openid/token", { method: "POST", body: new URLSearchParams(${JSON.stringify(form)}) }).then((r) => r.json())`,
    );
    const headers = { authorization: `Bearer ${access_token}` };
    expect(
      await page.evaluate(`fetch("${issuer}/openid/userinfo", ${JSON.stringify({ headers })}).then((r) => r.json())`),
    ).to.include({ sub: userKey });
    const foreign = await fetch(`${issuer}/openid/userinfo`, {
      headers: { ...headers, origin: "https://else.example" },
    });
    expect(foreign.status).to.equal(400);
  });

  it("gives a site that asks for one user no other", async () => {
    const forUser = (value) => ask({ claims: JSON.stringify({ id_token: { sub: { value } } }) });
    const { answer, checks } = await forUser(userKey);
    const { id_token } = await oidc.authorizationCodeGrant(client, await answer(), checks);
    expect((await (await ask({ id_token_hint: id_token })).answer()).searchParams.has("code")).to.equal(true);
    await forUser(clientId);
    await unlock();
    await page.waitForURL(`${other.url}/**`);
    expect(new URL(page.url()).searchParams.get("error")).to.equal("login_required");
  });

  it("takes any port for a program that lists a loopback address with none, and for no other site", async () => {
    const program = await loiOk(["ego", "create", "program"], shop);
    const record = ["-n", "@", "-t", "RECLAIM_OIDC_REDIRECT", "-V", "http://127.0.0.1/", "-p"];
    await loiOk(["zone", "add", "-z", "program", ...record], shop);
    expect((await (await ask({ client_id: program })).answer()).searchParams.has("code")).to.equal(true);
    expect((await ask({ redirect_uri: `${siteUrl}/` })).response.status()).to.equal(400);
  });

  it("cannot be driven by another page, a forged consent or another host name", async () => {
    const { response } = await ask();
    const [consent, csrf] = [page.url(), await page.inputValue("[name=csrf]")];
    expect(response.headers()["content-security-policy"]).to.contain("frame-ancestors 'none'");
    const post = async (token) => {
      const form = `<form method="post" action="${consent}"><input name="csrf" value="${token}"><button name="answer" value="allow">Go</button></form>`;
      await page.evaluate(`document.body.innerHTML = ${JSON.stringify(form)}`);
      const [answer] = await Promise.all([page.waitForResponse(consent), click("Go")]);
      return answer.status();
    };
    expect(await post("a guess")).to.equal(403);
    await page.goto(other.url);
    expect(
      await page.evaluate(`fetch("${consent}", { credentials: "include" }).then(() => "read", () => "blocked")`),
    ).to.equal("blocked");
    expect(await post(csrf)).to.equal(403);
    const [rebound] = await once(get(`${issuer}/openid/login`, { headers: { host: "rebound.example" } }), "response");
    expect(rebound.resume().statusCode).to.equal(403);
  });

  it("serves the claims parameter and present values after a restart, until the ticket is revoked", async () => {
    const { answer, checks } = await ask({ scope: "openid", claims: JSON.stringify({ userinfo: { name: null } }) });
    const tokens = await oidc.authorizationCodeGrant(client, await answer(), checks);
    const unredeemed = await ask({ scope: "openid", claims: JSON.stringify({ userinfo: { name: null } }) });
    const url = await unredeemed.answer();
    await startProvider(new URL(issuer).port);
    await reclaim("-a", "name", "-V", "Alice B.");
    const { loi_ticket } = tokens.claims();
    expect(await oidc.fetchUserInfo(client, tokens.access_token, userKey)).to.deep.equal({
      sub: userKey,
      name: "Alice B.",
      loi_ticket,
    });
    await reclaim("-R", loi_ticket);
    expect(await refusal(oidc.fetchUserInfo(client, tokens.access_token, userKey))).to.equal("invalid_token");
    expect(await refusal(oidc.authorizationCodeGrant(client, url, unredeemed.checks))).to.equal("invalid_grant");
  });

  it("takes the client secret in place of PKCE, never neither, and signs with HS512 if asked", async () => {
    const secretFile = `${scratch()}/secret`;
    writeFileSync(secretFile, `\ufeff${SECRET}\r\n`, "utf16le");
    await startProvider(new URL(issuer).port, ["--hs512", "--client-secret-file", secretFile]);
    const redeem = async (authentication) => {
      const configuration = await discover(authentication, { id_token_signed_response_alg: "HS512" });
      return oidc.authorizationCodeGrant(configuration, await (await ask({}, false)).answer());
    };
    expect(await refusal(redeem(oidc.None()))).to.equal("invalid_grant");
    expect(await refusal(redeem(oidc.ClientSecretPost("a guess")))).to.equal("invalid_client");
    for (const authentication of [oidc.ClientSecretBasic(SECRET), oidc.ClientSecretPost(SECRET)]) {
      const { payload } = await jwtVerify((await redeem(authentication)).id_token, Buffer.from(SECRET), {
        algorithms: ["HS512"],
      });
      expect(payload).to.include({ sub: userKey, aud: clientId, email_verified: true });
    }
  });

  it("takes the link and the localhost addresses of GNUnet's handbook", async () => {
    const local = issuer.replace("127.0.0.1", "localhost");
    const redirect_uri = `${other.url}/`;
    await page.goto(
      `${local}/openid/authorize?client_id=${clientId}&scope=openid email&redirect_uri=${redirect_uri}&nonce=n`,
    );
    await click("Allow");
    await page.waitForURL(`${other.url}/**`);
    const body = new URLSearchParams({
      grant_type: "authorization_code",
      redirect_uri,
      code: new URL(page.url()).searchParams.get("code"),
    });
    const basic = { authorization: `Basic ${btoa(`anyone:${SECRET}`)}` };
    const { access_token } = await (
      await fetch(`${local}/openid/token`, { method: "POST", headers: basic, body })
    ).json();
    const info = await fetch(`${local}/openid/userinfo`, { headers: { authorization: `Bearer ${access_token}` } });
    expect(await info.json()).to.include({ email: "alice@oldcrypto.com" });
  });

  it("calls an address verified by a JWT only if its issuer is trusted", async () => {
    const signer = await jwtIssuer();
    const claims = {
      nonce: zoneNonce(ZoneId.parse(userKey)),
      iat: Math.floor(Date.now() / 1000),
      email_verified: true,
    };
    const credential = await reclaim("-N", "work", "-V", await signer.jwt(claims));
    await reclaim("-a", "email", "-V", "email", "-I", credential);
    const verified = async (flags) => {
      await startProvider(new URL(issuer).port, flags);
      const { answer, checks } = await ask();
      return (await oidc.authorizationCodeGrant(client, await answer(), checks)).claims().email_verified;
    };
    expect([await verified([]), await verified(["--trust-issuer", signer.url])]).to.deep.equal([false, true]);
    await signer.close();
  });

  it("answers behind a proxy under the name in --origin, and no other", async () => {
    const { port } = new URL(issuer);
    await startProvider(port, ["--origin", "https://id.alice.example/"]);
    const discovery = async (host) =>
      (
        await once(get(`http://127.0.0.1:${port}/.well-known/openid-configuration`, { headers: { host } }), "response")
      )[0];
    expect(JSON.parse(Buffer.concat(await (await discovery("id.alice.example")).toArray()).toString())).to.include({
      issuer: "https://id.alice.example",
      token_endpoint: "https://id.alice.example/openid/token",
    });
    expect((await discovery(`127.0.0.1:${port}`)).resume().statusCode).to.equal(403);
    await startProvider(port);
  });

  it("refuses a login from another page, an oversized form, a short secret and a revoked client", async () => {
    const passphrase = readFileSync(`${user.env.LOI_HOME}/openid/passphrase`, "utf8");
    const logIn = async (origin, next = "") =>
      (
        await fetch(`${issuer}/openid/login`, {
          method: "POST",
          headers: { origin },
          body: new URLSearchParams({ ego: "alice", passphrase, next }),
        })
      ).status;
    expect([await logIn(issuer), await logIn(other.url), await logIn(issuer, "a".repeat(16_384))]).to.deep.equal([
      200, 403, 413,
    ]);
    const short = { env: { ...user.env, LOI_OIDC_CLIENT_SECRET: SECRET.slice(1) } };
    expect((await loi(["openid", "--port", "0", "--hs512"], short)).stderr).to.contain("at least 64");

    const certificate = `${scratch()}/revocation.json`;
    await loiOk(["ego", "revocation", "shop", "-o", certificate], shop);
    await loiOk(["ego", "revoke", certificate], shop);
    expect((await ask()).response.status()).to.equal(400);
  });
});
