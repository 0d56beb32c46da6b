import { join } from "node:path";
import { expect } from "chai";
import type { Browser, Page } from "playwright-core";
import { BrowserLogin, Network } from "../../client";
import type { Listening } from "../../nodes/common/listen";
import { createLogger } from "../../nodes/common/log";
import { startAcme } from "../../nodes/dev/acme";
import { signInAs } from "../../nodes/dev/browser";
import { startCards } from "../../nodes/dev/card";
import { signWithMadeUpCard } from "../../nodes/dev/card/remote";
import { startMicrosoft } from "../../nodes/dev/microsoft";
import { startWeb } from "../../nodes/web/server";
import { scratch, startLoi } from "../support/cli";
import { testNetwork, type TestNetwork } from "../support/network";
import { releasedBuild } from "../support/release";
import { startStockOidc } from "../support/stock-oidc";
import { launchBrowser, newPage, signInAtStandIn } from "./support/browser";
import { button, downloaded, link, upload } from "./web/support";

const ALICE = "alice@oldcrypto.com";

describe("logins at services that we did not make", function () {
  this.timeout(600_000);
  let net: TestNetwork, web: Listening, browser: Browser;
  before(async () => {
    const configure = ({ providers }) => void (providers.acme.domains = ["oldcrypto.com"]);
    net = await testNetwork({ standIns: [startStockOidc, startMicrosoft, startAcme, startCards], configure });
    [web, browser] = await Promise.all([startWeb({ port: 0, file: net.file }), launchBrowser()]);
  });
  after(() => Promise.all([browser.close(), web.close(), net.close()]));

  async function choose(offer: RegExp) {
    const { page } = await newPage(browser);
    await page.goto(`${web.url}/#/login`);
    await button(page, offer).click();
    return page;
  }
  const loggedInAs = (page: Page, subject: string) =>
    link(page, /^Account: /)
      .filter({ hasText: subject })
      .waitFor();
  async function signInAtStock(page: Page) {
    await page.locator("input[name=login]").fill(ALICE);
    await page.locator("input[name=password]").fill("any");
    await button(page, "Sign-in").click();
    await button(page, "Continue").click();
  }

  it("logs in to the app at a stock oidc-provider", async () => {
    const page = await choose(/^Stock/);
    await signInAtStock(page);
    await loggedInAs(page, ALICE);
  });

  it("logs in to the command at a stock oidc-provider, through the browser", async () => {
    const run = startLoi(["token", "-P", "stock", "--no-browser", "--json"], { env: net.env() });
    const { page } = await newPage(browser);
    await page.goto((await run.waitFor(/^(http\S+)\n/m))[1]);
    await signInAtStock(page);
    expect(JSON.parse((await run.done).stdout).subject).to.equal(ALICE);
  });

  it("logs in to the app at Microsoft", async () => {
    const page = await choose(/^Microsoft/);
    await signInAtStandIn(page, ALICE);
    await loggedInAs(page, ALICE);
  });

  it("logs in to the app with an .asice file", async () => {
    const page = await choose(/^Identity card of Estonia/);
    const { name, bytes } = await downloaded(page, () => button(page, "Download challenge.json").click());
    const signed = await signWithMadeUpCard(net.file.devnet, "dic.ee", "alice", bytes, name);
    await upload(page, "Signed file", "challenge.asice", signed);
    await button(page, "Log in").click();
    await loggedInAs(page, "49501019992");
  });

  it("serves the released client from a new node and a released one together, and the new client too", async () => {
    const dist = join(await releasedBuild(), "dist");
    /* eslint-disable @typescript-eslint/no-require-imports */
    const released = require(join(dist, "client"));
    const { nodeConfigSchema } = require(join(dist, "nodes/issuer/config"));
    const { startIssuer } = require(join(dist, "nodes/issuer/issuer"));
    /* eslint-enable @typescript-eslint/no-require-imports */
    const key = { share: net.nodes[1].share, committee: net.committee };
    const keyring = {
      mpk: released.MasterKey.from(net.file.mpk),
      current: () => key,
      forEpoch: async () => key,
      checkReady() {},
      async close() {},
    };
    const providers = { acme: { ...net.standIns.providers.acme, domains: ["oldcrypto.com"] } };
    const config = nodeConfigSchema(scratch())
      .omit({ key: true })
      .parse({ providers, server: { port: 0 } });
    const old = await startIssuer(config, { keyring, log: createLogger("silent") });
    const { mpk, epoch, threshold, commitments } = net.file;
    const file = { mpk, epoch, threshold, commitments, nodes: [net.file.nodes[0], { index: 2, url: old.url }] };
    try {
      const offered = await (await released.Network.from({ ...file, nodes: net.file.nodes })).providers();
      expect(offered.map(({ name }) => name)).to.include.members(["acme", "microsoft", "stock"]);
      for (const library of [released, { Network, BrowserLogin }]) {
        const network = await library.Network.from(file);
        expect((await network.providers()).map(({ name }) => name)).to.deep.equal(["acme"]);
        const flow = await library.BrowserLogin.start(network, { provider: "acme", redirectUri: "http://127.0.0.1/" });
        const token = await network.requestToken(await flow.next(await signInAs(ALICE, flow.step.url)));
        expect(token.identity.subject).to.equal(ALICE);
      }
    } finally {
      await old.close();
    }
  });
});
