import { expect } from "chai";
import { consumeTicket } from "../../../client/attributes";
import { Board, ZoneKey } from "../../../client/names";
import { rejects } from "../../support/errors";
import { button, field, inspect, link, logIn, see } from "./support";
import { MARKUP, useWorld } from "./world";

describe("the web app's profile", function () {
  this.timeout(300_000);
  const world = useWorld();

  it("keeps attributes, shows who has which, and revokes, also from another browser", async () => {
    const open = async () => {
      const { page } = await world.visit({ permissions: ["clipboard-read", "clipboard-write"] });
      await logIn(page, world.url, "paula@oldcrypto.com");
      await link(page, "Profile").click();
      return page;
    };
    const page = await open();
    await button(page, "Create a profile").click();
    await button(page, "Attest my email").click();
    await see(page, "Attested by Google");
    await field(page, "Attribute").fill("Name");
    await field(page, "Value").fill(MARKUP);
    await button(page, "Save").click();
    await see(page, MARKUP);

    const shop = ZoneKey.generate();
    await field(page, "Recipient's key").fill(shop.id.toString());
    for (const name of ["email", "name"]) await field(page, name).check();
    await button(page, "Issue a ticket").click();
    await page.getByTitle("Copy the ticket").click();
    const ticket = await page.evaluate<string>("navigator.clipboard.readText()");
    const consume = () =>
      consumeTicket(new Board(world.chain.provider, world.names), shop, ticket, { mpk: world.net.mpk });
    expect((await consume()).attributes.map(({ value, attestation }) => [value, attestation?.type])).to.deep.equal([
      ["paula@oldcrypto.com", "loi"],
      [MARKUP, undefined],
    ]);
    await inspect(page, "profile");

    const other = await open();
    await see(other, "email, name");
    await button(other, "Revoke").click();
    await see(other, "You share nothing with anyone.");
    await rejects(consume(), "ticket_revoked");
  });
});
