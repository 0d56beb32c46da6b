import { expect } from "chai";
import { useFastCurve } from "../../../client/crypto/fast";
import { tieBox } from "../../../client/dkg/attest";
import { recoveryFileSchema } from "../../../client/dkg/recovery";
import { toHex } from "../../../client/encoding/bytes";
import { Network } from "../../../client/network";
import { findSuccessor } from "../../../client/network/successor";
import { certifyRecovery, deployRecovery } from "../../../nodes/dkg/recover";
import { testChain, type TestChain } from "../../support/chain";
import { rejects } from "../../support/errors";
import { until } from "../../support/until";
import { PASSPHRASE, testRegistry } from "./support";

describe("an operator in a recovery", () => {
  let chain: TestChain, net: Awaited<ReturnType<typeof testRegistry>>;
  before(async () => {
    [chain] = await Promise.all([testChain(), useFastCurve()]);
    net = await testRegistry(chain, 2, 2, { dealt: true, box: true });
  });
  after(() => chain.close());

  function recoveryOf(changes = {}) {
    const { nodes } = net.plan(1, 2, [1, 2]);
    return recoveryFileSchema.parse({
      commitments: net.commitments.map(toHex),
      holders: nodes,
      threshold: 2,
      nodes,
      ...changes,
    });
  }
  const deploy = (recovery = recoveryOf()) => deployRecovery(chain.wallet(0), recovery, net);
  const certify = (i: number, deployed, changes = {}) =>
    certifyRecovery(
      {
        ...net.key(i),
        signer: chain.wallet(i),
        passphrase: PASSPHRASE,
        recovery: recoveryOf(),
        report() {},
        ...changes,
      },
      deployed,
    );
  /** The registry that a client of `from` goes to, if a node names `named`. */
  function successor(from: string, named: string) {
    const info = {
      index: 1,
      epoch: 2,
      commitments: net.commitments.map(toHex),
      time: 0,
      providers: {},
      registry: named,
    };
    const nodes = [{ index: 1, url: "https://node.example" }];
    return findSuccessor(chain.provider, from, { nodes, fetch: async () => Response.json(info) });
  }

  it("signs for no registry that differs from its file, and with no share but its own", async () => {
    const nonce = await chain.wallet(1).getNonce();
    const [genuine, other] = [await deploy(), await deploy(recoveryOf({ holders: net.plan(1, 2, [7, 8]).nodes }))];
    for (const deployed of [other, { ...genuine, registry: other.registry }, { ...genuine, epoch: 9 }]) {
      await rejects(certify(1, deployed), "wrong_registry");
    }
    await rejects(certify(1, genuine, { folder: net.folder(2) }), "share_mismatch", /as holder 1/);
    await rejects(certify(1, genuine, { folder: net.folder(3) }), "share_needed");
    await rejects(certify(7, genuine), "not_operator");
    await rejects(deploy(recoveryOf({ commitments: net.commitments.map(toHex).reverse() })), "wrong_network");
    expect(await chain.wallet(1).getNonce()).to.equal(nonce);
  });

  it("waits for finality and a threshold, before which neither clients nor the box follow", async () => {
    const deployed = await deploy();
    const [notes, nonce] = [[], await chain.wallet(1).getNonce()];
    const first = certify(1, deployed, { finality: 3, report: (text) => notes.push(text) });
    await until(() => notes.some((text) => text.includes("waiting for finality")));
    expect(await chain.wallet(1).getNonce()).to.equal(nonce);
    await chain.provider.send("hardhat_mine", ["0x3"]);
    await until(() => notes.includes("endorse: waiting for node 2"));
    expect(await successor(net.registry, deployed.registry)).to.equal(undefined);
    await rejects(
      tieBox(chain.wallet(1), net.ballotBox, deployed.registry),
      "invalid_config",
      /belongs to the registry/,
    );

    await Promise.all([first, certify(2, deployed)]);
    expect(await successor(net.registry, deployed.registry)).to.equal(deployed.registry);
    await tieBox(chain.wallet(1), net.ballotBox, deployed.registry);
    const network = await Network.from({ rpc: chain.url, registry: net.registry, ballotBox: net.ballotBox });
    expect([await network.followRecovery([]), network.committee.epoch]).to.deep.equal([true, 2]);

    const later = await deploy();
    await Promise.all([1, 2].map((i) => certify(i, later)));
    expect([later.epoch, await successor(later.registry, deployed.registry)]).to.deep.equal([3, undefined]);
    await rejects(certify(1, deployed, { registry: later.registry }), "wrong_registry", /out of date/);
  });
});
