import { execFile } from "node:child_process";
import { createHash, X509Certificate } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { promisify } from "node:util";
import { expect } from "chai";
import { Dao, presets } from "../../client/dao";
import { useFastCurve } from "../../client/crypto/fast";
import { Identity } from "../../client/identity/identity";
import { Egos, parseRecord, Zone } from "../../client/names";
import { FileStore } from "../../nodes/common/file-store";
import { writeJson } from "../../nodes/common/files";
import { listen } from "../../nodes/common/listen";
import { dial } from "../../nodes/common/sockets";
import { freePort, startSshd } from "../../scripts/bench/sshd";
import { keepToken } from "../../scripts/cli/support/token-store";
import { namesChain, type NamesChain } from "../client/names/support";
import { endingOf, service } from "../nodes/tunnel/support";
import { LOI, loi, scratch, startLoi } from "../support/cli";
import { mpk, tokenFor } from "../support/keys";
import { launchBrowser, newPage } from "./support/browser";

const run = async (program, args, options = {}) => String((await promisify(execFile)(program, args, options)).stdout);
const tokenOf = (subject) => tokenFor(Identity.from({ subject }));

describe("loi exit, tunnel and proxy", function () {
  this.timeout(300_000);
  const folder = scratch();
  const config = `${folder}/exit.json`;
  const [bob, mallory] = [0, 1].map(() => ({ env: { LOI_NETWORK: `${folder}/network.json`, LOI_HOME: scratch() } }));
  let chain: NamesChain, dao: Dao;
  let site, held, sshd, exit, proxy, socks, zoneKey;

  const startExit = async () => {
    exit = startLoi(["exit", "--config", config], { env: { LOI_NETWORK: bob.env.LOI_NETWORK } });
    return (await exit.waitFor(/^[^]*ready/))[0];
  };
  const curl = (...args) => run("curl", ["-qsS", "--noproxy", "", "--socks5-hostname", socks, ...args]);

  before(async () => {
    await useFastCurve();
    [chain, sshd] = await Promise.all([namesChain(), startSshd(scratch())]);
    const server = createServer(({ url, headers }, response) => {
      if (url === "/old") response.writeHead(302, { location: "http://wiki.oldcrypto.com/new" }).end();
      else response.setHeader("content-type", "text/html").end(`<p>${headers.host}${url}</p>`);
    });
    site = await listen(server, "127.0.0.1", 0);
    held = await service((socket) => socket.write("hello"));
    ({ dao } = await Dao.deploy({ mpk }, chain.wallet(0), {
      name: "Staff",
      policy: presets.domain({ domain: "oldcrypto.com" }),
      votingPeriod: 60,
    }));
    await dao.join(tokenOf("alice@oldcrypto.com"));
    await dao.withSigner(chain.wallet(1)).join(tokenOf("bob@oldcrypto.com"));

    writeJson(bob.env.LOI_NETWORK, { mpk: mpk.toHex(), rpc: chain.url, names: chain.address });
    const open = { dao: dao.address };
    const services = {
      www: { tcp: new URL(site.url).host, open },
      ssh: { tcp: `127.0.0.1:${sshd.port}`, open },
      held: { tcp: held.address, open },
    };
    writeJson(config, { port: await freePort(), recheckSeconds: 2, services });
    const printed = [...(await startExit()).matchAll(/^(\w+) +tcp +(.*)$/gm)];
    const alice = new Egos(new FileStore(scratch()));
    const { key } = await alice.create("alice");
    const zone = new Zone(alice.store, key);
    await zone.add(
      [
        ...printed.map(([, label, value]) => [label, "VPN", value]),
        ["www", "LEHO", "wiki.oldcrypto.com"],
        ["plain", "A", "127.0.0.1"],
        ["plain", "LEHO", "localhost"],
      ].map(([label, type, value]) => ({ ...parseRecord(type, value), label, public: true })),
    );
    await zone.publish(chain.board());
    zoneKey = key.id.toString();

    const environment = process.env;
    for (const [{ env }, subject] of [
      [bob, "bob@oldcrypto.com"],
      [mallory, "mallory@oldcrypto.com"],
    ] as const) {
      await new Egos(new FileStore(`${env.LOI_HOME}/names`)).setSuffix("alice", key.id);
      process.env = env;
      keepToken(tokenOf(subject));
      process.env = environment;
    }
    proxy = startLoi(["proxy", "--port", "0", "--openid-port", new URL(site.url).port], bob);
    [, socks] = await proxy.waitFor(/ready socks5h:\/\/(\S+)\n/);
  });
  after(async () => {
    sshd?.process.kill();
    await Promise.all([exit?.stop(), proxy?.stop(), site?.close(), held?.close()]);
    await chain?.close();
  });

  it("lets curl open a name through an exit, under the site's own name, and other names directly", async () => {
    expect(await curl("-L", "http://www.alice/old", "http://www.alice/second")).to.equal(
      "<p>wiki.oldcrypto.com/new</p><p>wiki.oldcrypto.com/second</p>",
    );
    const { port } = new URL(site.url);
    for (const host of [`plain.alice:${port}`, `localhost:${port}`]) {
      expect(await curl(`http://${host}/`)).to.equal(`<p>${host}/</p>`);
    }
    await curl("http://none.alice/").then(expect.fail, () =>
      proxy.waitFor(/none\.alice: .* has no VPN, A or AAAA record/),
    );
  });

  it("does not tell the exit of a bare zone key who the user is", async () => {
    await curl(`http://www.${zoneKey}/`).then(expect.fail, () => proxy.waitFor(/this exit asks who you are/));
  });

  it("sends a local server the LEHO name of the user's own names alone", async () => {
    const server = createServer(({ headers }, response) => response.end(headers.host));
    const local = await listen(server, "127.0.0.1", 8008);
    const hosts = await Promise.all(["alice", zoneKey].map((zone) => curl(`http://plain.${zone}:8008/`)));
    await local.close();
    expect(hosts).to.deep.equal(["localhost:8008", `plain.${zoneKey}:8008`]);
  });

  it("serves api.reclaim, over http and under its own certificate", async () => {
    const cacert = ["--cacert", `${bob.env.LOI_HOME}/proxy/api.reclaim.pem`];
    const { host } = new URL(site.url);
    expect(await curl("http://api.reclaim/openid/userinfo")).to.equal(`<p>${host}/openid/userinfo</p>`);
    expect(await curl(...cacert, "-i", "https://api.reclaim/openid/authorize?a=b")).to.contain(
      `location: ${site.url}/openid/authorize?a=b`,
    );
  });

  it("lets Chromium open the name, and api.reclaim", async () => {
    const { publicKey } = new X509Certificate(readFileSync(`${bob.env.LOI_HOME}/proxy/api.reclaim.pem`));
    const pin = createHash("sha256")
      .update(publicKey.export({ type: "spki", format: "der" }))
      .digest("base64");
    // Only these names go to the proxy, so that the browser's own calls cannot leave through it.
    const script = `function FindProxyForURL(u, h) { return /\\.(alice|reclaim)$/.test(h) ? "SOCKS5 ${socks}" : "DIRECT"; }`;
    const pac = await listen(
      createServer((_request, response) => response.end(script)),
      "127.0.0.1",
      0,
    );
    const browser = await launchBrowser([
      `--proxy-pac-url=${pac.url}/proxy.pac`,
      `--ignore-certificate-errors-spki-list=${pin}`,
    ]);
    try {
      const { page } = await newPage(browser);
      await page.goto("http://www.alice/old");
      expect([page.url(), await page.textContent("p")]).to.deep.equal([
        "http://www.alice/new",
        "wiki.oldcrypto.com/new",
      ]);
      await page.goto("https://api.reclaim/openid/authorize?client_id=a");
      expect(page.url()).to.equal(`${site.url}/openid/authorize?client_id=a`);
    } finally {
      await Promise.all([browser.close(), pac.close()]);
    }
  });

  it("lets ssh log in through standard input and output, and refuses one who is no member", async () => {
    const args = [
      ...sshd.options,
      "-o",
      `ProxyCommand=${process.execPath} ${LOI} tunnel %h --stdio`,
      "ssh.alice",
      "echo in",
    ];
    expect(await run("ssh", args, { env: { PATH: process.env.PATH, ...bob.env } })).to.equal("in\n");
    const { status, stderr } = await loi(["tunnel", "ssh.alice"], mallory);
    expect(stderr).to.contain("not open to mallory@oldcrypto.com");
    expect(status).to.equal(1);
  });

  it("resets connections when the exit is killed, goes on after its restart, and ends an expelled member's", async () => {
    const tunnel = startLoi(["tunnel", "held.alice"], bob);
    try {
      const port = Number((await tunnel.waitFor(/ready tcp:\S+:(\d+)\n/))[1]);
      const greeted = async () => {
        const socket = await dial({ host: "127.0.0.1", port });
        await once(socket, "data");
        return { ending: endingOf(socket) };
      };
      const first = await greeted();
      await exit.stop("SIGKILL");
      expect(await first.ending).to.equal("ECONNRESET");
      await tunnel.waitFor(/a connection was cut/);
      await startExit();

      const second = await greeted();
      const { number } = await dao.propose({ title: "Expel Bob", expel: ["bob@oldcrypto.com"] });
      await dao.vote(number, "for");
      await chain.skip(61);
      await dao.execute(number);
      expect(await second.ending).to.equal("ECONNRESET");
      expect((await loi(["tunnel", "held.alice", "--stdio"], bob)).stderr).to.contain("not open to bob@");
    } finally {
      await tunnel.stop();
    }
  });
});
