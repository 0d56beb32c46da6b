import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { expect } from "chai";
import express from "express";
import { listen, type Listening } from "../../../nodes/common/listen";
import { startWeb } from "../../../nodes/web/server";
import { button, inspect, join, link, logIn, propose, see } from "./support";
import { useWorld } from "./world";

const asPowerShellSaves = (value: unknown) => Buffer.from(`\ufeff${JSON.stringify(value)}\r\n`, "utf16le");

describe("hosting the web app", function () {
  this.timeout(300_000);
  const world = useWorld();
  let plainHost: Listening;

  before(async () => {
    const app = express()
      .use(["/folder", "/bare"], express.static("dist/web"))
      .get(
        "/folder/network.json",
        (_request, response) =>
          void response.send(asPowerShellSaves({ ...world.net.file, dao: ` ${world.dao.address.toUpperCase()} ` })),
      )
      .get(
        "/outer",
        (_request, response) => void response.send(`<link rel="icon" href="data:,"><iframe src="folder/"></iframe>`),
      );
    plainHost = await listen(createServer(app), "127.0.0.1", 0);
  });

  after(() => plainHost.close());

  it("sends the documented policy as a header and as a tag", async () => {
    const response = await fetch(world.url);
    const [, documented] = /^Content-Security-Policy: (.*)$/m.exec(readFileSync("docs/reference/web.md", "utf8"));
    expect(response.headers.get("content-security-policy")).to.equal(documented);
    expect(await response.text()).to.contain(`content="${documented.replace("; frame-ancestors 'none'", "")}"`);
  });

  it("runs under a folder of a host that sends no headers, and there refuses markup, inline scripts and frames", async () => {
    const { page, errors } = await world.visit();
    await page.goto(`${plainHost.url}/folder/`);
    await see(page, "For Google accounts at oldcrypto.com");
    expect(errors).to.deep.equal([]);
    for (const attempt of [`document.body.innerHTML = "<b>"`, `document.createElement("script").text = "1"`]) {
      expect(await page.evaluate(attempt).catch(String)).to.contain("requires 'Trusted");
    }
    await page.goto(`${plainHost.url}/outer`);
    await page.frameLocator("iframe").getByText("does not run inside another page").waitFor();
    expect(errors.splice(0)).to.have.length(2);
  });

  it("creates and joins a DAO on a network with no factory and no relayer", async () => {
    const web = await startWeb({ port: 0, file: { ...world.net.file, ballotBox: undefined } });
    try {
      const { page } = await world.visit();
      await logIn(page, web.url, "uma@oldcrypto.com");
      await link(page, "Create a DAO").click();
      await see(page, "No one sponsors new DAOs on this network");
      await page.getByLabel("Only members read proposals").check();
      await button(page, "Review").click();
      await button(page, "Create DAO").click();
      await join(page);
      await propose(page, "Longer holidays", "For members' eyes.");
      await see(page, "For members' eyes.");
      await see(page, "#1 by uma@oldcrypto.com");
    } finally {
      await web.close();
    }
  });

  it("says so when network.json is missing", async () => {
    const { page, errors } = await world.visit();
    await page.goto(`${plainHost.url}/bare/`);
    await see(page, "This site has no network.json");
    expect(errors.splice(0)).to.have.length(1);
  });

  it("says what is wrong with a bad network.json", async () => {
    const web = await startWeb({ port: 0, file: { ...world.net.file, registry: "0x12" } });
    try {
      const { page } = await world.visit();
      await page.goto(web.url);
      await see(page, /The network file is invalid: registry/);
      await inspect(page, "bad-file");
    } finally {
      await web.close();
    }
  });
});
