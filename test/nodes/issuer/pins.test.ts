import { copyFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect } from "chai";
import fc from "fast-check";
import { MasterKey } from "../../../client/crypto/master-key";
import { ReplyKey } from "../../../client/crypto/reply-key";
import { mod } from "../../../client/crypto/scalar";
import { deal } from "../../../client/crypto/sharing";
import { randomBytes, toHex } from "../../../client/encoding/bytes";
import { Network } from "../../../client/network";
import { accessTokenHashes } from "../../../client/tokens/pinned";
import { isReceipt, pinQuorum, signReceipt } from "../../../client/tokens/receipt";
import { MAX_PINS } from "../../../client/tokens/wire";
import { listen } from "../../../nodes/common/listen";
import { createLogger } from "../../../nodes/common/log";
import { startFacebook } from "../../../nodes/dev/facebook";
import { HANDOVER_MS, MAX_LIFETIME_MS, PIN_KEPT_MS, Pins } from "../../../nodes/issuer/pins/pins";
import { pinSettingsSchema } from "../../../nodes/issuer/pins/settings";
import { PinStore } from "../../../nodes/issuer/pins/store";
import frozen from "../../fixtures/frozen/providers/receipt.v1.json";
import { scratch } from "../../support/cli";
import { rejects } from "../../support/errors";
import { testNetwork, type TestNetwork } from "../../support/network";
import { allRefuse, bare, freshFetch, post } from "./providers/support";

const newKey = () => toHex(ReplyKey.generate().publicKey);
const newHash = () => toHex(randomBytes(32));

