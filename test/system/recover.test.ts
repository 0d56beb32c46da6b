// The mishap that strands a registry of the first release, mended with the commands of the guide, word for word.
import { execFile } from "node:child_process";
import { copyFileSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { id } from "ethers";
import { LoIBallotBox__factory } from "../../client/abi/factories/contracts/ballots/LoIBallotBox__factory";
import { BallotBox } from "../../client/ballots";
import { sendTransaction } from "../../client/chain";
import { useFastCurve } from "../../client/crypto/fast";
import { Dao, presets } from "../../client/dao";
import { toHex, utf8 } from "../../client/encoding/bytes";
import { Identity } from "../../client/identity/identity";
import { Month } from "../../client/identity/month";
import { BrowserLogin } from "../../client/login/browser";
import { Network } from "../../client/network";
import { readBallotKey } from "../../client/network/ballot-keys";
import { writeJson } from "../../nodes/common/files";
import { signInAs } from "../../nodes/dev/browser";
import { startGoogle } from "../../nodes/dev/google";
import { erase, listShares } from "../../nodes/issuer/keys/key-folder";
import { openShare, writeShareFile } from "../../nodes/issuer/keys/share-file";
import { holdPorts } from "../../scripts/devnet/ports";
import { PASSPHRASE, testRegistry } from "../nodes/dkg/support";
import { testChain, type TestChain } from "../support/chain";
import { LOI, scratch, startLoi } from "../support/cli";
import { rejects } from "../support/errors";
import { until } from "../support/until";

const guide = readFileSync(join(__dirname, "../../docs/guides/recover.md"), "utf8");
const BLOCKS = [...guide.matchAll(/^```bash\n([^]*?)^```/gm)].map(([, code]) => code);
const [STATUS, RESTORE, LIST, PLAN, START, RUN, FOLLOW, FINISH] = BLOCKS;
const ALL = [1, 2, 3];

describe("recovering a stranded network", function () {
  this.timeout(900_000);
  const [bin, homes] = [scratch(), [undefined, scratch(), scratch(), scratch()]];
  const nodes: ReturnType<typeof startLoi>[] = [];
  /** Node 2 loses its account with its disk. */
  const accounts = [undefined, 1, 2, 3];
  const unrun = new Set(BLOCKS);
  let chain: TestChain, google, net: Awaited<ReturnType<typeof testRegistry>>, file;

  const shell = (i: number, code: string, variables = {}) =>
    new Promise<{ ok: boolean; output: string }>((resolve) => {
      unrun.delete(code);
      const env = { PATH: `${bin}:${process.env.PATH}`, LOI_HOME: homes[i], ...net.env(accounts[i]), ...variables };
      execFile("bash", ["-e", "-c", code], { cwd: homes[i], env }, (error, stdout, stderr) =>
        resolve({ ok: !error, output: stdout + stderr }),
      );
    });
  async function succeed(i: number, code: string, variables = {}) {
    const { ok, output } = await shell(i, code, variables);
    expect(ok, output).to.equal(true);
    return output;
  }
  async function restartNode(i: number) {
    await nodes[i]?.stop();
    nodes[i] = startLoi(["node", "--config", join(homes[i], "node.json")], { env: net.env(i) });
    await nodes[i].waitFor(/^ready /m);
  }
  const epochsOf = (i: number) => listShares(net.folder(i)).map(({ epoch }) => epoch);

  before(async () => {
    [chain, google] = await Promise.all([testChain(), startGoogle({ folder: scratch() }), useFastCurve()]);
    symlinkSync(LOI, join(bin, "loi"));
    const ports = await holdPorts(0, 4);
    net = await testRegistry(chain, 2, 3, {
      dealt: true,
      released: true,
      box: true,
      urls: ports.map(({ url }) => url),
    });
    file = { rpc: chain.url, registry: net.registry, mpk: toHex(net.commitments[0]) };
    await ports[0].take();
    for (const i of ALL) {
      const server = { port: await ports[i].take(), requestsPerMinute: 100_000 };
      writeJson(
        join(homes[i], "node.json"),
        { server, key: net.key(i), providers: google.providers },
        { secret: true },
      );
      writeJson(join(homes[i], "network.json"), file);
      writeFileSync(join(homes[i], "backup.passphrase"), "kept in the safe\n");
    }
  });
  after(async () => {
    await Promise.all(nodes.map((node) => node.stop()));
    await Promise.all([google.close(), chain.close()]);
  });

  it("issues tokens under the same key, and its DAO, its election and its old network file go on", async () => {
    // One round gives the released network its ballot key.
    expect(await readBallotKey(chain.provider, net.ballotBox)).to.equal(undefined);
    const [first] = await Promise.all(ALL.map((i) => net.run(i, net.plan(1, 2, ALL))));
    expect([first.mpk.toHex(), first.ballotKey]).to.deep.equal([
      file.mpk,
      toHex(await readBallotKey(chain.provider, net.ballotBox)),
    ]);
    for (const i of ALL) {
      const held = openShare(listShares(net.folder(i)).at(-1), PASSPHRASE);
      writeShareFile(join(homes[i], "backup.json"), held, "kept in the safe");
    }

    const before = await Network.from(file);
    const ciphertext = before.mpk.encrypt(Identity.from({ subject: "alice@oldcrypto.com", month: Month.of() }), "old");
    const policy = presets.domain({ domain: "oldcrypto.com" });
    const { dao } = await Dao.deploy(before, chain.wallet(0), { name: "Old", policy });
    const [box, organiser] = [new BallotBox(chain.provider, net.ballotBox), chain.wallet(8)];
    const election = { organiser: organiser.address, number: 1n };
    const { open, cast } = LoIBallotBox__factory.connect(net.ballotBox);
    await sendTransaction(
      organiser,
      open.populateTransaction(1, (await chain.provider.getBlock("latest")).timestamp + 600),
    );
    for (const [i, choice] of (["for", "against", "for"] as const).entries()) {
      const ballot = await box.makeBallot(first, election, id(`voter ${i}`), choice);
      await sendTransaction(organiser, cast.populateTransaction(1, id(`voter ${i}`), ballot));
    }

    // Node 3 misses a resharing. All erase their old shares, as the first release did, and node 2 loses its disk.
    const short = [1, 2].map((i) => net.run(i, net.plan(2, 2, ALL)));
    await net.expire(2, "register", 2);
    await net.expire(2, "deal", 2);
    await Promise.all(short);
    for (const i of ALL) for (const { epoch, path } of listShares(net.folder(i))) if (epoch < 3) erase(path);
    rmSync(net.folder(2), { recursive: true });
    const hopeless = ALL.map((i) => net.run(i, net.plan(3, 2, ALL)));
    await net.expire(3, "attest", 0);
    for (const run of hopeless) await rejects(run, "round_failed", /loi network recover[^]*no_dealing/);
    accounts[2] = 12;

    await Promise.all([1, 3].map(restartNode));
    const status = await shell(1, STATUS);
    expect(status.ok).to.equal(false);
    expect(status.output).to.contain("run loi network recover");
    for (const output of await Promise.all([2, 3].map((i) => succeed(i, RESTORE))))
      expect(output).to.contain("cannot serve");
    await restartNode(2);
    await nodes[2].waitFor(/old shares live on/);
    const [, sharing] = /^2 +(\w{16}) +2 +2 +yes +old/m.exec(await succeed(2, LIST));

    await succeed(3, PLAN, { SHARING: sharing, HOLDERS: "2, 3" });
    const recovery = join(homes[3], "recovery.json");
    writeFileSync(
      recovery,
      readFileSync(recovery, "utf8").replaceAll(chain.wallet(2).address, chain.wallet(12).address),
    );
    await succeed(3, START);
    for (const i of [1, 2]) copyFileSync(recovery, join(homes[i], "recovery.json"));
    for (const output of await Promise.all(ALL.map((i) => succeed(i, RUN)))) expect(output).to.contain(file.mpk);
    expect(statSync(join(homes[1], "node.json")).mode & 0o777).to.equal(0o600);
    await Promise.all(ALL.map(restartNode));

    // This client still has the old network file, which names no ballot box: only the nodes can lead it on.
    const network = await Network.from(file);
    const flow = await BrowserLogin.start(network, { provider: "google", redirectUri: "http://127.0.0.1/" });
    const token = await network.requestToken(await flow.next(await signInAs("alice@oldcrypto.com", flow.step.url)));
    const { registry } = JSON.parse(readFileSync(recovery, "utf8")).deployed;
    expect([network.registry.address, token.decrypt(ciphertext)]).to.deep.equal([registry, utf8("old")]);
    await dao.withSigner(chain.wallet(10)).join(token);
    expect(await dao.status()).to.include({ members: 1 });
    const { counts } = await box.tally(before, election, organiser);
    expect(counts).to.include({ for: 2, against: 1 });

    expect(await succeed(1, FOLLOW)).to.contain(registry);
    await until(() => ALL.every((i) => String(epochsOf(i)) === "5"));
    const report = await succeed(1, FINISH);
    expect(report).to.contain("3 of 3 nodes are serving").and.contain("it can lose 1 more share");
    expect(report).not.to.match(/was recovered|live on/);
    expect([...unrun]).to.deep.equal([]);
  });
});
