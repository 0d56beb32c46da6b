import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { Transaction } from "ethers";
import { useFastCurve } from "../../../client/crypto/fast";
import { Dao, presets } from "../../../client/dao";
import { writeComplaints } from "../../../client/dkg/complaint";
import { writeDealing } from "../../../client/dkg/dealing";
import { PHASES } from "../../../client/dkg/round";
import { writeRoundKey } from "../../../client/dkg/round-key";
import { toHex, utf8 } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { BrowserLogin } from "../../../client/login/browser";
import { Network } from "../../../client/network";
import { readCommittee, readRoster } from "../../../client/network/registry";
import { signInAs } from "../../../nodes/dev/browser";
import { startGoogle } from "../../../nodes/dev/google";
import { findShare, listShares } from "../../../nodes/issuer/keys/key-folder";
import { openShare } from "../../../nodes/issuer/keys/share-file";
import { holdPorts } from "../../../scripts/devnet/ports";
import { until } from "../../support/until";
import { cheatingDealing, PASSPHRASE, rpcProxy, testRegistry } from "../../nodes/dkg/support";
import { testChain, type TestChain } from "../../support/chain";
import { loi, loiOk, scratch, startLoi } from "../../support/cli";

describe("loi dkg", function () {
  this.timeout(600_000);
  const started: ReturnType<typeof startLoi>[] = [];
  const track = (process: ReturnType<typeof startLoi>) => (started.push(process), process);
  let chain: TestChain;
  before(async () => ([chain] = await Promise.all([testChain(), useFastCurve()])));
  afterEach(() => Promise.all(started.splice(0).map((process) => process.stop("SIGKILL"))));
  after(() => chain.close());

  async function outcomeOf({ done }: ReturnType<typeof startLoi>) {
    const { status, stdout, stderr } = await done;
    expect(status, stderr).to.equal(0);
    return { ...JSON.parse(stdout), stderr };
  }
  const faultsIn = ({ faults }) => faults.map(({ index, code }) => `${index} ${code}`);

  /** Operators 1 to 3 are honest processes, 5 is silent, and 4 is played by `misbehave` and attests nothing. */
  async function threeOfFive(misbehave: (net: Awaited<ReturnType<typeof testRegistry>>) => Promise<void>) {
    const net = await testRegistry(chain, 3, 5);
    const plan = net.plan(1, 3, [1, 2, 3, 4, 5]);
    const honest = [1, 2, 3].map((i) => track(net.spawn(i, plan)));
    await net.post(4, 1, "register", () => writeRoundKey(44n));
    await net.expire(1, "register", 4);
    await misbehave(net);
    await net.expire(1, "attest", 3);
    const outcomes = await Promise.all(honest.map(outcomeOf));

    const committee = await readCommittee(chain.provider, net.registry);
    for (const i of [1, 2, 3]) {
      expect(outcomes[i - 1]).to.include({ epoch: 1, index: i, mpk: toHex(committee.commitments[0]) });
      expect(openShare(findShare(net.folder(i), committee), PASSPHRASE).share.index).to.equal(i);
      expect(readdirSync(net.folder(i))).to.have.length(1);
    }
    const network = net.fileOf({ rpc: chain.url, registry: net.registry });
    const { round } = JSON.parse(await loiOk(["dkg", "status", "--network", network, "--json"]));
    for (const outcome of outcomes) expect(outcome.faults).to.deep.equal(round.faults);
    return { round, stderr: outcomes[0].stderr };
  }

  it("makes a key of 3 of 5 although one operator is silent and another deals a bad share", async () => {
    const { round, stderr } = await threeOfFive(async (net) => {
      await net.post(4, 1, "deal", (transcript) => cheatingDealing(transcript, 4, 2));
      await net.expire(1, "deal", 4);
      await net.expire(1, "complain", 3);
    });
    expect([faultsIn(round), round.dealers]).to.deep.equal([
      ["5 no_key", "5 no_dealing", "4 bad_share"],
      [1, 2, 3],
    ]);
    expect(stderr).to.contain(`node 4 (${chain.wallet(4).address}) dealt a bad share`);
  });

  it("makes one although an operator complains falsely", async () => {
    const { round } = await threeOfFive(async (net) => {
      await net.post(4, 1, "deal", ({ round, keys }) => writeDealing(round, 4, keys, 4n));
      await net.expire(1, "deal", 4);
      await net.post(4, 1, "complain", ({ round, dealings }) => writeComplaints(round, dealings.slice(0, 3), 4, 44n));
    });
    expect([faultsIn(round), round.dealers]).to.deep.equal([
      ["5 no_key", "5 no_dealing", "4 false_complaint"],
      [1, 2, 3, 4],
    ]);
  });

  it("resumes after SIGKILL in every phase, and sends the same message again", async () => {
    const net = await testRegistry(chain, 1, 1, { dealt: true });
    const plan = net.plan(1, 2, [1, 2]);
    const sent = new Map<string, string[]>();
    const killedIn: string[] = [];
    let victim: ReturnType<typeof startLoi>;
    // The first try of each post is lost as the operator dies. Its second dealing and its other calls do get through.
    const proxy = await rpcProxy(chain, async ({ method, params }) => {
      if (method !== "eth_sendRawTransaction") return;
      const { data } = Transaction.from(params[0]);
      const call = net.channel.contract.interface.parseTransaction({ data });
      const step = call.name === "post" ? PHASES[Number(call.args.phase)] : call.name;
      const tries = sent.set(step, [...(sent.get(step) ?? []), data]).get(step).length;
      if (step === "approve" || step === "start" || tries > (step === "deal" ? 2 : 1)) return;
      await victim.stop("SIGKILL");
      killedIn.push(step);
      if (call.name === "post" && tries === 1) return { result: null };
    });
    // Operator 2 may not enact, so that operator 1 must.
    const slow = await rpcProxy(chain, ({ method, params }) => {
      const enact = net.channel.contract.interface.getFunction("enact").selector;
      if (method === "eth_estimateGas" && params[0].data.startsWith(enact))
        return { error: { code: -32005, message: "busy" } };
    });
    const other = track(net.spawn(2, plan, { rpc: slow.url }));
    do victim = track(net.spawn(1, plan, { rpc: proxy.url }));
    while ((await victim.done).status === null);
    const outcomes = await Promise.all([victim, other].map(outcomeOf));
    await Promise.all([proxy.close(), slow.close()]);

    expect(killedIn).to.deep.equal(["register", "deal", "deal", "complain", "attest", "enact"]);
    for (const step of ["register", "deal", "complain", "attest"]) {
      expect(sent.get(step), step).to.deep.equal([sent.get(step)[0], sent.get(step)[0]]);
    }
    for (const outcome of outcomes)
      expect(outcome).to.deep.include({ epoch: 2, faults: [], mpk: toHex(net.commitments[0]) });
    expect(readdirSync(net.folder(1))).to.have.length(2);
  });

  it("serves through a failed round and a resharing from 2 of 3 to 3 of 5, with one old operator gone", async () => {
    const google = await startGoogle({ folder: scratch() });
    const ports = await holdPorts(0, 7);
    const net = await testRegistry(chain, 2, 3, { dealt: true, urls: ports.map(({ url }) => url) });
    const [staying, members] = [
      [1, 2],
      [1, 2, 4, 5, 6],
    ];
    await Promise.all([0, 3].map((i) => ports[i].take()));
    const startNode = async (i: number) => {
      const server = { port: await ports[i].take(), requestsPerMinute: 100_000 };
      const config = net.fileOf({ server, key: net.key(i, { pollMs: 1000 }), providers: google.providers });
      const node = track(startLoi(["node", "--config", config], { env: net.env(i) }));
      await node.waitFor(/^ready /m);
      return node;
    };
    const nodes = await Promise.all(members.map(startNode));
    expect((await fetch(`${ports[4].url}/readyz`)).status).to.equal(503);

    const connect = () => Network.connect(chain.provider, net.registry);
    const network = await connect();
    const flow = await BrowserLogin.start(network, { provider: "google", redirectUri: "http://127.0.0.1/" });
    const login = await flow.next(await signInAs("alice@oldcrypto.com", flow.step.url));
    const ciphertext = network.mpk.encrypt(Identity.from({ subject: "alice@oldcrypto.com", month: Month.of() }), "old");
    const policy = presets.domain({ domain: "oldcrypto.com" });
    const { dao } = await Dao.deploy(network, chain.wallet(0), { name: "Old", policy });

    // One client keeps its view of the network, and one reads the registry for each request.
    const served: number[] = [];
    let asking = true;
    const requests = Promise.all(
      [async () => network, connect].map(async (view) => {
        while (asking) {
          const client = await view();
          await client.requestToken(login);
          served.push(client.committee.epoch);
          await sleep(100);
        }
      }),
    );
    requests.catch(() => undefined);
    const moreRequests = (count = served.length) => Promise.race([requests, until(() => served.length > count + 3)]);

    const doomed = staying.map((i) => track(net.spawn(i, net.plan(1, 3, members))));
    await net.expire(1, "register", 2);
    for (const { status, stderr } of await Promise.all(doomed.map(({ done }) => done))) {
      expect(status, stderr).to.equal(1);
      expect(stderr).to.match(/round 1 failed[^]*node 6 .*no_key/);
    }
    await moreRequests();
    expect(new Set(served)).to.deep.equal(new Set([1]));

    const operators = members.map((i) => track(net.spawn(i, net.plan(2, 3, members))));
    await net.expire(2, "deal", 2);
    for (const outcome of await Promise.all(operators.map(outcomeOf))) {
      expect([outcome.epoch, outcome.mpk, faultsIn(outcome)]).to.deep.equal([2, network.mpk.toHex(), ["3 no_dealing"]]);
    }
    await Promise.race([requests, until(() => network.committee.epoch === 2)]);
    await moreRequests();
    asking = false;
    await requests;

    await until(() => members.every((i) => String(listShares(net.folder(i)).map(({ epoch }) => epoch)) === "2"));

    // From here on, only nodes that never held a share of the old epoch answer.
    await Promise.all(nodes.slice(0, 2).map((node) => node.stop()));
    const token = await network.requestToken(login);
    expect(token.decrypt(ciphertext)).to.deep.equal(utf8("old"));
    await dao.withSigner(chain.wallet(10)).join(token);
    expect(await dao.status()).to.include({ members: 1 });
    await google.close();
  });

  it("founds a registry, prints the next plan, withdraws an approval and moves a node", async () => {
    const net = await testRegistry(chain, 1, 1);
    const plan = net.plan(1, 2, [1, 2]);
    const env = net.env(1);
    expect(await loiOk(["dkg", "address"], { env })).to.equal(chain.wallet(1).address);
    const init = ["dkg", "init", net.fileOf(plan), "--rpc", chain.url, "--json"];
    expect((await loi(init)).stderr).to.match(/cannot pay for gas/);
    const file = JSON.parse(await loiOk(init, { env }));
    const as = (i: number) => ({ env: { ...net.env(i), LOI_NETWORK: net.fileOf(file) } });
    expect(JSON.parse(await loiOk(["dkg", "plan"], as(1)))).to.deep.equal({ ...plan, version: 1, phaseSeconds: 3600 });

    const waiting = track(net.spawn(1, plan, { registry: file.registry }));
    const [, hash] = await waiting.waitFor(/plan (0x\w+) has 1 of the 2 approvals/);
    expect(await loiOk(["dkg", "status"], as(2))).to.contain(`node 1 approves ${hash}`);
    await loiOk(["dkg", "withdraw"], as(1));
    expect(await waiting.done).to.include({ status: 1 });

    expect((await loi(["dkg", "set-url", "https://moved.example"], as(3))).stderr).to.match(/runs no node/);
    await loiOk(["dkg", "set-url", " https://moved.example "], as(2));
    expect((await readRoster(chain.provider, file.registry)).nodes[1].url).to.equal("https://moved.example");
  });
});
