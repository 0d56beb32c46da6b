import { expect } from "chai";
import { concat, getBytes, id, keccak256, toBeHex, toUtf8Bytes } from "ethers";
import { useFastCurve } from "../../../client/crypto/fast";
import { duplicateNames, openNameplate, sealNameplate } from "../../../client/dao/nameplates";
import { Identity } from "../../../client/identity/identity";
import frozen from "../../fixtures/frozen/ballots/nameplate.v1.json";
import { refuses } from "../../support/errors";
import { mpk, tokenFor } from "../../support/keys";

const month = "2026-11";
const policy = { provider: "google", prefix: "club:", suffix: "@oldcrypto.com", anonymous: true };
const dao = { chainId: 31337, address: `0x${"da".repeat(20)}`, policy };
const owner = { dao, memberId: id("a pseudonym"), account: `0x${"ac".repeat(20)}` };
const readers = Identity.from({ subject: "oldcrypto.com", month });
const tokenOf = (subject: string, more = {}) => tokenFor(Identity.from({ subject, month, ...more }));

/** A nameplate by the manual, from a member whose client checks nothing. */
function forge(subject: string, signer = tokenOf(subject), { version = 1, length = 417 } = {}) {
  const binding = concat([
    toUtf8Bytes("LoI v1 nameplate"),
    toBeHex(31337, 32),
    dao.address,
    owner.memberId,
    owner.account,
  ]);
  const content = new Uint8Array(length);
  content.set([version, ...signer.signDigest(keccak256(binding)), ...toUtf8Bytes(subject)]);
  return mpk.encrypt(readers, content, getBytes(binding));
}

describe("nameplates", () => {
  before(useFastCurve);
  const open = (envelope: Uint8Array, as = owner) => openNameplate(as, tokenFor(readers), envelope);

  it("shows a name of any length to readers, in an envelope of one length", () => {
    for (const name of ["a@oldcrypto.com", "zoë.o'brien+vote@oldcrypto.com", `${"x".repeat(64)}@oldcrypto.com`]) {
      const envelope = sealNameplate(owner, tokenOf(name), readers.inMonth(readers.month.add(1)));
      expect([open(envelope), envelope.length]).to.deep.equal([name, 562]);
    }
  });

  it("shows a phone number in a DAO of phones", () => {
    const phones = { ...owner, dao: { ...dao, policy: { ...policy, provider: "google.phone", suffix: "" } } };
    const token = tokenOf("+442079460000", { provider: "google.phone" });
    expect(open(sealNameplate(phones, token, readers), phones)).to.equal("+442079460000");
  });

  it("opens the frozen sample", () => {
    expect(openNameplate(frozen.owner, tokenFor(Identity.parse(frozen.readers)), getBytes(frozen.envelope))).to.equal(
      frozen.name,
    );
  });

  it("shows nothing to outsiders, or when another member, account, DAO or chain posts a copy", () => {
    const envelope = sealNameplate(owner, tokenOf("alice@oldcrypto.com"), readers);
    expect(openNameplate(owner, tokenOf("elsewhere.example"), envelope)).to.equal(undefined);
    const others = [
      { memberId: id("another") },
      { account: dao.address },
      { dao: { ...dao, address: owner.account } },
      { dao: { ...dao, chainId: 1 } },
    ];
    for (const other of others) expect(open(envelope, { ...owner, ...other })).to.equal(undefined);
  });

  it("shows no name that is not proven", () => {
    const ceo = "ceo@oldcrypto.com";
    expect(open(forge(ceo))).to.equal(ceo);
    const forgeries = {
      "another's signature": forge(ceo, tokenOf("mallory@oldcrypto.com")),
      "an earlier holder's token": forge(ceo, tokenOf(ceo, { month: "2024-01" })),
      "another provider's token": forge(ceo, tokenOf(ceo, { provider: "facebook" })),
      "the domain's token": forge("oldcrypto.com"),
      "an outside address": forge("ceo@notoldcrypto.com"),
      "a terminal's escape": forge(`\x1b[2K${ceo}`, tokenOf(ceo)),
      "a later version": forge(ceo, undefined, { version: 2 }),
      "less padding": forge(ceo, undefined, { length: 200 }),
      "random bytes": new Uint8Array(562).fill(1),
    };
    for (const [what, envelope] of Object.entries(forgeries)) expect(open(envelope), what).to.equal(undefined);
  });

  it("is made with a person's own token alone", () => {
    const anyone = { ...owner, dao: { ...dao, policy: { ...policy, suffix: "" } } };
    const tokens = [
      tokenOf("oldcrypto.com"),
      tokenOf(`club:${"a".repeat(64)}@oldcrypto.com`, { anonymous: true }),
      tokenOf("alice@oldcrypto.com", { provider: "facebook" }),
      tokenOf("alice@oldcrypto.com", { minimum: 5n }),
    ];
    for (const token of tokens)
      refuses(() => sealNameplate(anyone, token, readers), "wrong_identity", /personal token/);
  });

  it("finds names that two members show, and lets any number stay unnamed", () => {
    expect([...duplicateNames(["a", undefined, "b", "a", undefined, "a"])]).to.deep.equal(["a"]);
  });
});
