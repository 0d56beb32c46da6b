import { expect } from "chai";
import { Wallet } from "ethers";
import { SampleCoin__factory } from "../../../client/abi/factories/test/contracts/lens/SampleAssets.sol/SampleCoin__factory";
import { SampleNft__factory } from "../../../client/abi/factories/test/contracts/lens/SampleAssets.sol/SampleNft__factory";
import { button, choose, field, inspect, itemsOf, join, link, logIn, see, submit } from "./support";
import { useWorld } from "./world";

describe("proposing in the web app", function () {
  this.timeout(300_000);
  const world = useWorld();

  /** What the review says that the form's proposal does. Then it goes back to the form. */
  const reviewed = async (page, picture?: string) => {
    await button(page, "Review").click();
    const calls = await itemsOf(page, "What it does");
    const verdict = await page.locator(".card > .notice").allInnerTexts();
    if (picture) await inspect(page, picture);
    await button(page, "Edit").click();
    return { calls, verdict: verdict.join() };
  };

  it("creates a DAO of listed addresses, and builds each kind of proposal in it", async () => {
    const { page } = await world.visit();
    await logIn(page, world.url, "nina@gmail.com");
    await link(page, "Create a DAO").click();
    await field(page, "Name").fill("The board");
    await field(page, "Their email addresses").fill("Nina@gmail.com");
    await button(page, "Review").click();
    await see(page, "These rules need 2 voters, and the list has 1");
    await field(page, "Their email addresses").fill("Omar <Omar@acme.example>;\r\npia@globex.example, quinn@gmail.com");
    await inspect(page, "create-list");
    await button(page, "Review").click();
    await button(page, "Create DAO").click();
    await link(page, "Members").click();
    expect(await itemsOf(page, "Not joined yet")).to.have.members([
      "omar@acme.example",
      "pia@globex.example",
      "quinn@gmail.com",
    ]);
    await inspect(page, "members-list");

    const [address] = /0x\w{40}/.exec(page.url());
    const [bank, payee] = [world.chain.wallet(13), Wallet.createRandom().address];
    const coin = await new SampleCoin__factory(bank).deploy("EURC", 6, address, 900e6);
    const nft = await new SampleNft__factory(bank).deploy(address);
    await (await bank.sendTransaction({ to: address, value: 10n ** 18n })).wait();
    await link(page, "New proposal").click();
    await page.reload();
    await field(page, "Title").fill("Of each kind");

    await choose(page, "Pay someone");
    await button(page, "Add a payee").click();
    const [first, second] = [1, 2].map((number) => page.getByRole("group", { name: `Payment ${number}` }));
    await first.getByLabel("Pay to").fill(` ${payee.toLowerCase()} `);
    await first.getByLabel("Amount").fill("1,5");
    await second.getByLabel("Pay to").fill("Dana@OldCrypto.com");
    await second.getByLabel("Amount").fill("450.25");
    await second.getByLabel("Asset").selectOption("Another asset…");
    await second.getByLabel("Address of the asset's contract").fill(String(coin.target));
    await button(page, "Review").click();
    await page.getByRole("alert").getByText("1,5").waitFor();
    await inspect(page, "propose-payments");
    await first.getByLabel("Amount").fill("1.5");
    expect((await reviewed(page, "review-warning")).verdict).to.match(/treasury/i);
    await first.getByLabel("Amount").fill("0.5");
    const paying = await reviewed(page);
    expect(paying.verdict).to.contain("it would work");
    expect(paying.calls.join()).to.contain(`Pays 0.5 ETH to ${payee}`).and.contain("450.25 EURC to dana@oldcrypto.com");

    await page.getByText("Use a Safe, not the treasury").click();
    await field(page, "The Safe's address").fill(String(coin.target));
    const fromSafe = await reviewed(page);
    expect(fromSafe.calls[0]).to.contain(`from a Safe The Safe is ${coin.target}`);
    expect(fromSafe.verdict).not.to.contain("it would work");
    await field(page, "The Safe's address").fill("");

    await button(page, "Discard").click();
    await button(page, "Undo").click();
    expect(await second.getByLabel("Amount").inputValue()).to.equal("450.25");

    await choose(page, "Take back a payment");
    await field(page, "The email address that was paid").fill("dana@oldcrypto.com");
    await button(page, "Review").click();
    await page.getByRole("alert").getByText("dana@oldcrypto.com").waitFor();

    await choose(page, "Send an NFT");
    await field(page, "Address of the collection's contract").fill(String(nft.target));
    await field(page, "The item's id").fill("#7");
    await field(page, "Send to").fill(payee);
    const sending = await reviewed(page, "review-nft");
    expect(sending.calls).to.have.length(1);
    expect(sending.calls[0]).to.contain("7").and.contain(payee);
    expect(sending.verdict).to.contain("it would work");

    await choose(page, "Change who belongs");
    await field(page, "Add to the list").fill("rosa@acme.example");
    await field(page, "Remove from the list").selectOption("pia@globex.example");
    await inspect(page, "propose-members");
    expect((await reviewed(page)).calls.join())
      .to.contain("rosa@acme.example")
      .and.contain("pia@globex.example");

    await choose(page, "Change the rules");
    await button(page, "Review").click();
    await see(page, "Change at least one rule");
    await field(page, "Quorum, in % of members").fill("75");
    await inspect(page, "propose-rules");
    await submit(page);
    await see(page, "75%");
    await inspect(page, "rules");

    await page.locator("a.back").click();
    await link(page, "New proposal").click();
    expect(await field(page, "Title").inputValue(), "the draft that was sent").to.equal("");
    await field(page, "Title").fill("Second thoughts");
    await choose(page, "Cancel a proposal");
    await field(page, "The proposal to cancel").selectOption("#1 Of each kind");
    await submit(page);
    expect((await itemsOf(page, "What it does")).join()).to.match(/Cancels proposal #?1/);
    await button(page, "Withdraw my proposal").click();
    await button(page, "Withdraw it").click();
    await see(page, "Its proposer withdrew it");

    const listed = (await world.visit()).page;
    await logIn(listed, world.url, "omar@acme.example");
    await link(listed, "The board").waitFor();
    await see(listed, "Created by nina@gmail.com");
    await inspect(listed, "home-invited");
    await link(listed, "The board").click();
    await link(listed, "Private proposal").first().waitFor();
    await join(listed);
    await link(listed, "Of each kind").waitFor();

    const stranger = (await world.visit()).page;
    await logIn(stranger, world.url, "mallory@acme.example");
    await stranger.goto(`${world.url}/#/dao/${address}/proposals/1`);
    await see(stranger, "which cannot join");
    await see(stranger, "Only this DAO's members can read this");
    await inspect(stranger, "stranger");
  });

  it("names a private roster for its readers alone, flags a name used twice, and expels by name", async () => {
    const payer = world.chain.wallet(14);
    const [dao, , twin] = await world.privateDao("Works council", ["heidi", "ivan", "karl", "lena"], {
      unnamed: ["lena"],
    });
    await twin.postNameplate(await world.net.token("ivan@oldcrypto.com"), { payer });
    const { page } = await world.visit();
    await page.goto(`${world.url}/#/dao/${dao.address}/members`);
    const names = async () =>
      (await itemsOf(page, "Members")).map((row) => row.replace(/ Member until.*/, "").replace(/\d{5}/, "N"));
    expect(await names()).to.deep.equal(["Unnamed member N", "Member N", "Member N", "Member N"]);

    await logIn(page, world.url, "lena@oldcrypto.com");
    await page.goto(`${world.url}/#/dao/${dao.address}/members`);
    await see(page, "Two members show the same name");
    const twice = "ivan@oldcrypto.com Name used twice";
    expect(await names()).to.deep.equal(["Unnamed member N", twice, twice, "heidi@oldcrypto.com"]);
    await inspect(page, "members-private");
    await button(page, "Show my name to the others").click();
    await page.getByRole("list", { name: "Members" }).getByText("lena@oldcrypto.com").waitFor();
    await field(page, "Search members").fill("HEI");
    expect(await names()).to.deep.equal(["heidi@oldcrypto.com"]);

    await link(page, "Propose to expel heidi@oldcrypto.com").click();
    await field(page, "Title").fill("Heidi has left");
    await submit(page);
    await page.getByRole("list", { name: "What it does" }).getByText("heidi@oldcrypto.com").waitFor();
    await inspect(page, "expel");
    expect(await page.locator("main").innerText()).not.to.match(/[0-9a-f]{20}/);
  });
});
