import { execFile } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { useFastCurve } from "../../../client/crypto/fast";
import { commit, interpolate } from "../../../client/crypto/sharing";
import { curve } from "../../../client/crypto/curve";
import { parseBytes, toHex, utf8 } from "../../../client/encoding/bytes";
import { deployRegistry } from "../../../client/network/deploy";
import { listShares } from "../../../nodes/issuer/keys/key-folder";
import { openShare } from "../../../nodes/issuer/keys/share-file";
import poc from "../../fixtures/poc.json";
import { PASSPHRASE, testRegistry } from "../../nodes/dkg/support";
import { testChain } from "../../support/chain";
import { LOI, loi, loiOk, scratch } from "../../support/cli";
import { tokenPoint } from "../../support/keys";

const env = { LOI_SHARE_PASSPHRASE: PASSPHRASE, LOI_BACKUP_PASSPHRASE: "kept in the safe" };
const shareIn = (folder: string, passphrase = PASSPHRASE) => openShare(listShares(folder)[0], passphrase);

function fileOf(content: string | Buffer) {
  const path = join(scratch(), "file");
  writeFileSync(path, content);
  return path;
}

async function fails(args: string[], status: number, message: RegExp, changes = {}) {
  const result = await loi(args, { env: { ...env, ...changes } });
  expect([result.status, result.stdout], result.stderr).to.deep.equal([status, ""]);
  expect(result.stderr).to.match(message);
  return result.stderr;
}

