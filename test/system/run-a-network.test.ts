// Follows docs/guides/run-a-network.md on anvil. Its blocks run as they stand, and this file does what its prose asks.
import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { request as httpRequest } from "node:http";
import { createServer } from "node:https";
import { expect } from "chai";
import { parseEther } from "ethers";
import { sendTransaction } from "../../client/chain";
import { listen } from "../../nodes/common/listen";
import { serverSettingsSchema } from "../../nodes/common/server-settings";
import { startGoogle } from "../../nodes/dev/google";
import { checkTls } from "../../nodes/issuer/check/server";
import { holdPorts } from "../../scripts/devnet/ports";
import { startAnvil } from "../support/anvil";
import { chainAt } from "../support/chain";
import { loi, LOI, scratch } from "../support/cli";
import { until } from "../support/until";
import { launchBrowser, newPage, signInAtStandIn } from "./support/browser";
import { opensslPki } from "./support/openssl-pki";
import { button, link, logIn, propose, see } from "./web/support";

const API_KEY = "ThisIsTheApiKey0";
const guide = fs.readFileSync("docs/guides/run-a-network.md", "utf8");
/** Each block, with the heading that says who runs it. */
const [variables, ...blocks] = guide
  .split(/^## /m)
  .flatMap((part) =>
    [...part.matchAll(/^```\w*\n([^]*?)^```/gm)].map(([, code]) => ({ title: part.split("\n")[0], code })),
  );

describe("the guide to running a network", function () {
  this.timeout(600_000);
  const [pki, bin, running, shells] = [opensslPki(), scratch(), [], [] as ChildProcess[]];
  const operators: { cwd: string; env: Record<string, string> }[] = [];
  let chain, organiser: (typeof operators)[number];

  const kept = async (starting) => (running.push(await starting), running.at(-1));
  const read = (name: string, { cwd } = organiser) => fs.readFileSync(`${cwd}/${name}`, "utf8");
  const fund = (to: string) => sendTransaction(chain.wallet(0), { to, value: parseEther("5") });
  const ready = (log: string, operator = organiser) =>
    until(() => {
      const text = fs.existsSync(`${operator.cwd}/${log}`) ? read(log, operator) : "";
      expect(text).not.to.match(/^error/m);
      return /^ready /m.test(text);
    });

  /** Ends TLS in front of a port, as an operator's proxy or a hosted endpoint does. */
  async function behindTls(port: string | number, path?: string): Promise<string> {
    const [cert, key] = ["pem", "key"].map((ending) => fs.readFileSync(pki.path(`site.${ending}`)));
    const proxy = createServer({ cert, key }, (request, response) => {
      const { method, headers, url } = request;
      const onward = httpRequest(
        { host: "127.0.0.1", port, method, headers, path: path ?? url, agent: false },
        (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
      request.pipe(onward.on("error", () => response.writeHead(502).end()));
    });
    return (await kept(listen(proxy, "127.0.0.1", 0))).url;
  }

  async function shell(code: string, { cwd, env }: typeof organiser): Promise<string> {
    // A group of its own, so that what it leaves in the background can be stopped.
    const child = spawn("bash", ["-eo", "pipefail", "-c", code], {
      cwd,
      env,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    shells.push(child);
    const [output, errors, [status]] = await Promise.all([
      child.stdout.toArray(),
      child.stderr.toArray(),
      once(child, "exit"),
    ]);
    const said = output.join("") + errors.join("");
    expect(status, `${code}\n${said}`).to.equal(0);
    expect(said).not.to.contain(API_KEY);
    return output.join("").trim();
  }

  /** Runs the guide's next block, for those whom its heading names. */
  function next(step: number): Promise<string[]> {
    const { title, code } = blocks.shift();
    expect(title).to.match(new RegExp(`^${step}\\. (Everyone|The organiser)`));
    return Promise.all((title.includes("Everyone") ? operators : [organiser]).map((each) => shell(code, each)));
  }

  before(async () => {
    fs.symlinkSync(LOI, `${bin}/loi`);
    pki.issue("site", { subject: "/CN=127.0.0.1", extensions: ["subjectAltName=IP:127.0.0.1"] });
    chain = await kept(chainAt(await startAnvil({ blockSeconds: 1 })));
    const { google } = (await kept(startGoogle())).providers;
    const [app, relayer, ...nodes] = await Promise.all((await holdPorts(0, 5)).map((held) => held.take()));
    const common = {
      RPC_URL: `${await behindTls(new URL(chain.url).port, "/")}/${API_KEY}`,
      FINALITY: "0",
      PUBLIC_RPC_URL: chain.url,
      APP_URL: `http://127.0.0.1:${app}/`,
      APP_PORT: String(app),
      RELAYER_URL: await behindTls(relayer),
      RELAYER_PORT: String(relayer),
      DOMAIN: "oldcrypto.com",
      PROVIDERS: JSON.stringify({ google }),
    };
    for (const port of nodes) {
      const own = { ...common, NODE_URL: await behindTls(port), NODE_PORT: String(port), BACKUP: scratch() };
      expect(own).to.have.all.keys([...variables.code.matchAll(/^(\w+)=/gm)].map(([, name]) => name));
      const machine = {
        PATH: `${bin}:${process.env.PATH}`,
        HOME: scratch(),
        NODE_EXTRA_CA_CERTS: pki.path("site.pem"),
      };
      operators.push({ cwd: scratch(), env: { ...own, ...machine } });
    }
    [organiser] = operators;
    await shell(variables.code, organiser);
  });

  after(async () => {
    for (const { pid } of shells) {
      try {
        process.kill(-pid, "SIGKILL");
      } catch {
        // It left nothing running.
      }
    }
    await Promise.all(running.map((each) => each.close()));
  });

  it("takes three operators from nothing to a key and running nodes", async () => {
    for (const [i, entry] of (await next(2)).entries()) {
      const [address] = /0x\w{40}/.exec(entry);
      await fund(address);
      fs.writeFileSync(`${organiser.cwd}/entry-${address}.txt`, read(`entry-${address}.txt`, operators[i]));
    }
    await next(3);
    for (const { cwd } of operators.slice(1)) {
      for (const name of ["plan.json", "providers.json", "network.json"])
        fs.writeFileSync(`${cwd}/${name}`, read(name));
    }
    for (const output of await next(4)) expect(output).to.match(/^warning +registry +it has no key yet/m);
    const keys = new Set(await next(5));
    expect([...keys].join()).to.match(/^[0-9a-f]{192}$/);
    await next(6);
    for (const operator of operators) await ready("node.log", operator);
    for (const output of await next(6)) expect(output).to.match(/^(ok .*\n?){15}$/);
  });

  it("serves the app, with no block left unrun", async () => {
    const [output] = await next(7);
    expect(output).to.contain("3 of 3 nodes are serving");
    await fund(output.split("\n").at(-1));
    await next(8);
    await Promise.all([ready("relayer.log"), ready("web.log")]);
    expect(blocks).to.deep.equal([]);
  });

  it("lets a member with no wallet vote there", async () => {
    const browser = await kept(launchBrowser());
    const [founder, colleague] = await Promise.all([1, 2].map(() => newPage(browser, { ignoreHTTPSErrors: true })));
    await logIn(founder.page, organiser.env.APP_URL.slice(0, -1), "alice@oldcrypto.com");
    await link(founder.page, "Create a DAO").click();
    await button(founder.page, "Review").click();
    await button(founder.page, "Create DAO").click();
    await propose(founder.page, "Open an office", "By the river.");

    const { page } = colleague;
    await page.goto(founder.page.url());
    await link(page, "Log in with Google").click();
    await signInAtStandIn(page, "bob@oldcrypto.com");
    await button(page, "Agree and join").click();
    await button(page, "Vote for").click();
    await see(page, "You voted: For");
    expect([...founder.errors, ...colleague.errors]).to.deep.equal([]);
  });

  it("compresses the app, and writes the same site to a folder, with no API key", async () => {
    const { APP_URL } = organiser.env;
    const page = await fetch(APP_URL);
    const script = await fetch(new URL(/src="(.*?\.js)"/.exec(await page.text())[1], APP_URL));
    expect(script.headers.get("content-encoding")).to.be.oneOf(["gzip", "br"]);
    const [, command] = /`(loi web .* --out site)`/.exec(guide);
    await shell(command, organiser);
    expect(read("site/_headers")).to.contain(page.headers.get("content-security-policy"));
    expect(JSON.parse(read("site/network.json"))).to.deep.equal(await (await fetch(`${APP_URL}network.json`)).json());
    expect(read("network.json") + read("site/network.json")).not.to.contain(API_KEY);
    expect(await shell(`! ${command} 2>&1`, organiser)).to.contain("site is not empty");
  });

  it("never overwrites a node's files, and keeps them to their owner", async () => {
    const names = ["node.json", "passphrase", "loi-node.service"];
    const before = names.map((name) => read(name));
    const init = "loi node init --network network.json --google web-id";
    expect(await shell(`! ${init} 2>&1`, organiser)).to.contain("already exists");
    await shell(`mkdir 'a 100% new' && cp passphrase 'a 100% new' && ${init} --dir 'a 100% new'`, organiser);
    expect([...names, "a 100% new/passphrase"].map((name) => read(name))).to.deep.equal([...before, before[1]]);
    expect(read("a 100% new/loi-node.service")).to.match(/^ExecStart=.* "--config" ".*\/a 100%% new\/node.json"$/m);
    for (const name of names) expect(fs.statSync(`${organiser.cwd}/${name}`).mode & 0o077).to.equal(0);
  });

  it("asks at a terminal, and again after a bad answer", async () => {
    const answers = ["nowhere.json", "", "", "", "web-id"].join("\n");
    const said = await shell(`script -qec 'loi node init --dir asked' /dev/null <<< '${answers}'`, organiser);
    expect(said).to.contain("there is no file nowhere.json").and.contain("Google's web client id:");
    const { key, providers } = JSON.parse(read("asked/node.json"));
    expect([key.rpc, providers.google.audiences]).to.deep.equal([chain.url, ["web-id"]]);
  });

  it("names the mistakes with TLS, also in JSON", async () => {
    // Without the operators' certificate, this is a client that does not trust the proxy.
    const { status, stdout } = await loi(["node", "check", "--config", "node.json", "--json"], { cwd: organiser.cwd });
    expect([status, JSON.parse(stdout).ok]).to.deep.equal([1, false]);
    expect(stdout).to.contain("SELF_SIGNED");

    pki.issue("other", { subject: "/CN=other", extensions: ["subjectAltName=DNS:other.example"] });
    const verdict = (certificate?: string, key?: string, days = 0) => {
      const tls = certificate && { certificate: `${certificate}.pem`, key: `${key}.key` };
      const server = serverSettingsSchema(pki.path("")).parse({ tls });
      return Object.values(checkTls(server, "https://127.0.0.1", Date.now() + days * 86_400_000)).join(" ");
    };
    expect(verdict("site", "site")).to.match(/^ok/);
    expect(verdict()).to.match(/^failed .*server\.trustProxy/);
    expect(verdict("site", "other")).to.match(/^failed .*another certificate's key/);
    expect(verdict("other", "other")).to.match(/^failed .*not for 127\.0\.0\.1/);
    expect(verdict("site", "site", 360)).to.match(/^warning .*renew/);
    expect(verdict("site", "site", 400)).to.match(/^failed .*expired/);
  });

  it("has every metric and code that the alert rules name", async () => {
    const { NODE_PORT, RELAYER_PORT } = organiser.env;
    const scrape = async (port: string) => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    const jobs = { "loi-node": await scrape(NODE_PORT), "loi-relayer": await scrape(RELAYER_PORT) };
    const rules = fs.readFileSync("deploy/alerts.yml", "utf8");
    const selectors = [...rules.matchAll(/\b((?:loi|process)_\w+)(?:\{job="(.*?)")?/g)];
    expect(selectors).to.have.length(rules.match(/- alert:/g).length - 1);
    for (const [, metric, job] of selectors) {
      const labels = metric.startsWith("loi_http") ? '\\{route=".*",code="' : " ";
      expect(jobs[job] ?? Object.values(jobs).join("")).to.match(new RegExp(`^${metric}${labels}`, "m"));
    }
    const statuses = ["common/http-errors", "issuer/issuer"].map((name) => fs.readFileSync(`nodes/${name}.ts`, "utf8"));
    for (const [, codes] of rules.matchAll(/code=~?"(.*?)"/g)) {
      for (const code of codes.split("|")) expect(statuses.join()).to.contain(`  ${code}: 50`);
    }
  });
});