describe("pins at 2 of 4 nodes", () => {
  let net: TestNetwork;
  let fake;
  const accessToken = () => net.accessToken("alice@oldcrypto.com", "facebook");

  before(async () => {
    net = await testNetwork({ count: 4, standIns: [startFacebook] });
    const signature = signReceipt(net.mpk, 7n, { epoch: 1, replyKey: newKey(), hashes: [newHash()] });
    fake = await listen(
      createServer((_request, response) => response.end(JSON.stringify({ signature }))),
      "127.0.0.1",
      0,
    );
  });
  after(() => Promise.all([net.close(), fake.close()]));

  /** A client that records what it sends, and whose pin requests to some nodes get a false receipt. */
  async function client(lying: number[], nodes = net.file.nodes) {
    const bodies: string[] = [];
    const urls = net.nodes.filter(({ index }) => lying.includes(index)).map(({ url }) => `${url}/v1/pin`);
    const fetch = (url, init) => (bodies.push(init.body ?? ""), freshFetch(urls.includes(url) ? fake.url : url, init));
    return { bodies, network: await Network.from({ ...net.file, nodes }, { fetch }) };
  }

  it("takes a quorum of which any two share an honest node", () => {
    for (let count = 1; count <= 64; count++) {
      for (let threshold = 1; threshold <= count; threshold++) {
        const quorum = pinQuorum({ threshold, nodes: Array(count) } as any);
        expect(2 * quorum - count).to.be.within(threshold, threshold + 1);
      }
    }
  });

  it("does without one node that sends a false receipt", async () => {
    const token = await (await client([2])).network.requestToken(bare("facebook", await accessToken()));
    expect(token.identity.subject).to.equal("alice@oldcrypto.com");
  });

  it("sends the credential to no one without a quorum, also when it lists only some nodes", async () => {
    for (const listed of [net.file.nodes, net.file.nodes.slice(0, 2)]) {
      const [text, { network, bodies }] = [await accessToken(), await client([3, 4], listed)];
      const error = await rejects(
        network.requestToken(bare("facebook", text)),
        "too_few_nodes",
        /sent to no one: 3 nodes/,
      );
      expect(error.answers.map(({ code }) => code)).to.deep.equal(["ok", "ok", "invalid_receipt", "invalid_receipt"]);
      expect(bodies.join()).to.contain(accessTokenHashes(text)[0]).and.not.to.contain(text);
    }
  });

  it("pins at the nodes that the client does not list", async () => {
    const { network } = await client([], net.file.nodes.slice(2));
    expect((await network.requestToken(bare("facebook", await accessToken()))).identity.provider).to.equal("facebook");
  });

  it("serves the same local secret again, and no other", async () => {
    const text = await accessToken();
    await net.network.requestToken(bare("facebook", text));
    const again = await net.network.requestToken(bare("facebook", ` "Bearer ${text}"\r\n`), { group: true });
    expect(again.identity.subject).to.equal("oldcrypto.com");
    await rejects(net.network.requestToken(bare("facebook", text, new Uint8Array(32))), "too_few_nodes", /pin_taken/);
  });

  it("accepts only a quorum of distinct nodes' receipts for this network, epoch, credential and reply key", async () => {
    const text = await accessToken();
    const pinned = { epoch: 1, replyKey: newKey(), hashes: accessTokenHashes(text) };
    const receiptsOf = (changes = {}, mpk = net.mpk) =>
      net.nodes
        .slice(0, 3)
        .map(({ index, share }) => ({ index, signature: signReceipt(mpk, share.value, { ...pinned, ...changes }) }));
    const ask = async (receipts, hashes = pinned.hashes) => {
      const body = { provider: "facebook", month: "2024-01", epoch: 1, replyKey: pinned.replyKey };
      const pins = receipts && { hashes, receipts };
      return (await post(`${net.nodes[0].url}/v1/token`, { ...body, credential: { accessToken: text }, pins })).error
        ?.code;
    };
    const good = receiptsOf();
    expect(await ask(good)).to.equal(undefined);
    // Two shares of a line give a third, for an index that is no node.
    const beyond = {
      index: 5,
      signature: signReceipt(net.mpk, mod(2n * net.nodes[3].share.value - net.nodes[2].share.value), pinned),
    };
    const others = [newHash()];
    const cases: [any, string[]?][] = [
      [undefined],
      [good.slice(0, 2)],
      [[good[0], good[1], good[1]]],
      [[good[0], good[1], { ...good[2], index: 4 }]],
      [[good[0], good[1], beyond]],
      [[good[0], good[1], { index: 3, signature: `c0${"00".repeat(47)}` }]],
      [receiptsOf({ replyKey: newKey() })],
      [receiptsOf({ epoch: 2 })],
      [receiptsOf({}, MasterKey.from(deal(1, 1).commitments[0]))],
      [receiptsOf({ hashes: others })],
      [receiptsOf({ hashes: others }), others],
      [receiptsOf({ hashes: pinned.hashes.slice(0, 1) }), pinned.hashes.slice(0, 1)],
    ];
    for (const [i, [receipts, hashes]] of cases.entries())
      expect(await ask(receipts, hashes), `case ${i}`).to.equal("not_pinned");
  });

  it("signs for one of many reply keys that race for a hash", async () => {
    const request = { provider: "facebook", epoch: 1, hashes: [newHash()] };
    const race = Array.from({ length: 8 }, () =>
      post(`${net.nodes[0].url}/v1/pin`, { ...request, replyKey: newKey() }),
    );
    expect((await Promise.all(race)).map(({ status }) => status).sort()).to.deep.equal([200, ...Array(7).fill(409)]);
    expect(await (await fetch(`${net.nodes[0].url}/metrics`)).text()).to.match(/^loi_pins [1-9]/m);
  });

  it("refuses too many hashes, and never fails on a mutated pin request", async () => {
    const request = { provider: "facebook", epoch: 1, replyKey: newKey(), hashes: [newHash()] };
    const ask = async (changes) => (await post(`${net.nodes[0].url}/v1/pin`, { ...request, ...changes })).status;
    expect(await ask({ hashes: Array.from({ length: MAX_PINS }, newHash) })).to.equal(200);
    expect(await ask({ hashes: Array.from({ length: MAX_PINS + 1 }, newHash) })).to.equal(400);
    expect(await ask({ hashes: ["AB".repeat(32)] })).to.equal(400);
    const property = fc.asyncProperty(fc.constantFrom(...Object.keys(request)), fc.jsonValue(), async (key, value) => {
      if (value !== request[key]) expect(await ask({ [key]: value })).to.be.within(400, 499);
    });
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it("takes no access token where the operator has not turned pinning on", async () => {
    const configure = ({ providers }) => void (providers.facebook.pinning = false);
    const strict = await testNetwork({ threshold: 1, count: 1, standIns: [startFacebook], configure });
    try {
      const text = await strict.accessToken("alice@oldcrypto.com", "facebook");
      await allRefuse(strict.network.requestToken(bare("facebook", text)), "pinning_off", /sent to no one/);
      const body = {
        provider: "facebook",
        month: "2024-01",
        epoch: 1,
        replyKey: newKey(),
        credential: { accessToken: text },
      };
      expect((await post(`${strict.nodes[0].url}/v1/token`, body)).error.code).to.equal("pinning_off");
      const login = await strict.login("alice@oldcrypto.com", "facebook", { minimum: 1n });
      expect(login.credential).to.have.keys("idToken");
      await allRefuse(strict.network.requestToken(login, { minimum: 1n }), "unsupported_option", /"minimum"/);
    } finally {
      await strict.close();
    }
  });
});

describe("a node's pins over time", () => {
  const { commitments, shares } = deal(1, 1);
  const mpk = MasterKey.from(commitments[0]);
  const nodes = [{ index: 1, url: "https://node.example" }];
  const replyKey = newKey();
  let now: number, committee, earlier, folder: string, pins: Pins;

  async function restart(settings = {}) {
    await pins?.close();
    const current = () => ({ share: shares[0], committee });
    const keyring: any = {
      mpk,
      current,
      forEpoch: async (epoch) => (epoch === earlier?.epoch ? { share: shares[0], committee: earlier } : current()),
    };
    const parts = { keyring, now: () => now, log: createLogger("silent") };
    pins = await Pins.open(pinSettingsSchema(folder).parse(settings), parts);
  }
  beforeEach(() => {
    earlier = undefined;
    [now, folder, committee] = [Date.UTC(2026, 10), scratch(), { epoch: 1, threshold: 1, commitments, nodes }];
    return restart();
  });
  after(() => pins.close());

  const sign = (hash: string, key = replyKey, epoch = committee.epoch) =>
    pins.sign({ provider: "google", epoch, replyKey: key, hashes: [hash] });
  /** Shows a pinned credential whose times are given from now. */
  function show(issued: number, expires: number, epoch = committee.epoch) {
    const pinned = { epoch, replyKey, hashes: [newHash()] };
    const receipts = [{ index: 1, signature: signReceipt(mpk, shares[0].value, pinned) }];
    const request: any = { ...pinned, pins: { hashes: pinned.hashes, receipts } };
    return pins.admit(request, pinned.hashes, async () => ({ issuedAt: now + issued, expiresAt: now + expires }));
  }

  it("keeps a pin through restarts for longer than any credential lasts, and then drops it", async () => {
    const hash = newHash();
    const receipt = await sign(hash);
    now += PIN_KEPT_MS;
    await restart();
    await rejects(sign(hash, newKey()), "pin_taken");
    expect(await sign(hash)).to.equal(receipt);
    now += 1;
    await restart();
    expect(pins.count).to.equal(0);
    expect(await sign(hash, newKey())).not.to.equal(receipt);
  });

  it("judges a credential by its whole life, not by what is left of it", async () => {
    await show(-MAX_LIFETIME_MS + 1000, 1000);
    await rejects(show(-MAX_LIFETIME_MS, 1000), "credential_too_long");
    await rejects(show(0, Infinity), "credential_too_long");
    await rejects(show(3600_000, 7200_000), "credential_too_long");
    await rejects(show(-1000, 0), "login_expired");
  });

  it("refuses new pins when it is full, and drops none", async () => {
    const hashes = [newHash(), newHash()];
    await sign(hashes[0]);
    await restart({ maxPins: 2 });
    await sign(hashes[1]);
    await rejects(sign(newHash()), "pins_full");
    await rejects(sign(hashes[0], newKey()), "pin_taken");
    expect(await sign(hashes[1])).to.have.length(96);
  });

  it("goes on through resharings among the same nodes, also across a restart, and keeps its pins", async () => {
    const hash = newHash();
    await sign(hash);
    for (const epoch of [2, 3]) {
      committee = { ...committee, epoch };
      await restart();
      await rejects(sign(hash, newKey()), "pin_taken");
      await Promise.all([
        sign(hash),
        sign(hash, replyKey, epoch - 1),
        show(-3600_000, 1000),
        show(-1, 1000, epoch - 1),
      ]);
    }
    // The epoch in between may have had other nodes.
    committee = { ...committee, epoch: 5 };
    await rejects(sign(newHash()), "pins_paused");
  });

  it("after a change of nodes, says how long it pauses, and takes no credential that the earlier ones saw", async () => {
    earlier = committee;
    committee = { ...committee, epoch: 2, nodes: [{ index: 1, url: "https://other.example" }] };
    await restart();
    await rejects(sign(newHash(), replyKey, 1), "wrong_epoch");
    await rejects(show(-1, 1000, 1), "wrong_epoch");
    await rejects(sign(newHash()), "pins_paused", /in 60 seconds/);
    now += HANDOVER_MS - 1;
    await rejects(sign(newHash()), "pins_paused");
    now += 1;
    await restart();
    expect(await sign(newHash())).to.have.length(96);
    await rejects(show(-1, 1000), "login_expired", /change of nodes/);
    await rejects(show(-3600_000, 1000), "login_expired", /in 60 minutes/);
    await show(0, 1000);
  });

  it("with no registry, starts only if the config lists the nodes", async () => {
    committee = { ...committee, nodes: [] };
    await rejects(restart(), "invalid_config", /key\.nodes/);
    committee = { ...committee, nodes };
    await restart();
    await show(0, 1000);
  });

  it("signs nothing, and is not ready, when its database fails", async () => {
    new Sqlite(join(folder, "pins.sqlite")).exec("drop table loi_pins").close();
    await rejects(sign(newHash()), "pins_unavailable");
    await rejects(pins.checkReady(), "pins_unavailable");
  });

  it("names a database that it cannot use", async () => {
    writeFileSync(join(folder, "notes.txt"), "not a database ".repeat(100));
    await rejects(PinStore.open(join(folder, "notes.txt")), "pins_unavailable", /notes\.txt \(SQLITE_NOTADB\)/);
    new Sqlite(join(folder, "pins.sqlite")).exec("insert into loi_versions values ('v2', '2099')").close();
    await rejects(PinStore.open(join(folder, "pins.sqlite")), "unsupported_version");
    expect(pinSettingsSchema("/").safeParse({ database: "mysql://db/loi" }).error.message).to.contain("postgres://");
  });

  it("opens the frozen database, and accepts the frozen receipt", async () => {
    copyFileSync(join(__dirname, "../../fixtures/frozen/providers/pins.v1.sqlite"), join(folder, "old.sqlite"));
    const store = await PinStore.open(join(folder, "old.sqlite"));
    expect(await store.claim(frozen.hashes[0], newKey(), now)).to.equal(frozen.replyKey);
    expect(await store.firstSeen(frozen.mpk, 2, now)).to.equal(Date.UTC(2026, 0));
    await store.close();
    const sole = { epoch: 1, threshold: 1, nodes, commitments: [MasterKey.from(frozen.mpk).toBytes()] };
    expect(accessTokenHashes(frozen.accessToken)).to.deep.equal(frozen.hashes);
    expect(isReceipt(MasterKey.from(frozen.mpk), sole, frozen, frozen)).to.equal(true);
  });
});
