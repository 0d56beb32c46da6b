import { createHash } from "node:crypto";
import { expect } from "chai";
import { curve } from "../../../client/crypto/curve";
import { lagrange } from "../../../client/crypto/sharing";
import { mod } from "../../../client/crypto/scalar";
import { toHex, utf8 } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import { Network } from "../../../client/network";
import { startAcme } from "../../../nodes/dev/acme";
import { startFacebook } from "../../../nodes/dev/facebook";
import { startGoogle } from "../../../nodes/dev/google";
import { pseudonymSource } from "../../../nodes/issuer/pseudonym";
import { refuses, rejects } from "../../support/errors";
import { tokenPoint } from "../../support/keys";
import { testNetwork, type TestNetwork } from "../../support/network";
import { allRefuse, bare, post } from "./providers/support";

const ALICE = "alice@oldcrypto.com";

describe("pseudonyms", () => {
  let net: TestNetwork;
  let alice;

  before(async () => {
    const configure = ({ providers }) => {
      providers.paired = { ...providers.acme, audiences: [...providers.acme.audiences, "second"] };
      providers.shared = { ...providers.paired, sameSubject: true };
    };
    net = await testNetwork({ standIns: [startGoogle, startFacebook, startAcme], configure });
    alice = await net.login(ALICE);
  });
  after(() => net.close());

  const nym = async (login, options = {}) =>
    (await net.network.requestToken(await login, { anonymous: true, ...options })).identity.subject;
  const tokenOf = (text: string) => {
    const secret = net.nodes
      .slice(0, 2)
      .reduce((sum, { index, share }) => mod(sum + lagrange([1, 2], index) * share.value), 0n);
    return curve().g1.encode(tokenPoint(utf8(text), secret));
  };
  const subOf = ({ credential }) =>
    JSON.parse(Buffer.from(credential.idToken.split(".")[1], "base64url").toString()).sub;

  it("is the hash of the token of the account's internal string", async () => {
    const hashOf = (scope) =>
      createHash("sha256")
        .update(tokenOf(`LoI-nym..google..${subOf(alice)}..${scope}`))
        .digest("hex");
    expect(await nym(alice)).to.equal(hashOf(""));
    expect(await nym(alice, { scope: "board", group: true })).to.equal(`board:${hashOf("board")}@oldcrypto.com`);
  });

  it("is the same on every login, by every route and in every month", async () => {
    for (const provider of ["google", "facebook"]) {
      const all = [
        await nym(net.login(ALICE, provider)),
        await nym(net.login("Alice@OldCrypto.com", provider, { web: true }), { month: "2024-02" }),
        await nym(bare(provider, await net.accessToken(ALICE, provider))),
      ];
      expect(new Set(all).size).to.equal(1);
    }
  });

  it("differs in each scope, for each account and at each provider", async () => {
    const all = [
      nym(alice),
      nym(alice, { scope: "null" }),
      nym(alice, { scope: "b" }),
      nym(net.login("bob@oldcrypto.com")),
    ];
    all.push(nym(net.login(ALICE, "acme")), nym(net.login(ALICE, "shared")));
    expect(new Set((await Promise.all(all)).map((subject) => subject.slice(-64))).size).to.equal(6);
  });

  it("cannot be chosen by showing another token", async () => {
    const ask = async (text?: string, path = "token", options: object = { anonymous: true }) => {
      const body = {
        provider: "google",
        month: "2024-01",
        epoch: 1,
        replyKey: toHex(alice.replyKey.publicKey),
        options,
      };
      const shown = { credential: alice.credential, pseudonymToken: text && toHex(tokenOf(text)) };
      return (await post(`${net.nodes[0].url}/v1/${path}`, { ...body, ...shown })).error?.code;
    };
    expect(await ask(`LoI-nym..google..${subOf(alice)}..`)).to.equal(undefined);
    expect(await ask(`LoI-nym..google..${subOf(alice)}..other`)).to.equal("wrong_pseudonym");
    expect(await ask("LoI-nym..google..1..")).to.equal("wrong_pseudonym");
    expect(await ask(Identity.from({ subject: ALICE }).toString())).to.equal("wrong_pseudonym");
    expect(await ask()).to.equal("invalid_point");
    expect(await ask(undefined, "pseudonym", {})).to.equal("invalid_request");
    refuses(() => Identity.parse(`LoI-nym..google..${subOf(alice)}..`), "invalid_identity");
  });

  it("never makes the client show the token of an identity", async () => {
    const bodies = [];
    const diverted = (url: string, init) => {
      bodies.push(init.body);
      const body = JSON.stringify({ ...JSON.parse(init.body), options: {} });
      return fetch(url.replace("/pseudonym", "/token"), { ...init, body });
    };
    const network = await Network.from(net.file, { fetch: diverted });
    await rejects(network.requestToken(alice, { anonymous: true }), "invalid_reply");
    expect(bodies.join()).not.to.contain("pseudonymToken");
  });

  it("is not offered where an account could have an id for each audience", async () => {
    await allRefuse(nym(net.login(ALICE, "paired")), "unsupported_option", /"anonymous"/);
  });

  it("needs a sound account id, and a scope within its limits", async () => {
    for (const account of [undefined, "\ud800", "1".repeat(256)]) {
      refuses(
        () => pseudonymSource({ provider: "acme", options: {} } as any, { subject: ALICE, account }),
        "login_refused",
      );
    }
    for (const scope of ["", "a..b", "A", "a".repeat(65)])
      await rejects(nym(alice, { scope }), "invalid_request", /scope/);
  });
});
