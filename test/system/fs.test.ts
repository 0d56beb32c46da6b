// `loi fs` and `loi host` as people run them.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { Dao, deployFactory, presets } from "../../client/dao";
import { Publication } from "../../client/fs";
import { DirectoryWriter } from "../../client/fs/directory";
import { tokenFileOf } from "../../scripts/cli/support/token-store";
import { testChain } from "../support/chain";
import { loi, loiOk, scratch, startLoi } from "../support/cli";
import { filesUnder, TestHosts } from "../support/hosts";
import { testNetwork } from "../support/network";
import { releasedBuild } from "../support/release";
import { until } from "../support/until";

describe("loi fs", function () {
  this.timeout(300_000);
  const t = new TestHosts();
  let host, user: { cwd: string; env: Record<string, string> };
  const path = (...parts: string[]) => join(user.cwd, ...parts);
  const ok = (...args: string[]) => loiOk(["fs", ...args, "--host", host.url], user);
  const run = (...args: string[]) => loi(["fs", ...args, "--host", host.url], user);
  beforeEach(async () => ([host, user] = [await t.start(), { cwd: scratch(), env: { LOI_HOME: scratch() } }]));
  afterEach(() => t.close());

  it("publishes a folder, finds it, downloads it with the printed line, and takes it back", async () => {
    fs.mkdirSync(path("minutes/2026"), { recursive: true });
    const files = { "a.txt": Buffer.from("hello"), empty: Buffer.alloc(0), "2026/big é.bin": randomBytes(100_000) };
    for (const [name, content] of Object.entries(files)) fs.writeFileSync(path("minutes", name), content);
    fs.symlinkSync(user.env.LOI_HOME, path("minutes/link"));
    await loiOk(["ego", "create", "alice"], user);
    const meta = ["-m", "description:The minutes"];
    const [uri, sks] = (
      await ok("publish", "-n", "-k", "Das Kapital", ...meta, "-P", "alice", "-t", "root", "minutes")
    ).split("\n");
    expect(await loiOk(["fs", "publish", "-s", ...meta, "minutes"], user)).to.equal(uri);

    const [number, command, ...details] = (await ok("search", "Das Kapital")).split("\n");
    expect([number, command]).to.deep.equal(["#1:", `loi fs download -R -o "minutes" ${uri}`]);
    expect(details).to.include("    description: The minutes");
    await ok("download", "-R", "-o", "copy", sks);
    expect(fs.readdirSync(path("copy"), { recursive: true })).to.have.members(["2026", ...Object.keys(files)]);
    for (const [name, content] of Object.entries(files))
      expect(fs.readFileSync(path("copy", name)).equals(content)).to.equal(true);

    fs.rmSync(path("minutes"), { recursive: true });
    await loiOk(["fs", "unindex", "minutes"], user);
    expect(filesUnder(join(host.folder, "blocks"))).to.be.empty;
    fs.writeFileSync(path("kept"), "as it was");
    expect((await run("download", "-o", "kept", uri)).stderr).to.include("no host has all of this file");
    expect([fs.readFileSync(path("kept"), "utf8"), fs.readdirSync(user.cwd).sort()]).to.deep.equal([
      "as it was",
      ["copy", "kept"],
    ]);
  });

  it("refuses anonymity, with the reason", async () => {
    const { status, stderr } = await run("search", "-a", "1", "gpl");
    expect(status).to.equal(1);
    expect(stderr).to.include("they see your address");
  });

  it("fetches no block twice after SIGKILL", async () => {
    // Enough for two levels above the file's own blocks.
    const content = randomBytes(300 * 32_768);
    fs.writeFileSync(path("file"), content);
    const uri = await ok("publish", "file");
    let held = 0;
    const slow = await t.front(host, (answer, asked) => (asked.length < 150 ? answer : new Promise(() => void held++)));
    const download = startLoi(["fs", "download", "-V", "-o", "copy", uri, "--host", slow.url], user);
    const arrived = () => {
      const part = fs.readFileSync(path("copy.loi-part"));
      return Array.from({ length: 300 }, (_, i) => [i * 32_768, (i + 1) * 32_768]).filter(([from, to]) =>
        part.subarray(from, to).equals(content.subarray(from, to)),
      ).length;
    };
    await download.waitFor(/1048576 of 9830400 bytes/);
    await until(() => held > 0 && arrived() === slow.asked.length - 3);
    await download.stop("SIGKILL");
    expect(fs.existsSync(path("copy"))).to.equal(false);

    const second = await t.front(host);
    await loiOk(["fs", "download", "-o", "copy", uri, "--host", second.url], user);
    expect(fs.readFileSync(path("copy")).equals(content)).to.equal(true);
    const asked = [...slow.asked, ...second.asked];
    expect([asked.length, new Set(asked).size]).to.deep.equal([303, 303]);
  });

  it("writes nothing outside the folder, whatever a directory says", async () => {
    const publication = new Publication(t.client([host]));
    const uri = await publication.add(Buffer.from("true"));
    const directoryOf = (entries: [string, string][]) => {
      const writer = new DirectoryWriter([]);
      for (const [value, uri] of entries)
        writer.add({ uri, metadata: [{ type: "filename", value }], content: Buffer.from("lies") });
      return publication.add(writer.finish());
    };
    const inner = await directoryOf([["x", uri]]);
    const names = ["../up", path("absolute"), "..", "a", "A", ""];
    const top = await directoryOf([
      ...names.map((name): [string, string] => [name, uri]),
      ["../", inner],
      ["link/", inner],
    ]);
    await publication.finish();
    fs.mkdirSync(path("in"));
    fs.symlinkSync(user.cwd, path("in/link"));
    expect((await run("download", "-R", "-o", "in", top)).stderr).to.include("a file or a link has its name");
    expect(fs.readdirSync(user.cwd)).to.deep.equal(["in"]);
    fs.rmSync(path("in/link"));
    expect(filesUnder(path("in")).map(String)).to.deep.equal(Array(7).fill("true"));
  });

  it("attaches a file to a proposal, at a host for members only", async () => {
    const chain = await testChain();
    const net = await testNetwork({ chain });
    let server: ReturnType<typeof startLoi> | undefined;
    try {
      const factory = await deployFactory(chain.wallet(0), net.verifier);
      const tokenFile = async (name: string, options?) => {
        fs.writeFileSync(path(name), JSON.stringify(tokenFileOf(await net.token(`${name}@oldcrypto.com`, options))));
        return name;
      };
      const plan = { name: "Board", policy: presets.domain({ domain: "oldcrypto.com" }), readers: "domain" } as const;
      const { dao } = await Dao.found(
        { factory, mpk: net.mpk },
        chain.provider,
        await net.token("alice@oldcrypto.com"),
        plan,
        { payer: chain.wallet(0), account: chain.wallet(4) },
      );
      const folder = scratch();
      fs.writeFileSync(join(folder, "host.json"), JSON.stringify({ daos: [dao.address], logLevel: "debug" }));
      server = startLoi(["host", "--config", join(folder, "host.json")], { env: net.env() });
      const [, url] = await server.waitFor(/ready (\S+)/);
      const person = (more = {}) => ({ ...user, env: { ...net.env({ dao: dao.address, hosts: [url] }), ...more } });
      const content = randomBytes(200_000);
      fs.writeFileSync(path("budget.pdf"), content);

      const stranger = person({ LOI_PRIVATE_KEY: chain.wallet(5).privateKey });
      expect((await loi(["fs", "publish", "budget.pdf"], stranger)).stderr).to.include("is no live member");
      const alice = person({ LOI_PRIVATE_KEY: chain.wallet(4).privateKey });
      await loiOk(
        ["dao", "propose", "--title", "Next year", "--text", "See the file.", "--attach", "budget.pdf"],
        alice,
      );
      const locked = await loi(["dao", "proposals", "1", "--save", "out"], person());
      expect([locked.status, fs.existsSync(path("out"))]).to.deep.equal([1, false]);
      const reading = ["dao", "proposals", "1", "-T", await tokenFile("bob", { group: true })];
      expect(await loiOk([...reading, "--save", "out"], person())).to.include(
        "| See the file.\n  attached: budget.pdf (200,000 bytes",
      );
      expect(fs.readFileSync(path("out/budget.pdf")).equals(content)).to.equal(true);

      const released = [join(await releasedBuild(), "dist/scripts/cli/main.js"), ...reading];
      const { stdout } = await promisify(execFile)(process.execPath, released, {
        cwd: user.cwd,
        env: net.env({ dao: dao.address }),
      });
      expect(stdout).to.match(/^#1 Next year\n[^]*\| See the file.\n/);
      const kept = (await server.stop()).stderr + Buffer.concat(filesUnder(folder)).toString("latin1");
      expect(kept).not.to.match(/alice|oldcrypto|budget|age-encryption/);
    } finally {
      await Promise.all([server?.stop(), net.close()]);
      await chain.close();
    }
  });
});
