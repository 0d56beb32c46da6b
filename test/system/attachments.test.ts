import { expect } from "chai";
import { startWeb } from "../../nodes/web/server";
import { TestHosts } from "../support/hosts";
import { button, downloaded, field, inspect, itemsOf, join, link, logIn, see, submit } from "./web/support";
import { useWorld } from "./web/world";

describe("attachments in the web app", function () {
  this.timeout(300_000);
  const world = useWorld();
  const t = new TestHosts();
  let web;
  after(() => Promise.all([web?.close(), t.close()]));

  it("takes files that are dropped on the page, and saves a page without showing it", async () => {
    const hosts = [(await t.start()).url];
    web = await startWeb({ port: 0, file: { ...world.file, relayer: world.relayer.url, hosts } });
    const { page } = await world.visit();
    await logIn(page, web.url, "ada@oldcrypto.com");
    await page.goto(`${web.url}/#/dao/${world.renewable.address}`);
    await join(page);
    await link(page, "New proposal").click();
    await button(page, "Attach files").waitFor();
    const html = "<script>alert(1)</script>";
    const drop = async (names: string[]) => {
      const dataTransfer = await page.evaluateHandle(
        ([names, html]) =>
          names.reduce(
            (all, name) => (all.items.add(new File([html], name, { type: "text/html" })), all),
            new DataTransfer(),
          ),
        [names, html] as const,
      );
      await field(page, "Title").dispatchEvent("drop", { dataTransfer });
    };
    await drop([..."123456789"]);
    await see(page, "At most 8 files can be attached");
    await drop(["<b>plan.html", "wrong.txt"]);
    await button(page, "Remove wrong.txt").click();
    await field(page, "Title").fill("With a file");
    await inspect(page, "attach");
    await submit(page);

    expect((await itemsOf(page, "Attachments")).join()).to.match(/^_b_plan.html 25 bytes, kept until .* Download$/);
    await inspect(page, "attachments");
    const { name, bytes } = await downloaded(page, () => button(page, "Download _b_plan.html").click());
    expect([name, String(bytes), page.context().pages().length]).to.deep.equal(["_b_plan.html", html, 1]);
  });
});
