// The two promises, against a build of the first release. Frozen samples of each format are opened by the unit tests.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { Interface } from "ethers";
import { printed } from "../../scripts/bench/sshd";
import { loiOk, scratch, startLoi } from "../support/cli";
import { releasedBuild } from "../support/release";

const ROOT = join(__dirname, "../..");
const run = (args: string[], options) =>
  promisify(execFile)(process.execPath, args, options).then(
    ({ stdout }) => String(stdout).trim(),
    ({ stdout, stderr }) => expect.fail(`${stdout}\n${stderr}`),
  );

/** The release's own tests of its commands. They start whatever is in dist/. */
const PROGRAMS = ["dao", "messages", "network", "reclaim", "token", "cli/names", "cli/card"];

describe("the first release", function () {
  this.timeout(900_000);
  let release: string;
  before(async () => (release = await releasedBuild()));

  it("has no export that this one lacks", () => {
    const [theirs, ours] = [release, ROOT].map((folder) =>
      JSON.parse(readFileSync(join(folder, "test/fixtures/exports.json"), "utf8")),
    );
    for (const path of Object.keys(theirs)) expect(ours[path], path).to.include.members(theirs[path]);
  });

  it("has no function, event or error in a contract that this one lacks", () => {
    const paths = [
      "crypto/LoIVerifier",
      "dao/LoIMembership",
      "dao/LoIGovernor",
      "network/LoIRegistry",
      "network/LoIDkg",
    ];
    for (const path of [...paths, "names/LoINames", "examples/EmailVault", "examples/EmailAccount"]) {
      const [theirs, ours] = [release, ROOT].map((folder) => {
        const { abi } = JSON.parse(
          readFileSync(join(folder, `artifacts/contracts/${path}.sol/${basename(path)}.json`), "utf8"),
        );
        return new Interface(abi).format(true);
      });
      expect(
        theirs.filter((fragment) => !ours.includes(fragment)),
        path,
      ).to.deep.equal([]);
    }
  });

  it("passes its own tests of the commands when they run this build", async () => {
    const cwd = scratch();
    for (const part of ["client", "nodes", "scripts", "test", "package.json", "tsconfig.json", ".mocharc.json"]) {
      cpSync(join(release, part), join(cwd, part), { recursive: true });
    }
    for (const part of ["dist", "node_modules"]) symlinkSync(join(ROOT, part), join(cwd, part));
    const files = PROGRAMS.map((name) => `test/scripts/${name}.test.ts`);
    expect(await run([join(ROOT, "node_modules/mocha/bin/mocha.js"), ...files], { cwd })).to.match(/\d\d passing/);
  });

  it("stored shares, tokens, files, a zone, a profile and a DAO that this one opens", async () => {
    const [cwd, loi] = [scratch(), join(release, "dist/scripts/cli/main.js")];
    const env = { LOI_HOME: scratch(), LOI_NETWORK: join(cwd, "network.json") };
    const then = (...args) => run([loi, ...args], { cwd, env });
    const now = (...args) => loiOk(args, { cwd, env });
    const devnet = spawn(process.execPath, [loi, "devnet", "--dir", cwd, "--port", "0", "-t", "1", "-n", "1"], {
      env: {},
    });
    let node;
    try {
      const [, pid, folder] = await printed(devnet, /\(process (\d+)\)[^]*logs +(\S+)[^]*ready/);
      writeFileSync(join(cwd, "note"), "Meet at noon");
      await then("token", "--dev-login", "alice@oldcrypto.com");
      await then("token", "--dev-login", "alice@oldcrypto.com", "--group");
      await then("encrypt", "-e", "alice@oldcrypto.com", "note", "-o", "note.age");
      const signature = await then("sign", "note");
      await then("ego", "create", "alice");
      await then("zone", "add", "-n", "www", "-t", "A", "-V", "192.0.2.1", "-p");
      await then("reclaim", "-a", "name", "-V", "Alice");
      const dao = ["--dao", await then("dao", "deploy", "--domain", "oldcrypto.com")];
      await then("dao", "join", ...dao);
      await then("dao", "propose", ...dao, "--title", "Buy a kettle");

      // Its node, which the devnet above started, gives way to ours on the same config, share and pins.
      process.kill(Number(pid));
      await printed(devnet, /node-1 has ended/);
      node = startLoi(["node", "--config", join(folder, "node-1/config.json")]);
      await node.waitFor(/^ready/m);
      expect(await now("token", "--dev-login", "bob@oldcrypto.com")).to.match(/^[0-9a-f]{96}$/);

      expect(await now("decrypt", "note.age")).to.equal("Meet at noon");
      expect(await now("verify", "-e", "alice@oldcrypto.com", "-s", signature, "note")).to.contain("valid");
      expect(await now("resolve", "www.alice", "-r")).to.equal("192.0.2.1");
      await now("reclaim", "-a", "city", "-V", "Turin");
      expect(await now("reclaim", "-D")).to.match(/name +Alice[^]*city +Turin/);
      await now("dao", "vote", ...dao, "1", "for");
      expect(await now("dao", "proposals", ...dao)).to.contain("Buy a kettle");
    } finally {
      await node?.stop();
      devnet.kill();
      await once(devnet, "exit");
    }
  });
});