describe("loi deal and loi share", function () {
  this.timeout(300_000);
  before(useFastCurve);

  it("deals shares under a passphrase each, never over others, and an operator takes one over", async () => {
    const [out, folder] = [scratch(), scratch()];
    const mpk = await loiOk(["deal", "-t", "2", "-n", "3", "--out", out]);
    const text = readFileSync(join(out, "network.json"), "utf8");
    expect(JSON.parse(text)).to.include({ version: 1, mpk, threshold: 2 });
    const passphrases = [1, 2, 3].map((i) => readFileSync(join(out, `node-${i}.passphrase`), "utf8").trim());
    expect(new Set(passphrases).size).to.equal(3);
    await fails(["deal", "-t", "2", "-n", "3", "--out", out], 1, /not empty/);
    await fails(["deal", "-t", "3", "-n", "2", "--out", folder], 1, /t is 3 and n is 2/);
    await fails(["deal", "-t", "2", "-n", "65", "--out", folder], 2, /1 to 64/);
    expect([readFileSync(join(out, "network.json"), "utf8"), readdirSync(folder)]).to.deep.equal([text, []]);

    const [{ path }] = listShares(join(out, "node-2"));
    const theirs = join(out, "node-2.passphrase");
    await loiOk(["share", "restore", path, "--folder", folder, "--backup-passphrase-file", theirs], { env });
    expect([shareIn(folder).share.index, toHex(shareIn(folder).commitments[0])]).to.deep.equal([2, mpk]);
    expect(shareIn(folder).ballot)
      .to.deep.equal(shareIn(join(out, "node-2"), passphrases[1]).ballot)
      .and.not.equal(undefined);
  });

  it("imports a share whose leading zeros were dropped, and refuses a wrong one without showing it", async () => {
    const network = fileOf(JSON.stringify({ mpk: toHex(commit([5n])[0]), commitments: commit([5n, 261n]).map(toHex) }));
    const folder = scratch();
    const flags = ["--folder", folder, "--network", network];
    const stderr = await fails(
      ["share", "import", fileOf(poc.shares[0].share), "-i", "1", ...flags],
      1,
      /not that of node 1/,
    );
    expect(stderr).not.to.contain(poc.shares[0].share);
    await fails(["share", "import", fileOf(""), "-i", "1", ...flags], 1, /file is empty/);
    await fails(["share", "import", fileOf("10a"), "-i", "1", "--folder", folder], 2, /give -k, -t and --peer/);
    await fails(["share", "import", fileOf("10a"), "-i", "1", "-t", "2", ...flags], 2, /go with -k/);
    await loiOk(["share", "import", fileOf("10a\n"), "-i", "1", ...flags], { env });
    expect(shareIn(folder).share.value).to.equal(266n);
  });

  it("imports the PoC's key with the guide's lines as they are printed", async () => {
    const cwd = scratch();
    const files = { share1: poc.shares[0].share, share2: poc.shares[1].share, mpk: poc.mpk, passphrase: PASSPHRASE };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), `${text}\n`);
    symlinkSync(LOI, join(cwd, "loi"));
    const guide = readFileSync(join(__dirname, "../../../docs/reference/operators.md"), "utf8");
    const [lines] = /^loi share public[^`]*/m.exec(guide);
    await promisify(execFile)("bash", ["-e", "-c", lines], { cwd, env: { PATH: `${cwd}:${process.env.PATH}` } });
    expect(JSON.parse(readFileSync(join(cwd, "dealt.json"), "utf8")).mpk).to.equal(poc.mpk);
    expect(shareIn(join(cwd, "keys")).share.index).to.equal(1);
  });

  it("imports the PoC's key, reshares it, and backs up and restores a share", async () => {
    const chain = await testChain();
    const net = await testRegistry(chain, 1, 1);
    const first = fileOf(
      Buffer.from(`\ufeffshare of the server 1: ${poc.shares[0].share.toUpperCase()}\r\n`, "utf16le"),
    );
    const third = fileOf(`0x${poc.shares[2].share}\n`);
    const peer = await loiOk(["share", "public", third, "-i", "3"]);
    const derive = [
      "share",
      "import",
      first,
      "--folder",
      net.folder(1),
      "-k",
      poc.mpk,
      "-t",
      "2",
      "--peer",
      peer,
      "-i",
    ];
    await fails([...derive, "2"], 1, /the share of node 1, but -i is 2/);
    const unlabelled = derive.with(2, fileOf(poc.shares[0].share));
    await fails([...unlabelled, "2"], 1, /not shares of that master public key/);
    await fails([...unlabelled, "3"], 1, /two different shares have the index 3/);
    const file = JSON.parse(await loiOk([...derive, "1"], { env }));
    expect(file.mpk).to.equal(poc.mpk);

    const commitments = file.commitments.map((hex) => parseBytes(hex, "it"));
    const { registry } = await deployRegistry(chain.wallet(0), { commitments, nodes: net.plan(1, 2, [1, 2, 3]).nodes });
    const config = (i: number, folder = net.folder(i)) => [
      "--config",
      net.fileOf({ key: net.key(i, { registry, folder }) }),
    ];
    await loiOk(["share", "import", third, "-i", "3", ...config(3)], { env });
    const [stale, backup, restored] = [join(scratch(), "stale"), join(scratch(), "backup"), scratch()];
    await loiOk(["share", "backup", "--out", stale, ...config(1)], { env });

    const plan = net.plan(1, 2, [1, 4]);
    await Promise.all([1, 2, 3, 4].map((i) => net.run(i, plan, { registry })));
    await loiOk(["share", "backup", "--out", backup, ...config(1)], { env });
    await fails(["share", "backup", "--out", backup, ...config(1)], 1, /already exists/);
    await fails(["share", "backup", "--out", join(net.folder(1), "b.json"), ...config(1)], 2, /lost with it/);
    const late = await loi(["share", "restore", stale, ...config(1, scratch())], { env });
    expect([late.status, /cannot serve.*loi network recover/.test(late.stderr)]).to.deep.equal([0, true]);
    const foreign = ["--config", net.fileOf({ key: net.key(1, { folder: restored }) })];
    await fails(["share", "restore", backup, ...foreign], 1, /not a share of the registry's master key/);
    await fails(["share", "restore", backup, ...config(1, restored)], 1, /passphrase is wrong/, {
      LOI_BACKUP_PASSPHRASE: PASSPHRASE,
    });
    await loiOk(["share", "restore", backup, ...config(1, restored)], { env });
    const again = ["share", "restore", backup, ...config(1, restored)];
    await fails(again, 1, /already exists/);
    const [{ path }] = listShares(restored);
    writeFileSync(path, readFileSync(path, "utf8").replace(/"salt": "\w+"/, `"salt": "${"0".repeat(64)}"`));
    await fails(again, 1, /add --set-aside/);
    await loiOk([...again, "--set-aside"], { env });
    const listed = JSON.parse(await loiOk(["share", "list", stale, "--json", ...config(1, restored)]));
    expect([listed.shares.map(({ state }) => state), listed.damaged.length]).to.deep.equal([["present", "old"], 1]);
    await chain.close();

    const [{ identity, token }] = poc.cases;
    const parts = [restored, net.folder(4)]
      .map((folder) => shareIn(folder).share)
      .map(({ index, value }) => ({ index, point: tokenPoint(utf8(identity), value) }));
    expect(toHex(curve().g1.encode(interpolate(parts)))).to.equal(token);
  });
});
