import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { Wallet } from "ethers";
import { LoIGovernor__factory } from "../../../client/abi/factories/contracts/dao/LoIGovernor__factory";
import { SampleCoin__factory } from "../../../client/abi/factories/test/contracts/lens/SampleAssets.sol/SampleCoin__factory";
import { button, field, inspect, link, logIn, NO_CALL, see, titlesOf } from "./support";
import { useWorld } from "./world";

/** Sets `scriptsBefore` to the scripts that the page had fetched when its first proposal showed. */
const SCRIPTS_BEFORE_A_PROPOSAL_SHOWS = `{
  const seen = [];
  const observer = new PerformanceObserver((list) => seen.push(...list.getEntries()));
  observer.observe({ type: "resource", buffered: true });
  new MutationObserver(() => {
    if (!document.querySelector("article")) return;
    window.scriptsBefore ??= [...seen, ...observer.takeRecords()].map(({ name }) => name).filter((name) => name.endsWith(".js"));
  }).observe(document, { childList: true, subtree: true });
}`;

describe("what a DAO's page loads", function () {
  this.timeout(300_000);
  const world = useWorld();
  const open = (page, address: string) => page.goto(`${world.url}/#/dao/${address}`);

  it("shows 10 proposals with 250 KB of script and 8 RPC calls, and makes 12 a minute while idle", async () => {
    const { chain, rpc } = world;
    const people = await world.privateDao("OldCrypto staff", ["alice", "bob", "carol", "dave"], { minimumVotes: 3 });
    const [alice, bob, carol, dave] = people;
    const coin = await new SampleCoin__factory(chain.wallet(12)).deploy("USDC", 6, alice.address, 50_000e6);
    const pay = (amount: number, to = Wallet.createRandom().address) => [
      { to, amount: BigInt(amount * 1e6), asset: coin.target },
    ];
    const drafts = [
      ...[1, 2, 3, 4, 5, 6, 7].map((month) => ({ title: `Rent, month ${month}`, payments: pay(1200) })),
      { title: "Move the weekly meeting to Tuesday", text: "Monday clashes with the release train." },
      { title: "Elect a spokesperson", text: "Carol has offered to speak for us this year.", secret: true },
      {
        title: "Pay for the security audit",
        text: "A second look at the contracts, before March.",
        payments: pay(4500, "dana@oldcrypto.com"),
      },
    ];
    const payer = chain.wallet(12);
    for (const [i, draft] of drafts.entries()) await people[i % 4].propose(draft, { payer });
    for (const [voter, choice] of [
      [bob, "for"],
      [carol, "for"],
      [dave, "against"],
    ] as const) {
      await voter.vote(10, choice, { payer });
    }
    await alice.vote(8, "for", { payer });
    await bob.vote(9, "for", { payer });

    const { page } = await world.visit();
    await logIn(page, world.url, "alice@oldcrypto.com");
    await page.goto("about:blank");
    await page.clock.install();
    await page.addInitScript(SCRIPTS_BEFORE_A_PROPOSAL_SHOWS);
    rpc.calls.length = 0;
    await open(page, alice.address);
    await link(page, "Rent, month 1").waitFor();
    await see(page, "#1 by alice@oldcrypto.com");
    await see(page, "Pays 4,500 USDC");
    const opening = rpc.calls.splice(0).map(({ method }) => method);
    expect(opening.length, opening.join()).to.be.within(1, 8);

    const early = await page.evaluate<string[]>("scriptsBefore");
    const bytes = early.reduce(
      (sum, url) => sum + gzipSync(readFileSync(`dist/web${new URL(url).pathname}`)).length,
      0,
    );
    expect(bytes).to.be.within(100_000, 250_000);
    await inspect(page, "dao");
    if (process.env.LOI_TEST_SCREENSHOTS)
      await page.screenshot({ path: `${process.env.LOI_TEST_SCREENSHOTS}/app.png` });

    const waiting = new Set();
    page.on("request", (request) => waiting.add(request));
    page.on("requestfinished", (request) => waiting.delete(request));
    await page.clock.pauseAt((await page.evaluate<number>("Date.now()")) + 5000);
    rpc.calls.length = 0;
    for (let second = 0; second < 60; second++) {
      await page.clock.runFor(1000);
      // The page's clock stands still while a call is under way, so the count is the most that it could be.
      do await sleep(30);
      while (waiting.size > 0);
    }
    expect(rpc.calls.length).to.be.within(4, 12);

    await page.clock.resume();
    await field(page, "Show").selectOption("Awaiting my vote");
    await field(page, "Search proposals").fill("CAROL year");
    expect(await titlesOf(page)).to.deep.equal(["Elect a spokesperson"]);
    await field(page, "Search proposals").fill("Tuesday");
    await see(page, "No proposal matches");
  });

  it("lists and searches many proposals through an RPC that allows 10 blocks a query", async () => {
    const wallet = world.chain.wallet(7);
    const dao = await world.releasedDao(wallet);
    await dao.join(await world.net.token("grace@oldcrypto.com"));
    await dao.propose({ title: "The first" });
    // Sent in the clear and with no estimate, which is several times quicker. Each is in a block of its own.
    const abi = LoIGovernor__factory.createInterface();
    for (let number = 2; number <= 70; number++) {
      const data = abi.encodeFunctionData("propose", [...Object.values(NO_CALL), `Number ${number}`] as any);
      await world.chain.provider.send("eth_sendTransaction", [
        { from: wallet.address, to: dao.address, data, gas: "0x80000" },
      ]);
    }

    const { page } = await world.visit();
    await logIn(page, world.url, "bob@oldcrypto.com");
    await open(page, dao.address);
    await page.reload();
    await link(page, "Number 61").waitFor();
    await see(page, "Showing the latest 10 of 70");
    await field(page, "Search proposals").fill("first");
    await see(page, "Searched the latest 60 of 70");
    await button(page, "Search older ones").click();
    await link(page, "The first").waitFor();
    expect(await titlesOf(page)).to.deep.equal(["The first"]);
  });
});
