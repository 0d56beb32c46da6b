import { randomBytes } from "node:crypto";
import { expect } from "chai";
import { decryptFile } from "../../../client/files/decrypt";
import { encryptFile } from "../../../client/files/encrypt";
import { Identity } from "../../../client/identity/identity";
import { button, downloaded, field, inspect, link, logIn, see, upload } from "./support";
import { LAST_MONTH, MARKUP, useWorld } from "./world";

describe("the web app's tools", function () {
  this.timeout(300_000);
  const world = useWorld();
  const open = async (tool: string, account?: string) => {
    const { page } = await world.visit();
    if (account) await logIn(page, world.url, account);
    await page.goto(`${world.url}/#/tools/${tool}`);
    return page;
  };

  it("encrypts a text and a file with no login, in the library's format", async () => {
    const page = await open("encrypt");
    const token = await world.net.token("bob@oldcrypto.com");
    await field(page, "Recipient").fill("bob at oldcrypto.com");
    await field(page, "Message").fill("Grüße, 你好");
    await button(page, "Encrypt").click();
    await page.getByRole("alert").getByText("is not a domain").waitFor();
    await field(page, "Recipient").fill(" Bob@OldCrypto.com ");
    await button(page, "Encrypt").click();
    const armored = Buffer.from(await field(page, "Encrypted text").inputValue());
    expect(Buffer.from(await decryptFile([token], armored)).toString()).to.equal("Grüße, 你好");
    await inspect(page, "encrypt");

    await field(page, "Their login").selectOption("google.phone");
    await field(page, "Recipient").fill("+44 (0)20 7946 0958");
    await button(page, "Encrypt").click();
    await see(page, "+442079460958");
    await field(page, "Their login").selectOption("google");
    await field(page, "Recipient").fill("bob@oldcrypto.com");

    const bytes = randomBytes(200_000);
    await field(page, "A file").check();
    await upload(page, "File", "report.pdf", bytes);
    await button(page, "Encrypt").click();
    const saved = await downloaded(page, () => button(page, "Save report.pdf.age").click());
    expect(bytes.equals(await decryptFile([token], saved.bytes))).to.equal(true);
    await link(page, "Decrypt").click();
    await see(page, "Log in to decrypt");
  });

  it("decrypts what is for this person, in any month, and says whom the rest is for", async () => {
    const page = await open("decrypt", "bob@oldcrypto.com");
    const seal = (fields, bytes: Uint8Array, options = {}) =>
      encryptFile(world.net.mpk, [Identity.from(fields)], bytes, options);
    const paste = async (fields) => {
      const armored = await seal(fields, Buffer.from(MARKUP), { armor: true });
      await field(page, "Encrypted text").fill(`\n  ${Buffer.from(armored).toString()}`);
      await button(page, "Decrypt").click();
    };
    await paste({ subject: "oldcrypto.com", month: LAST_MONTH });
    expect(await field(page, "Message").inputValue()).to.equal(MARKUP);
    await inspect(page, "decrypt");
    await paste({ subject: "alice@oldcrypto.com" });
    await see(page, "This file is for alice@oldcrypto.com");
    expect(await field(page, "Message").count()).to.equal(0);

    await field(page, "A file").check();
    for (const bytes of [randomBytes(100_000), Buffer.from("\ufeffa line\r\n")]) {
      const name = `notes-${bytes.length}`;
      await upload(
        page,
        "File",
        `${name}.age`,
        await seal({ subject: "bob@oldcrypto.com" }, bytes, { hideRecipients: true }),
      );
      await button(page, "Decrypt").click();
      const saved = await downloaded(page, () => button(page, `Save ${name}`).click());
      expect(saved.bytes.equals(bytes)).to.equal(true);
    }
  });

  it("signs, verifies, and withdraws the verdict when the message changes", async () => {
    const page = await open("sign", "bob@oldcrypto.com");
    await field(page, "Message").fill("I agree.");
    await button(page, "Sign").click();
    const signature = await field(page, "Signature").inputValue();
    const bob = Identity.from({ subject: "bob@oldcrypto.com" });
    expect(world.net.mpk.verify(bob, "I agree.", Buffer.from(signature, "hex"))).to.equal(true);

    await link(page, "Verify").click();
    await field(page, "Signer").fill("bob@oldcrypto.com");
    await field(page, "Message").fill("I agree.");
    await field(page, "Signature").fill(signature);
    await button(page, "Verify").click();
    await see(page, "This was signed by bob@oldcrypto.com");
    await inspect(page, "verify");
    await field(page, "Message").fill("I disagree.");
    await page.getByText("This was signed by").waitFor({ state: "detached" });
    await button(page, "Verify").click();
    await see(page, "This was not signed by bob@oldcrypto.com");
  });
});
