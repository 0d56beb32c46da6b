import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { randomBytes, ZeroAddress } from "ethers";
import { LoIGovernor__factory } from "../../../client/abi/factories/contracts/dao/LoIGovernor__factory";
import { Dao, presets } from "../../../client/dao";
import { Month } from "../../../client/identity/month";
import { button, field, injectWallet, inspect, itemsOf, join, link, logIn, NO_CALL, see, titlesOf } from "./support";
import { LAST_MONTH, MARKUP, useWorld } from "./world";

describe("a DAO in the web app", function () {
  this.timeout(300_000);
  const world = useWorld();
  const open = (page, address: string, path = "") => page.goto(`${world.url}/#/dao/${address}${path}`);
  const policy = presets.domain({ domain: "oldcrypto.com" });
  const deploy = async (wallet, options = {}) =>
    (await Dao.deploy(world.net.network, wallet, { name: "Test", policy, ...options })).dao;
  const junk = () => ({ ...NO_CALL, envelope: randomBytes(200), ...Month.of() });

  it("opens last month's proposal, says why it failed, and asks before it takes a membership from a wallet", async () => {
    const { page } = await world.visit();
    await logIn(page, world.url, "erin@oldcrypto.com");
    await open(page, world.dao.address, "/proposals/1");
    await see(page, "It opens with last month's token.");
    await see(page, "Too few backed it: it needed 1 vote for or abstaining, and got 0.");
    await inspect(page, "failed");
    await page.locator("a.back").click();
    await button(page, "Use my membership here").waitFor();
    expect(await world.dao.member(world.erin.address), "not moved unasked").to.include({ account: world.erin.address });
    await button(page, "Use my membership here").click();
    await button(page, "Use my membership here").waitFor({ state: "detached" });
    const account = world.dao.accountOf(await world.net.token("erin@oldcrypto.com"));
    expect(await world.dao.member(account.address)).to.include({ live: true });
    await page.goto(`${world.url}/#/account`);
    await see(page, LAST_MONTH.describe());
  });

  it("renews by itself on a new device, with the new month's account, and offers to readmit", async () => {
    const { page } = await world.visit();
    const dao = world.renewable;
    await logIn(page, world.url, "frank@oldcrypto.com");
    await open(page, dao.address);
    await link(page, "New proposal").waitFor();
    const account = dao.accountOf(await world.net.token("frank@oldcrypto.com"));
    expect(String((await dao.member(account.address)).month)).to.equal(String(Month.of()));

    await link(page, "Members").click();
    await field(page, "Show").selectOption("Expelled");
    expect(await itemsOf(page, "Members")).to.deep.equal(["victor@oldcrypto.com Expelled Readmit…"]);
    await link(page, "Propose to readmit victor@oldcrypto.com").click();
    await field(page, "Title").fill("Victor is back");
    await button(page, "Review").click();
    await see(page, "Readmits victor@oldcrypto.com");
  });

  it("renews a pseudonym from the start page, and names no one who was unnamed", async () => {
    const { quiet, net } = world;
    for (const name of ["sam", "tess"]) {
      const { page } = await world.visit();
      await logIn(page, world.url, `${name}@oldcrypto.com`);
      const { address } = quiet.accountOf(await net.token(`${name}@oldcrypto.com`, quiet.memberRequest().options));
      while (!(await quiet.member(address))) await sleep(200);
      await open(page, quiet.address);
      await link(page, "New proposal").waitFor();
    }
    const tokens = ({ month }) => net.token("sam@oldcrypto.com", { group: true, month });
    expect((await quiet.members({ tokens })).items.map(({ name }) => name)).to.deep.equal([
      undefined,
      "sam@oldcrypto.com",
    ]);
  });

  it("serves a DAO of the first release, and carries a stored account over once no vote is open", async () => {
    const { chain, net } = world;
    const [key, token] = [chain.wallet(11), await net.token("olga@oldcrypto.com")];
    const [busy, quiet] = [await world.releasedDao(key), await world.releasedDao(key)];
    for (const dao of [busy, quiet]) await dao.join(token);
    await chain.provider.send("evm_increaseTime", [2]);
    await busy.propose({ title: "An old vote" });

    const { page } = await world.visit();
    await logIn(page, world.url, "olga@oldcrypto.com");
    const entry = JSON.stringify({ version: 1, key: key.privateKey, wallets: [], direct: false });
    for (const { address } of [busy, quiet]) {
      const name = `loi:${net.mpk.toHex().slice(0, 16)}:accounts:${address}:google olga@oldcrypto.com`;
      await page.evaluate(`localStorage.setItem(${JSON.stringify(name)}, ${JSON.stringify(entry)})`);
    }
    await open(page, busy.address);
    await page.reload();
    await see(page, /first release. It lacks .*changing a vote/);
    await link(page, "An old vote").waitFor();
    await inspect(page, "released");
    await link(page, "An old vote").click();
    await see(page, "It cannot be changed");
    await button(page, "Vote for").click();
    await see(page, "You voted: For");
    expect(await button(page, "Change my vote").count()).to.equal(0);
    expect(await busy.voterStatus(1, key.address)).to.equal("voted");

    await open(page, quiet.address);
    await link(page, "New proposal").waitFor();
    expect((await quiet.member(token.identity)).account).to.equal(quiet.accountOf(token).address);

    await (await key.sendTransaction({ to: quiet.address, value: 10n ** 18n })).wait();
    await link(page, "propose to move the treasury").click();
    await field(page, "Title").fill("Upgrade");
    await field(page, "The new DAO").fill(`${world.url}/#/dao/${world.renewable.address}`);
    await page.reload();
    await button(page, "Review").click();
    await see(page, `Pays 1 ETH to ${world.renewable.address}`);
  });

  it("shows markup as text, and an unreadable proposal among the others", async () => {
    const wallet = world.chain.wallet(6);
    const dao = await deploy(wallet, { name: MARKUP });
    await dao.join(await world.net.token("a&lt'{{b}}@oldcrypto.com"));
    const governor = LoIGovernor__factory.connect(dao.address, wallet);
    const text = `<script>alert(2)</script>\n[a](javascript:alert(3)) ![b](${world.url}/b.png) **c**`;
    await dao.propose({ title: MARKUP, text, calls: [{ to: dao.membership, data: "0x12345678" }] });
    const gas = { gasLimit: 2_000_000 };
    await (await governor.proposeSealed(junk(), gas)).wait();
    await (await governor.propose(NO_CALL.targets, NO_CALL.values, NO_CALL.calldatas, "<i>".repeat(2000), gas)).wait();

    const { page } = await world.visit();
    await logIn(page, world.url, "bob@oldcrypto.com");
    await open(page, dao.address);
    await page.reload();
    await link(page, MARKUP).waitFor();
    expect(await titlesOf(page)).to.deep.equal([`${"<i>".repeat(85)}<…`, "Unreadable proposal", MARKUP]);
    expect(await page.locator("h1").innerText()).to.equal(MARKUP);
    await see(page, "Not encrypted");
    const injected = page.locator("main :is(img, b, i, script, a[href^=javascript])");
    expect(await injected.count()).to.equal(0);
    await link(page, MARKUP).click();
    await link(page, "Image: b").waitFor();
    await see(page, "<script>alert(2)</script>");
    expect(await page.locator(".prose strong").innerText()).to.equal("c");
    await page.locator(".effects .notice.warning").waitFor();
    await inspect(page, "markup");
    expect(await injected.count()).to.equal(0);
    await open(page, dao.address, "/members");
    await see(page, "a&lt'{{b}}@oldcrypto.com");
  });

  it("lets a wallet pay where the relayer refuses", async () => {
    const dao = await deploy(world.chain.wallet(8));
    const { page, errors } = await world.visit();
    const json = { error: { code: "total_budget_spent", message: "the relayer has spent today's budget" } };
    await page.route(`${world.relayer.url}/v1/actions`, (route) => route.fulfill({ status: 403, json }));
    const wallet = await injectWallet(page, world.chain.wallet(8));
    await logIn(page, world.url, "judy@oldcrypto.com");
    await open(page, dao.address);
    await page.reload();
    await button(page, "Agree and join").click();
    await page.getByLabel("Pay the fee myself").check();
    expect(errors.splice(0).join()).to.match(/^Failed to load resource.* 40\d[^,]*$/);
    await field(page, "Who pays the fee").selectOption("Test Wallet");
    await inspect(page, "refused");
    await join(page);
    expect(wallet.methods).to.include("eth_sendTransaction");
    const account = dao.accountOf(await world.net.token("judy@oldcrypto.com"));
    expect(await dao.member(account.address)).to.include({ live: true });
  });

  it("says so when a link leads to no DAO, no proposal or no page", async () => {
    const { page } = await world.visit();
    await open(page, ZeroAddress);
    await see(page, "There is no DAO at");
    await open(page, world.dao.address, "/proposals/99");
    await page
      .getByRole("alert")
      .getByText(/proposal/)
      .waitFor();
    await page.goto(`${world.url}/#/nothing`);
    await see(page, "There is nothing at this address");
  });
});
