// From nothing to a paid proposal, as people with no wallet go through it: on a devnet's chain and nodes, but with an
// ordinary `loi relayer`, and a network file that has no faucet.
import { readFileSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import { Wallet } from "ethers";
import { SampleCoin__factory } from "../../../client/abi/factories/test/contracts/lens/SampleAssets.sol/SampleCoin__factory";
import { membershipAbi } from "../../../client/dao/transactions";
import { connectRpc } from "../../../client/chain";
import { startWeb } from "../../../nodes/web/server";
import { scratch, startLoi } from "../../support/cli";
import { DESKTOP, launchBrowser, newPage, PHONE, signInAtStandIn } from "../support/browser";
import { button, field, inspect, itemsOf, link, logIn, pictureFailure, see } from "./support";

const DAY = 86_400;
const TITLE = "Pay for the security audit";
const TEXT = `The contracts should get a **second look** before March.

- Two weeks of review
- A written report, and [the fixes checked](https://example.com/offer)`;

/** One company keeps the private defaults. The other, on phones, votes in the open and gives reasons. */
const COMPANIES = [
  { size: "desktop", viewport: DESKTOP, domain: "acme.com", secret: true },
  { size: "phone", viewport: PHONE, domain: "globex.com", secret: false },
];

describe("a company's DAO in the web app", function () {
  this.timeout(400_000);
  const visitors: Awaited<ReturnType<typeof newPage>>[] = [];
  const stories = {} as Record<string, { payee: string; coin?; link?: string; founder?; colleague? }>;
  let devnet, relayer, web, browser, devnetUrl, chain, bank;

  const arrive = async (options) => (visitors.push(await newPage(browser, options)), visitors.at(-1).page);
  const skip = async (seconds: number) => {
    await chain.send("evm_increaseTime", [seconds]);
    await chain.send("evm_mine", []);
  };

  before(async () => {
    const folder = scratch();
    devnet = startLoi(["devnet", "--web", "--port", "0", "--dir", folder]);
    [[, devnetUrl], browser] = await Promise.all([devnet.waitFor(/^ready (http:\/\/[\d.:]+)/m), launchBrowser()]);
    const { devnet: secrets, ...file } = JSON.parse(readFileSync(`${folder}/network.json`, "utf8"));
    chain = await connectRpc(file.rpc);
    bank = await chain.getSigner(1);
    const config = {
      version: 1,
      server: { port: 0 },
      rpc: file.rpc,
      ballotBox: file.ballotBox,
      // So that it is the app that has the ballots counted.
      tallyEveryMs: 3_600_000,
      sponsor: { factory: file.factory, domains: COMPANIES.map(({ domain }) => domain) },
    };
    writeFileSync(`${folder}/relayer.json`, JSON.stringify(config));
    relayer = startLoi(["relayer", "--config", `${folder}/relayer.json`], { env: { LOI_PRIVATE_KEY: secrets.faucet } });
    const [, url] = await relayer.waitFor(/(http:\/\/127[\d.:]+)/);
    web = await startWeb({ port: 0, file: { ...file, dao: undefined, relayer: url } });
  });

  afterEach(async function () {
    await pictureFailure(this.currentTest, visitors);
    expect(visitors.flatMap(({ errors }) => errors.splice(0))).to.deep.equal([]);
  });

  after(async () => {
    chain?.destroy();
    await Promise.all([browser?.close(), web?.close(), relayer?.stop(), devnet?.stop()]);
  });

  it("joins the devnet's sample DAO with the keyboard alone, sends no secret, and logs every tab out", async () => {
    const page = await arrive({ colorScheme: "dark" });
    const sent: string[] = [];
    page.on("request", (request) => sent.push(`${request.url()} ${request.postData()}`));
    await page.goto(devnetUrl);
    await link(page, "OldCrypto").waitFor();
    await inspect(page, "welcome");
    await logIn(page, devnetUrl, "Alice@OldCrypto.com");
    await link(page, "OldCrypto").click();
    await see(page, "Your email address is recorded in public for good");
    await inspect(page, "join");
    for (let presses = 0; (await button(page, "Agree and join").and(page.locator(":focus")).count()) === 0; presses++) {
      expect(presses, "presses of Tab").to.be.below(20);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Enter");
    await link(page, "New proposal").waitFor();

    expect(sent.join(), "Google is asked to offer a choice of accounts").to.contain("prompt=select_account");
    const stored = await page.evaluate<string>("Object.values(localStorage).join()");
    const secrets = [...stored.matchAll(/"(?:secret|key)":"(?:0x)?([0-9a-f]{64,})"/g)].map(([, hex]) => hex);
    expect(secrets, "two tokens, and no account").to.have.length(2);
    for (const secret of secrets) expect(sent.join().toLowerCase()).not.to.contain(secret);

    const other = await page.context().newPage();
    await other.goto(`${devnetUrl}/#/network`);
    await see(other, "3 of 3 nodes are working");
    await inspect(other, "network");
    await link(other, /^Account: /).click();
    await button(other, "Log out").click();
    await inspect(other, "logout");
    await button(other, "Log out and erase").click();
    await link(page, "Log in with Google").waitFor();
    expect(await page.evaluate("localStorage.length + sessionStorage.length")).to.equal(0);
    await page.context().close();
  });

  it("tells a founder before the form if no one will pay", async () => {
    const page = await arrive({});
    await logIn(page, web.url, "oscar@unsponsored.org");
    await link(page, "Create a DAO").click();
    await see(page, "No one here will pay for your DAO");
    expect(await field(page, "Name").count()).to.equal(0);
    await inspect(page, "unsponsored");
    await page.context().close();
  });

  for (const { size, viewport, domain, secret } of COMPANIES) {
    const story = (stories[size] = { payee: Wallet.createRandom().address } as (typeof stories)[string]);
    const shot = (page, name: string) => inspect(page, `${secret ? "secret" : "open"}-${name}`);

    /** Opens the proposal's link in a new browser, and logs in from there. */
    const follow = async (name: string) => {
      const page = await arrive({ viewport });
      const clicks: string[] = [];
      await page.exposeFunction("clicked", (origin) => clicks.push(origin));
      await page.addInitScript(`addEventListener("click", () => clicked(location.origin), true)`);
      await page.goto(story.link);
      await see(page, `Only people at ${domain} can read this`);
      expect(await page.content()).not.to.contain(TITLE);
      if (name === "bob") await shot(page, "link");
      await link(page, "Log in with Google").click();
      await signInAtStandIn(page, `${name}@${domain}`);
      await page.getByRole("heading", { name: TITLE }).waitFor();
      expect(page.url()).to.equal(story.link);
      return { page, clicksHere: () => clicks.filter((origin) => origin === web.url).length };
    };

    it(`lets a founder create it and propose a payment, at ${size} size`, async () => {
      const page = (story.founder = await arrive({ viewport }));
      await page.goto(web.url);
      await link(page, "Create a DAO").click();
      await link(page, "Log in").last().click();
      await button(page, /^Google Your company/).waitFor();
      if (secret) await inspect(page, "login");
      await button(page, /^Google Your company/).click();
      await signInAtStandIn(page, `alice@${domain}`);
      expect((await field(page, "Name").inputValue()).toLowerCase()).to.equal(domain.replace(".com", ""));
      for (const label of ["Private list of members", "Secret ballots"]) {
        expect(await page.getByLabel(label).isChecked(), label).to.equal(true);
        await page.getByLabel(label).setChecked(secret);
      }
      if (!secret) await page.getByText("Change the rules").click();
      await shot(page, "create");
      await button(page, "Review").click();
      await see(page, "1 day after it passes");
      await see(page, `50% of members, at least ${secret ? 3 : 2}`);
      await shot(page, "create-review");
      await button(page, "Create DAO").click();
      await link(page, "Treasury").click();

      const address = await page.locator(".deposit code").innerText();
      story.coin = await (await new SampleCoin__factory(bank).deploy("USDC", 6, address, 50_000e6)).waitForDeployment();
      await page.reload();
      await link(page, "Propose a payment").click();
      await field(page, "Title").fill(TITLE);
      await field(page, "Text").fill(TEXT);
      await field(page, "Pay to").fill(story.payee);
      await field(page, "Amount").fill("450");
      await page.getByRole("option", { name: "USDC" }).waitFor({ state: "attached" });
      await field(page, "Asset").selectOption(story.coin.target);
      await page.reload();
      await see(page, "The treasury has 50,000 USDC");
      await shot(page, "propose");
      await button(page, "Review").click();
      await see(page, "if it passed now, it would work");
      await shot(page, "propose-review");
      await button(page, "Submit proposal").click();
      await page.waitForURL(/proposals\/1$/);
      await see(page, `Pays 450 USDC to ${story.payee}`);
      await see(page, story.coin.target);
      expect(await page.title()).not.to.contain(TITLE);
      story.link = page.url();
    });

    it(`takes a colleague from the link to a vote in three clicks, at ${size} size`, async () => {
      const { page, clicksHere } = await follow("bob");
      await button(page, "Agree and join").waitFor();
      await shot(page, "join");
      await button(page, "Agree and join").click();
      await button(page, "Vote for").waitFor();
      await shot(page, "ballot");
      await button(page, "Vote for").click();
      await see(page, "You voted: For");
      expect(clicksHere()).to.equal(3);
      await page.context().close();
    });

    it(`counts a vote from a second browser, and its change from the first, at ${size} size`, async () => {
      const { page: first } = await follow("carol");
      await button(first, "Agree and join").click();
      await button(first, "Vote for").waitFor();

      const second = await arrive({ viewport });
      await logIn(second, web.url, `carol@${domain}`);
      expect((await itemsOf(second, "Waiting for your vote")).length).to.equal(1);
      await link(second, TITLE).waitFor();
      await shot(second, "home");
      await link(second, TITLE).click();
      await button(second, "Vote against").click();
      await see(second, "You voted: Against");
      await second.context().close();

      await first.reload();
      await see(first, secret ? "Your ballot is secret" : "You voted: Against");
      await button(first, "Change my vote").click();
      if (!secret) await field(first, "Your reason (optional)").fill("The second offer settled it.");
      await button(first, "Vote for").click();
      await see(first, "You voted: For");
      await first.context().close();

      const { founder } = story;
      await button(founder, "Vote abstain").click();
      await see(founder, `carol@${domain}`);
      await see(founder, secret ? "3 ballots" : "The second offer settled it.");
      await founder.getByRole("list", { name: "Who voted" }).getByText(`alice@${domain}`).waitFor();
      expect((await itemsOf(founder, "Who voted")).sort()).to.deep.equal([
        `alice@${domain} ${secret ? "Secret" : "Abstain"}`,
        `bob@${domain} ${secret ? "Secret" : "For"}`,
        `carol@${domain} Changed their vote ${secret ? "Secret" : "The second offer settled it. For"}`,
      ]);
      expect(await founder.getByRole("list", { name: "Votes" }).count(), "counts on show").to.equal(secret ? 0 : 1);
      await shot(founder, "voted");
    });
  }

  it("shows the counts after the end with no click, and pays only after the delay", async () => {
    // An open page would start its own count, which the next would race.
    for (const { founder } of Object.values(stories)) await founder.goto("about:blank");
    // So would the devnet's own relayer, which sent the chain's first join. With no ether, it cannot.
    const [join] = await chain.getLogs({ fromBlock: 0, topics: [membershipAbi.getEvent("Joined").topicHash] });
    await chain.send("hardhat_setBalance", [(await join.getTransaction()).from, "0x0"]);
    await skip(3 * DAY + 60);
    for (const [size, { founder: page, link: address }] of Object.entries(stories)) {
      await page.goto(address);
      await see(page, "It can be carried out from");
      expect(await itemsOf(page, "Votes")).to.deep.equal(["For 2", "Against 0", "Abstain 1"]);
      expect(await button(page, "Carry it out").count()).to.equal(0);
      await inspect(page, `${size}-passed`);
    }
    await skip(DAY + 60);
    for (const [size, { founder: page, coin, payee }] of Object.entries(stories)) {
      await page.reload();
      await button(page, "Carry it out").click();
      await see(page, "What it did");
      expect(await coin.balanceOf(payee)).to.equal(450_000_000n);
      await page.locator("a.back").click();
      await link(page, "Treasury").click();
      await see(page, "49,550 USDC");
      await link(page, TITLE).waitFor();
      expect((await itemsOf(page, "Past payments")).join()).to.match(/^450 USDC to 0x/);
      await inspect(page, `${size}-treasury`);
    }
  });
});
