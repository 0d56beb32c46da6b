// It has a network of its own, since its clocks go on to the next month.
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { parseEther } from "ethers";
import type { Browser, Page } from "playwright-core";
import { Dao, deployFactory, presets } from "../../client/dao";
import { Month } from "../../client/identity/month";
import { Network } from "../../client/network";
import { Room } from "../../client/rooms";
import { STAND_INS } from "../../nodes/dev/stand-ins";
import { startWeb } from "../../nodes/web/server";
import { testChain } from "../support/chain";
import { filesUnder, TestHosts } from "../support/hosts";
import { testNetwork } from "../support/network";
import { launchBrowser, newPage } from "./support/browser";
import { button, downloaded, field, inspect, link, logIn, pictureFailure, see, submit } from "./web/support";

const MARKUP = `<img src=x onerror="alert(1)">`;

describe("discussion in the app", function () {
  this.timeout(300_000);
  const hosts = new TestHosts();
  const visitors: Awaited<ReturnType<typeof newPage>>[] = [];
  let aheadMs = 0;
  const now = () => Date.now() + aheadMs;
  let chain, net, web, servers, browser: Browser, members: Record<string, Dao>, alice: Page, bob: Page, carol: Page;

  const log = (page: Page) => page.getByRole("log");
  const hears = (page: Page, text: string) => log(page).getByText(text).first().waitFor();
  const say = async (page: Page, text: string) => {
    await field(page, "Message").fill(text);
    await field(page, "Message").press("Enter");
    await hears(page, text);
  };
  const go = (page: Page, path: string) =>
    page.goto(`${web.url}/#/${path.replace("DAO", `dao/${members.alice.address}`)}`);

  before(async () => {
    chain = await testChain();
    [net, browser, ...servers] = await Promise.all([
      testNetwork({ chain, standIns: STAND_INS, now }),
      launchBrowser(),
      hosts.start({}, { now }),
      hosts.start({}, { now }),
    ]);
    const payer = chain.wallet(0);
    const file = {
      ...net.file,
      factory: await deployFactory(payer, net.verifier),
      hosts: servers.map(({ url }) => url),
    };
    const [first, second] = [await net.token("alice@oldcrypto.com"), await net.token("bob@oldcrypto.com")];
    const plan = {
      name: "OldCrypto",
      policy: presets.domain({ domain: "oldcrypto.com" }),
      readers: "members" as const,
    };
    const { dao } = await Dao.found(await Network.from(file), chain.provider, first, plan, { payer });
    members = { alice: dao, bob: dao.withSigner(dao.accountOf(second)) };
    await members.bob.join(second, { payer });
    await (await payer.sendTransaction({ to: dao.accountOf(first).address, value: parseEther("1") })).wait();
    web = await startWeb({ port: 0, file });
    const visit = async (name: string) => {
      const visitor = await newPage(browser);
      visitors.push(visitor);
      await logIn(visitor.page, web.url, `${name}@oldcrypto.com`);
      return visitor.page;
    };
    [alice, bob, carol] = await Promise.all(["alice", "bob", "carol"].map(visit));
  });
  afterEach(async function () {
    await pictureFailure(this.currentTest, visitors);
    // Next month the nodes refuse the old logins, and Bob.
    const errors = visitors.flatMap((visitor) => visitor.errors.splice(0));
    expect(errors.filter((error) => aheadMs === 0 || !/status of 40[13]/.test(error))).to.deep.equal([]);
  });
  after(async () => {
    await Promise.all([browser?.close(), web?.close(), net?.close(), hosts.close()]);
    await chain?.close();
  });

  it("has a DAO's room, with a poll, a file and deleting", async () => {
    await Promise.all([go(alice, "DAO/room"), go(bob, "DAO/room")]);
    await button(alice, "Poll").click();
    await field(alice, "Question").fill("Where do we meet?");
    await field(alice, "Options").fill(`At the office\n${MARKUP}\n`);
    await button(alice, "Send").click();
    await log(bob).getByRole("button", { name: MARKUP }).click();
    await log(bob)
      .getByRole("button", { name: `${MARKUP} 1`, pressed: true })
      .waitFor();
    await hears(bob, "Hosts can withhold answers");

    await button(bob, "Files").click();
    await bob
      .locator("input[type=file]")
      .setInputFiles({ name: "directions.txt", mimeType: "text/plain", buffer: Buffer.from("left") });
    await say(bob, "Here is the way");
    expect(String((await downloaded(alice, () => button(alice, "Download directions.txt").click())).bytes)).to.equal(
      "left",
    );
    await inspect(bob, "room");
    await button(bob, "Delete").click();
    await button(bob, "Delete it").click();
    await log(alice).getByText("Here is the way").waitFor({ state: "detached" });
  });

  it("has private messages, a company's room, and rooms with a key", async () => {
    await link(alice, "Messages").click();
    await field(alice, "To").fill("Carol@OldCrypto.com");
    await button(alice, "Write").click();
    await say(alice, "Will you join us?");
    await go(carol, "messages");
    await see(carol, "Will you join us?");
    await inspect(carol, "inbox");
    await carol.getByRole("button", { name: /^alice@oldcrypto\.com/ }).click();
    await say(carol, "Not this year");
    await hears(alice, "Not this year");

    await Promise.all([link(alice, "oldcrypto.com").click(), link(carol, "oldcrypto.com").click()]);
    await see(carol, "Everyone at oldcrypto.com");
    await say(carol, "Cake in the kitchen");
    await hears(alice, "Cake in the kitchen");

    const saved = readFileSync(join(__dirname, "../fixtures/frozen/rooms/browser-keys.v1.json"), "utf8");
    const entry = `loi:${net.mpk.toHex().slice(0, 16)}:room-keys:google carol@oldcrypto.com`;
    await carol.evaluate(`localStorage.setItem(${JSON.stringify(entry)}, ${JSON.stringify(saved)})`);
    await Promise.all([link(alice, "Shared keys").click(), link(carol, "Shared keys").click()]);
    await inspect(carol, "room-keys");
    await button(carol, "Enter Book club").click();
    await say(carol, "Guess who");
    await field(alice, "Room key").fill(" frozen room key ");
    await button(alice, "Enter").click();
    await hears(alice, "Guess who");
    const { messages } = await Room.withKey("frozen room key", { hosts: hosts.client(servers), mpk: net.mpk });
    expect(messages.map(({ sender, text }) => [sender.kind, text])).to.deep.equal([["anonymous", "Guess who"]]);
    await inspect(alice, "key-room");
  });

  it("lets members read a 20 MB attachment and discuss it live, and no outsider, expelled member or host", async () => {
    const content = Buffer.concat([Buffer.from("the landlord's terms"), randomBytes(20_000_000)]);
    await go(alice, "DAO/propose");
    await field(alice, "Title").fill("Sign the lease");
    await field(alice, "Text").fill("The draft is attached.");
    await alice
      .locator("input[type=file]")
      .setInputFiles({ name: "lease-draft.pdf", mimeType: "application/pdf", buffer: content });
    alice.setDefaultTimeout(200_000);
    bob.setDefaultTimeout(200_000);
    await submit(alice);
    await go(bob, "DAO/proposals/1");
    expect(
      (await downloaded(bob, () => button(bob, "Download lease-draft.pdf").click())).bytes.equals(content),
    ).to.equal(true);
    await say(bob, "Clause nine worries me");
    await hears(alice, "Clause nine worries me");
    await button(alice, "Reply").click();
    await say(alice, `It is struck out ${MARKUP}`);
    await hears(bob, `It is struck out ${MARKUP}`);
    await inspect(bob, "thread");

    await go(carol, "DAO/proposals/1");
    await see(carol, "Only this DAO's members can read this discussion.");
    expect(await carol.locator("body").innerText()).not.to.match(/lease|Clause|struck/);

    const paid = { payer: chain.wallet(0) };
    const { number } = await members.alice.propose({ title: "Expel", expel: ["bob@oldcrypto.com"] }, paid);
    for (const member of Object.values(members)) await member.vote(number, "for", paid);
    await Promise.all([alice, bob, carol].map((page) => page.goto("about:blank")));
    aheadMs = Month.of().add(1).start + 10 * 86_400_000 - Date.now();
    const { closesAt, executableAt } = await members.alice.proposal(number);
    await chain.provider.send("evm_mine", [Math.max(+closesAt, +executableAt) / 1000 + 1]);
    await members.alice.execute(number, paid);
    await chain.provider.send("evm_mine", [Math.floor(now() / 1000)]);
    await Promise.all([alice, bob].map((page) => page.clock.setSystemTime(now())));

    await Promise.all([go(alice, "DAO/proposals/1"), go(bob, "DAO/proposals/1")]);
    await hears(alice, "Expelled");
    await see(bob, "Only this DAO's members can read this month's messages.");
    await say(alice, "Now we can speak freely");
    await bob.reload();
    await hears(bob, "Clause nine worries me");
    expect(await log(bob).innerText()).not.to.contain("speak freely");
    await inspect(bob, "thread-expelled");

    const secrets = [
      "lease-draft",
      "landlord",
      "Clause nine",
      "struck out",
      "speak freely",
      "Will you join",
      "oldcrypto.com",
    ];
    for (const { folder, logged } of servers) {
      const held = Buffer.concat([...filesUnder(folder), Buffer.from(logged.join())]);
      expect(held.length).to.be.above(content.length);
      expect(secrets.filter((secret) => held.includes(secret))).to.deep.equal([]);
    }
  });
});
