// Rounds with live nodes, and through a bad endpoint.
import { readFileSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import { connectRpc } from "../../client/chain";
import { useFastCurve } from "../../client/crypto/fast";
import { randomBytes, toHex } from "../../client/encoding/bytes";
import { accessTokenLogin } from "../../client/login/access-token";
import { Network } from "../../client/network";
import { readBallotCommitments, readBallotKey } from "../../client/network/ballot-keys";
import { signInAs } from "../../nodes/dev/browser";
import { startFacebook } from "../../nodes/dev/facebook";
import { listDamaged, listShares } from "../../nodes/issuer/keys/key-folder";
import { testRegistry } from "../nodes/dkg/support";
import { startAnvil } from "../support/anvil";
import { chainAt, testChain } from "../support/chain";
import { loi, loiOk } from "../support/cli";
import { HOSTILE, startFront } from "../support/front";
import { until } from "../support/until";

describe("a round", function () {
  this.timeout(900_000);
  before(useFastCurve);

  it("makes both keys on anvil, through an endpoint that lags, fails and caps its logs", async () => {
    const chain = await chainAt(await startAnvil({ blockSeconds: 0.25 }));
    const [net, front] = await Promise.all([testRegistry(chain, 2, 2, { box: true }), startFront(chain.url, HOSTILE)]);
    const providers = await Promise.all([1, 2].map(() => connectRpc(front.url)));
    const outcomes = await Promise.all(
      providers.map((provider, i) =>
        net.run(i + 1, net.plan(1, 2, [1, 2]), { signer: chain.wallet(i + 1).connect(provider), finality: 2 }),
      ),
    );
    const ballotKey = toHex(await readBallotKey(chain.provider, net.ballotBox));
    for (const outcome of outcomes) expect(outcome).to.deep.include({ epoch: 1, ballotKey, faults: [] });
    expect(Math.min(front.counts.faults, front.counts.stale)).to.be.above(10);
    for (const provider of providers) provider.destroy();
    await Promise.all([front.close(), chain.close()]);
  });

  it("among the same nodes refuses no pinned login, replaces a damaged share, and ends with the old ones erased", async () => {
    const [chain, facebook] = await Promise.all([testChain(), startFacebook()]);
    const net = await testRegistry(chain, 2, 3, { dealt: true, box: true, servers: 3 });
    const nodes = await Promise.all([1, 2, 3].map((i) => net.startNode(i, { providers: facebook.providers })));
    const file = { rpc: chain.url, registry: net.registry };
    const status = () => loiOk(["network", "status", "--network", net.fileOf(file)]);
    const [{ path }] = listShares(net.folder(3));
    writeFileSync(path, readFileSync(path).subarray(0, 300));
    expect(await status())
      .to.contain("it can lose no share")
      .and.contain("NOT ON DISK");

    const network = await Network.from(file);
    const served: number[] = [];
    let asking = true;
    const logins = (async () => {
      while (asking) {
        const accessToken = await signInAs("alice@oldcrypto.com", facebook.devnet.facebookTokenPage);
        await network.requestToken(accessTokenLogin("facebook", accessToken, randomBytes(32)));
        served.push(network.committee.epoch);
      }
    })();
    await Promise.race([logins, until(() => served.length > 0)]);
    await Promise.race([logins, Promise.all([1, 2, 3].map((i) => net.run(i, net.plan(1, 2, [1, 2, 3]))))]);
    await Promise.race([logins, until(() => served.at(-2) === 2)]);
    asking = false;
    await logins;

    await until(() => [1, 2, 3].every((i) => String(listShares(net.folder(i)).map(({ epoch }) => epoch)) === "2"));
    expect(listDamaged(net.folder(3))).to.have.length(1);
    const [before, after] = await Promise.all(
      [1, 2].map((epoch) => readBallotCommitments(chain.provider, net.ballotBox, epoch)),
    );
    expect(after[0]).to.deep.equal(before[0]);
    expect(await status()).to.contain("it can lose 1 more share");

    // With the nodes stopped, the next epoch has no proof, and the command that erases by hand refuses.
    await Promise.all(nodes.map((node) => node.stop()));
    await Promise.all([1, 2, 3].map((i) => net.run(i, net.plan(2, 2, [1, 2]))));
    const prune = () => loi(["share", "prune", "--config", net.fileOf({ key: net.key(3) })]);
    expect((await prune()).stderr).to.contain("kept the share of epoch 2");
    const staying = await Promise.all([1, 2].map((i) => net.startNode(i, { providers: facebook.providers })));
    expect([(await prune()).status, listShares(net.folder(3))]).to.deep.equal([0, []]);
    await Promise.all([...staying.map((node) => node.stop()), facebook.close()]);
    await chain.close();
  });
});
