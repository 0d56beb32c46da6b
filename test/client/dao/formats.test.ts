import { hkdfSync } from "node:crypto";
import { expect } from "chai";
import { computeAddress, N, toBeHex } from "ethers";
import { associatedData, decodeContent, encodeContent, encodeText } from "../../../client/dao/content";
import { memberAccount } from "../../../client/dao/member-account";
import { decodeReason, reasonData } from "../../../client/dao/reasons";
import { Identity } from "../../../client/identity/identity";
import frozen from "../../fixtures/frozen/dao/envelopes.v1.json";
import { refuses } from "../../support/errors";
import { tokenFor } from "../../support/keys";

describe("a DAO's formats", () => {
  const { dao, account, memberId } = frozen;

  it("opens a frozen proposal and reason", () => {
    const open = (hex: string, data: Uint8Array) =>
      tokenFor(Identity.parse(frozen.readers)).decrypt(Buffer.from(hex, "hex"), data);
    expect(decodeContent(open(frozen.proposal, associatedData(dao, account)))).to.deep.equal({
      title: "Pay Bob",
      text: "For the audit",
      payees: [{ provider: "google", subject: "bob@oldcrypto.com" }],
    });
    expect(decodeReason(open(frozen.reason, reasonData(dao, 7n, memberId)))).to.deep.equal({ text: "Too dear" });
  });

  it("derives the frozen account, as the manual says, and another for each DAO, chain and month", () => {
    const identity = Identity.parse(frozen.member);
    const token = tokenFor(identity);
    const info = Buffer.concat([
      Buffer.from("LoI v1 member account"),
      Buffer.from(toBeHex(dao.chainId, 32).slice(2) + dao.address.slice(2), "hex"),
    ]);
    const seed = Buffer.from(hkdfSync("sha256", Buffer.from(token.exportSecret(), "hex"), "", info, 48));
    expect(computeAddress(toBeHex((BigInt(`0x${seed.toString("hex")}`) % (N - 1n)) + 1n, 32))).to.equal(account);
    const accounts = [
      memberAccount(token, dao),
      memberAccount(token, { ...dao, chainId: 1 }),
      memberAccount(token, { ...dao, address: account }),
      memberAccount(tokenFor(identity.inMonth(identity.month.add(1))), dao),
    ].map(({ address }) => address);
    expect([accounts[0], new Set(accounts).size]).to.deep.equal([account, 4]);
  });

  it("keeps a text whole that looks like details, and passes over details that it does not know", () => {
    for (const text of ['a\n\nLoI-details-v1: {"payees":[]}', "a\n\nLoI-details-v1: {", "\n\nLoI-details-v1: 1", ""]) {
      expect(decodeContent(encodeContent({ title: "T", text }))).to.deep.equal({ title: "T", text });
    }
    const later = encodeText('T\na\n\nLoI-details-v1: {"later":["x"]}');
    expect(decodeContent(later)).to.deep.equal({ title: "T", text: "a" });
    const payees = [{ provider: "google", subject: "a@b.com" }];
    refuses(() => encodeContent({ title: "T", text: "x".repeat(16_384), payees }), "invalid_proposal");
  });
});
