import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { LoIVerifier__factory } from "../../../client/abi/factories/contracts/crypto/LoIVerifier__factory";
import { ReplyKey } from "../../../client/crypto/reply-key";
import { signatureToEvm } from "../../../client/crypto/signature";
import { randomBytes, utf8 } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { CardLogin } from "../../../client/login/card";
import { startCards } from "../../../nodes/dev/card";
import { signWithMadeUpCard } from "../../../nodes/dev/card/remote";
import { providerWith } from "../../nodes/issuer/card/support";
import { testChain, type TestChain } from "../../support/chain";
import { refuses, rejects } from "../../support/errors";
import { mpk } from "../../support/keys";
import { testNetwork, type TestNetwork } from "../../support/network";

const ALICE = "XXXLCA95A41Z999O";

describe("a card login through real nodes", () => {
  let chain: TestChain, net: TestNetwork;
  before(async () => {
    chain = await testChain();
    net = await testNetwork({ chain, standIns: [startCards] });
  });
  after(async () => void (await net.close(), await chain.close()));

  const sign = (text: string, provider = "dic.it", holder = "alice") =>
    signWithMadeUpCard(net.file.devnet, provider, holder, utf8(text));
  const logIn = async (provider: string, options = {}, holder = "alice") => {
    const started = await CardLogin.start(net.network, { provider, ...options });
    const resumed = CardLogin.resume(net.network, started.save());
    return { login: resumed.finish(await sign(started.challenge, provider, holder)), options: resumed.options };
  };
  const allRefuse = async (request: Promise<unknown>, code: string) => {
    const { answers } = await rejects(request, "too_few_nodes");
    expect(answers.map((answer) => answer.code)).to.deep.equal([code, code, code]);
  };

  const cases: [string, any, string, string][] = [
    ["dic.it", {}, "dic.it", ALICE],
    ["dic.it", { month: "2024-02" }, "dic.it", ALICE],
    ["dic.it", { anonymous: true }, "dic.it", "000000001995"],
    ["dic.it", { age: 1990 }, "dic.it", `1990@${ALICE}`],
    ["dic.it", { age: -1995 }, "dic.it", `-1995@${ALICE}`],
    ["dic.it", { crossCountry: true }, "dic", ALICE],
    ["dic.it", { crossCountry: true, anonymous: true, age: 1990 }, "dic", "1990@000000001995"],
    ["dic.ee", {}, "dic.ee", "49501019992"],
    ["dic.ee", { crossCountry: true, age: 1995 }, "dic", "1995@EE-49501019992"],
    ["dic.be", { crossCountry: true, age: -1995 }, "dic", "-1995@BE-95010199804"],
    ["dic.es", { age: 1995 }, "dic.es", "1995@00001995V"],
  ];
  for (const [asked, wanted, provider, subject] of cases) {
    it(`${asked} with ${JSON.stringify(wanted)} decrypts, and signs for LoIVerifier`, async () => {
      const { login, options } = await logIn(asked, wanted);
      const token = await net.network.requestToken(login, options);
      const identity = Identity.from({ provider, subject, month: wanted.month, anonymous: wanted.anonymous });
      expect(token.decrypt(net.mpk.encrypt(identity, "hello"))).to.deep.equal(utf8("hello"));
      const digest = randomBytes(32);
      const verifier = LoIVerifier__factory.connect(net.verifier, chain.provider);
      const signature = signatureToEvm(token.signDigest(digest));
      expect(await verifier.verifySignature(identity.toBytes(), digest, signature)).to.equal(true);
    });
  }

  it("takes an .asice file through finishFile, and only with its own challenge", async () => {
    const [started, other] = await Promise.all([1, 2].map(() => CardLogin.start(net.network, { provider: "dic.ee" })));
    const file = await signWithMadeUpCard(net.file.devnet, "dic.ee", "alice", utf8(started.challenge), "c.json");
    refuses(() => started.finish(file), "invalid_signed_file", /finishFile/);
    await rejects(other.finishFile(file), "wrong_nonce");
    expect((await net.network.requestToken(await started.finishFile(file))).identity.subject).to.equal("49501019992");
  });

  it("is of no use to a node that holds the signed file, with a reply key of its own", async () => {
    const { login } = await logIn("dic.it");
    await allRefuse(net.network.requestToken({ ...login, replyKey: ReplyKey.generate() }), "wrong_nonce");
    expect((await net.network.requestToken(login)).identity.subject).to.equal(ALICE);
  });

  it("is held to what the challenge says", async () => {
    const { login } = await logIn("dic.it", { anonymous: true, month: Month.of() });
    await allRefuse(net.network.requestToken(login), "beyond_challenge");
    await allRefuse(net.network.requestToken(login, { anonymous: true, month: "2024-02" }), "beyond_challenge");
  });

  it("is refused for an expired, a revoked or another country's card, and one year past the bound", async () => {
    for (const [holder, code] of [
      ["expired", "card_expired"],
      ["revoked", "card_revoked"],
      ["carla", "age_not_met"],
    ]) {
      const { login } = await logIn("dic.be", {}, holder);
      await allRefuse(net.network.requestToken(login, holder === "carla" ? { age: 1990 } : {}), code);
    }
    const started = await CardLogin.start(net.network, { provider: "dic.it" });
    await allRefuse(
      net.network.requestToken(started.finish(await sign(started.challenge, "dic.ee"))),
      "untrusted_card",
    );
  });

  it("refuses anonymous by name where cards have no identifier", async () => {
    for (const provider of ["dic.ee", "dic.be", "dic.es"]) {
      await rejects(CardLogin.start(net.network, { provider, anonymous: true }), "unsupported_option", /"anonymous"/);
      await allRefuse(
        net.network.requestToken((await logIn(provider)).login, { anonymous: true }),
        "unsupported_option",
      );
    }
  });

  it("sends no other document to the nodes", async () => {
    const start = () => CardLogin.start(net.network, { provider: "dic.it" });
    const [mine, other, contract] = [await start(), await sign((await start()).challenge), await sign("A contract")];
    refuses(() => mine.finish(other), "wrong_nonce");
    refuses(() => mine.finish(contract), "invalid_challenge");
  });

  it("leaves no personal code in the nodes' logs", async () => {
    await net.network.requestToken((await logIn("dic.it")).login);
    expect(net.logs.join()).to.contain("dic.it").and.not.contain(ALICE);
  });

  it("still opens a saved login and a signed challenge of version 1, on their own network alone", async () => {
    const frozen = (name: string) => join(__dirname, "../../fixtures/frozen/cards", name);
    const saved = readFileSync(frozen("login.v1.json"), "utf8");
    refuses(() => CardLogin.resume(net.network, saved), "wrong_network");
    const started = CardLogin.resume({ mpk } as any, saved);
    const file = readFileSync(frozen("challenge.v1.json.p7m"));
    const node = providerWith({ anchors: [frozen("root.pem")], revocation: "off" });
    node.clock.skew = started.expiresAt.getTime() - 10 * 60_000 - Date.now();
    const claim = { nonce: started.finish(file).replyKey.nonce(mpk), month: Month.parse("2026-11") };
    expect(await node.attest(file, started.options, claim)).to.deep.equal({
      provider: "dic",
      subject: `1990@${ALICE}`,
    });
    const open = CardLogin.resume({ mpk } as any, readFileSync(frozen("open-login.v1.json"), "utf8"));
    expect(open.options).to.deep.equal({});
  });
});
