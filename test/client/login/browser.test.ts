import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { BrowserLogin } from "../../../client/login/browser";
import { restoreLogin, saveLogin } from "../../../client/login/saved";
import { Network } from "../../../client/network";
import { signInAs } from "../../../nodes/dev/browser";
import { startFacebook } from "../../../nodes/dev/facebook";
import { startGoogle } from "../../../nodes/dev/google";
import { startNintendo } from "../../../nodes/dev/nintendo";
import { rejects } from "../../support/errors";
import { testNetwork, type TestNetwork } from "../../support/network";

const redirectUri = "http://localhost:5173/";
const frozen = (name: string) => readFileSync(join(__dirname, "../../fixtures/frozen/providers", name), "utf8");

describe("logins in a browser", () => {
  let net: TestNetwork;

  before(async () => {
    const configure = ({ providers }, index) => void (index > 1 && delete providers["google.phone"]);
    net = await testNetwork({ standIns: [startGoogle, startFacebook, startNintendo], configure });
  });
  after(() => net.close());

  it("survives a page load at each step of a joint login, and a wrong answer", async () => {
    let flow = await BrowserLogin.start(net.network, { provider: "google+facebook", redirectUri, web: true });
    const visited = [];
    let login;
    while (!login) {
      const { provider, url, answer } = flow.step;
      visited.push([provider, answer]);
      flow = BrowserLogin.resume(net.network, flow.save());
      await rejects(flow.next(`${redirectUri}#state=other`), "login_refused", /another login/);
      await rejects(
        flow.next(`${redirectUri}#state=${new URL(url).searchParams.get("state")}`),
        "provider_unavailable",
      );
      login = await flow.next(await signInAs("alice@oldcrypto.com", url));
    }
    expect(visited).to.deep.equal([
      ["facebook", "redirect"],
      ["google", "redirect"],
    ]);
    expect((await net.network.requestToken(login)).identity.provider).to.equal("facebook+google");
    await rejects(flow.next(redirectUri), "login_finished");
  });

  it("redeems Nintendo's link once, and keeps nothing but the ID token", async () => {
    const flow = await BrowserLogin.start(net.network, { provider: "nintendo", redirectUri });
    const [saved, link] = [flow.save(), await signInAs("mario", flow.step.url)];
    expect([flow.step.answer, link.split("#")[0]]).to.deep.equal(["paste", "npf71b963c1b7b6d119://auth"]);
    await rejects(flow.next(flow.step.url), "invalid_format", /Select this account/);
    expect((await flow.next(`${link}\r\n`)).credential).to.have.keys("bareIdToken");
    await rejects(BrowserLogin.resume(net.network, saved).next(link), "login_refused", /works once/);
  });

  it("keeps back an access token that the nodes do not need", async () => {
    expect((await net.login("alice@oldcrypto.com", "google", { minimum: 1n })).credential).to.have.keys("idToken");
  });

  it("offers what enough nodes offer, and does not wait for one that hangs", async () => {
    const hanging = (url: string, init) =>
      url.startsWith(`${net.nodes[2].url}/`)
        ? new Promise<Response>((_resolve, reject) => init.signal.addEventListener("abort", reject))
        : fetch(url, init);
    const network = await Network.from(net.file, { fetch: hanging, timeoutMs: 600_000 });
    expect((await network.providers()).map(({ name }) => name)).to.deep.equal([
      "facebook",
      "facebook+google",
      "google",
      "nintendo",
    ]);
    await rejects(BrowserLogin.start(net.network, { provider: "google+nintendo", redirectUri }), "too_few_nodes");
  });

  it("names the domains that enough nodes vouch for", async () => {
    const lists = {
      limited: [["a.example", "b.example"], ["c.example", "B.example"], ["d.example"]],
      open: [["a.example"]],
    };
    const configure = (_config, index) => {
      const entry = (all) => ({
        type: "oidc",
        issuer: "https://id.invalid",
        audiences: ["a"],
        domains: all[index - 1],
      });
      const providers = { limited: entry(lists.limited), open: entry(lists.open), "limited+open": { type: "joint" } };
      return { providers } as any;
    };
    const other = await testNetwork({ standIns: [], configure });
    const offers = await other.network.providers().finally(other.close);
    expect(offers.map(({ domains }) => domains)).to.deep.equal([["b.example"], [], undefined]);
  });

  it("opens the frozen logins", async () => {
    const flow = BrowserLogin.resume(net.network, frozen("browser-login.v1.json"));
    const login = await flow.next(
      `${redirectUri}#id_token=a.b.c&state=${new URL(flow.step.url).searchParams.get("state")}`,
    );
    expect(login.credential).to.have.nested.property("parts.google.idToken", "a.b.c");
    expect(saveLogin(restoreLogin(frozen("login.v1.json")))).to.equal(saveLogin(login));
    expect(BrowserLogin.resume(net.network, frozen("nintendo-login.v1.json")).step.answer).to.equal("paste");
  });
});
