import { expect } from "chai";
import { Dao, presets } from "../../../client/dao";
import { signInAs } from "../../../nodes/dev/browser";
import { signWithMadeUpCard } from "../../../nodes/dev/card/remote";
import { signInAtStandIn } from "../support/browser";
import {
  button,
  downloaded,
  field,
  injectWallet,
  inspect,
  join,
  link,
  loggedIn,
  logIn,
  propose,
  see,
  upload,
} from "./support";
import { useWorld } from "./world";

describe("logging in to the web app", function () {
  this.timeout(300_000);
  const world = useWorld();
  const choose = async (offer: RegExp) => {
    const visitor = await world.visit();
    await visitor.page.goto(`${world.url}/#/login`);
    await button(visitor.page, offer).click();
    return visitor;
  };
  const expectAccount = (page, subject: string | RegExp) =>
    link(page, /^Account: /)
      .filter({ hasText: subject })
      .waitFor();

  it("takes a card's signed file after a reload, and joins a DAO with an age bound", async () => {
    const policy = presets.age({ country: "it", year: 1990 });
    const { dao } = await Dao.deploy(world.net.network, world.chain.wallet(9), { name: "Young citizens", policy });
    const { page } = await world.visit();
    await page.goto(`${world.url}/#/dao/${dao.address}`);
    await link(page, "Log in with Identity card of Italy").click();
    const challenge = await downloaded(page, () => button(page, "Download challenge.json").click());
    await inspect(page, "card");
    await page.reload();

    await upload(page, "Signed file", challenge.name, challenge.bytes);
    await button(page, "Log in").click();
    await see(page, "This is not a signed file");
    const signed = await signWithMadeUpCard(world.net.file.devnet, "dic.it", "alice", challenge.bytes);
    await upload(page, "Signed file", "challenge.json.p7m", signed);
    await button(page, "Log in").click();
    await join(page);
    expect((await dao.members()).items[0].subject).to.match(/^1990@[A-Z]{6}95/);
    await propose(page, "A youth council", "Read with the membership's token.");
    await see(page, "Read with the membership's token.");
  });

  it("takes a wallet's signature, and asks for the next one only at a click", async () => {
    const account = world.chain.wallet(10);
    const { page } = await world.visit();
    const wallet = await injectWallet(page, account);
    await page.goto(`${world.url}/#/new`);
    await link(page, "Log in").last().click();
    await button(page, /^Ethereum account/).click();
    await button(page, "Test Wallet").click();
    await expectAccount(page, `${account.address.slice(0, 6)}…${account.address.slice(-4)}`);
    await field(page, "Name").fill("Holders");
    await field(page, "Least balance in ETH").fill("2");
    await button(page, "Review").click();
    await button(page, "Create DAO").click();
    await link(page, "New proposal").waitFor();
    await see(page, "For Ethereum accounts with at least 2 ETH.");

    await button(page, "Change how I vote").click();
    await page.getByRole("radio", { name: "Test Wallet" }).check();
    wallet.declines = true;
    await button(page, "Move my membership").click();
    await see(page, /declined/);
    wallet.declines = false;
    await button(page, "Move my membership").click();
    await see(page, "You vote with your wallet");
    await propose(page, "A dividend", "For holders alone.");
    await button(page, "Unlock with your wallet").waitFor();
    expect(wallet.methods.filter((method) => method === "personal_sign")).to.have.length(1);
    await button(page, "Unlock with your wallet").click();
    await see(page, "For holders alone.");
  });

  it("goes through both providers of a joint login", async () => {
    const { page } = await choose(/^Facebook and Google/);
    for (const service of ["Facebook", "Google"]) {
      await page.getByRole("heading", { name: service }).waitFor();
      await signInAtStandIn(page, "bob@oldcrypto.com");
    }
    await expectAccount(page, "bob@oldcrypto.com");
    await page.goto(`${world.url}/#/account`);
    await see(page, "Facebook and Google");
  });

  it("takes a phone number, and a provider that the operators added", async () => {
    for (const [offer, account] of [
      [/^Phone number/, "+12025550143"],
      [/^Acme/, "bob@acme.example"],
    ] as const) {
      const { page } = await choose(offer);
      await signInAtStandIn(page, account);
      await expectAccount(page, account);
    }
  });

  it("takes a pasted access token", async () => {
    const { page } = await choose(/^Instagram/);
    await field(page, "Access token").fill(` ${await world.net.accessToken("kim", "instagram")}\n`);
    await button(page, "Log in").click();
    await expectAccount(page, /\d+/);
  });

  it("takes Nintendo's copied link", async () => {
    const { page } = await choose(/^Nintendo/);
    const url = await link(page, "Log in at Nintendo").getAttribute("href");
    await field(page, "Copied link").fill(await signInAs("mario", url));
    await button(page, "Log in").click();
    await expectAccount(page, /[0-9a-f]{16}/);
  });

  it("shows each node's refusal, and keeps nothing", async () => {
    const { page, errors } = await choose(/^Google Your company/);
    await signInAtStandIn(page, "unverified@oldcrypto.com");
    await page
      .getByRole("alert")
      .getByText(/verified/)
      .first()
      .waitFor();
    expect(await page.getByText("Not confirmed").count()).to.equal(3);
    expect(await page.evaluate("localStorage.length")).to.equal(0);
    expect(errors.splice(0)).to.have.length(3);
    await inspect(page, "login-refused");
  });

  it("shows each answer as it arrives, and names a node that lies", async () => {
    const { page } = await world.visit();
    const [liar, , slow] = world.net.nodes;
    let release: () => void;
    const released = new Promise<void>((resolve) => (release = resolve));
    await page.route(`${slow.url}/v1/token`, (route) => released.then(() => route.continue()));
    await page.route(`${liar.url}/v1/token`, async (route) => {
      const response = await route.fetch();
      const { identity, share } = await response.json();
      await route.fulfill({ response, json: { identity, share: share.slice(96) + share.slice(0, 96) } });
    });
    await page.goto(`${world.url}/#/login`);
    await button(page, /^Google Your company/).click();
    await signInAtStandIn(page, "bob@gmail.com");
    await see(page, "Sent a false share");
    const badges = page.getByRole("list", { name: "The nodes' answers" }).locator(".badge");
    expect(await badges.allInnerTexts()).to.deep.equal(["Not confirmed", "Confirmed", "Waiting…"]);
    release();
    await see(page, "One of the nodes gave a false answer");
    await button(page, "Continue").click();
    await loggedIn(page);
  });

  it("refuses an answer that this tab did not ask for, and goes to no other site", async () => {
    const { page } = await world.visit();
    await page.goto(`${world.url}/#id_token=a.b.c&state=planted`);
    await see(page, "This login was not started in this tab");
    await page.goto(`${world.url}/#/login?next=${encodeURIComponent(world.rpc.url)}`);
    await button(page, /^Google Your company/).click();
    await signInAtStandIn(page, "bob@oldcrypto.com");
    await loggedIn(page);
    expect(page.url()).to.equal(`${world.url}/#/`);
  });

  it("logs in while a node is down, and shows which", async () => {
    const { page, errors } = await world.visit();
    const node = world.net.nodes[2];
    await node.stop();
    try {
      await logIn(page, world.url, "bob@oldcrypto.com");
      await link(page, "Network").click();
      await see(page, "2 of 3 nodes are working. Tokens can be issued.");
      await see(page, "Unreachable");
      await page.close();
    } finally {
      await node.restart();
    }
    for (const error of errors.splice(0)) expect(error).to.contain(node.url);
  });
});
