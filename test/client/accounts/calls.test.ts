import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { paymentCalls, readPayee, refundCall } from "../../../client/accounts";
import { accountAddress, escrowAddress, personOf } from "../../../client/accounts/address";
import { readEscrowCall } from "../../../client/accounts/calls";
import { readSafeCall, safeCall } from "../../../client/accounts/safe";
import { Identity } from "../../../client/identity/identity";
import { refuses, rejects } from "../../support/errors";

const ACCOUNTS = "0x5FbDB2315678afecb367f032d93F642f64180aa3";
const OTHER = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const alice = { provider: "google", subject: "alice@oldcrypto.com" };

describe("payments as calls", () => {
  const account = accountAddress(ACCOUNTS, alice);

  it("gives every spelling of a person one address, which must never change", () => {
    expect(accountAddress(ACCOUNTS, { subject: " Alice@OldCrypto.com" })).to.equal(
      "0x0c8c6ae4681E1C4D8C6C580B493fdef433b7BC5A",
    );
  });

  it("gives no account to a pseudonym or a minimum", () => {
    const subject = `${"ab".repeat(32)}@oldcrypto.com`;
    const others = [{ subject }, Identity.from({ subject, anonymous: true }), Identity.from({ ...alice, minimum: 5n })];
    for (const other of others) refuses(() => personOf(other), "no_account");
  });

  it("refuses no amount, and the addresses where money is lost", () => {
    refuses(() => paymentCalls(ACCOUNTS, { to: alice, amount: 0n }), "invalid_amount");
    for (const to of [ZeroAddress, ACCOUNTS, escrowAddress(ACCOUNTS), OTHER.toLowerCase()]) {
      refuses(() => paymentCalls(ACCOUNTS, { to, amount: 1n, asset: OTHER }), "invalid_address", /is lost/);
    }
  });

  it("reads back exactly its own calls", () => {
    const [ether] = paymentCalls(ACCOUNTS, { to: alice, amount: 5n });
    const [approval, erc20] = paymentCalls(ACCOUNTS, { to: alice, amount: 5n, asset: OTHER });
    const refund = refundCall(ACCOUNTS, { account, index: 2 });
    expect([ether, erc20, refund].map((call) => readEscrowCall(ACCOUNTS, call))).to.deep.equal([
      { kind: "pay", account, amount: 5n },
      { kind: "pay", account, amount: 5n, asset: OTHER },
      { kind: "refund", account, index: 2 },
    ]);
    const altered = [ether, erc20, refund].flatMap((call) => [
      { ...call, value: 1n },
      { ...call, to: OTHER },
      { ...call, data: `${call.data}00` },
    ]);
    for (const call of [approval, ...altered]) expect(readEscrowCall(ACCOUNTS, call)).to.equal(undefined);
    expect(readSafeCall(safeCall(OTHER, ether))).to.deep.equal({ safe: OTHER, call: ether, delegate: false });
    expect(readSafeCall({ ...safeCall(OTHER, ether), value: 1n })).to.equal(undefined);
  });
});

describe("readPayee", () => {
  const network: any = { providers: async () => [{ name: "google" }, { name: "dic.it" }] };

  it("reads an address or a person, however it was pasted", async () => {
    for (const text of [` "${OTHER}"\n`, OTHER.slice(2).toLowerCase()]) {
      expect(await readPayee(network, text)).to.deep.equal({ to: OTHER, warnings: [] });
    }
    expect(await readPayee(network, "ALICE@oldcrypto.com ")).to.deep.equal({ to: alice, warnings: [] });
    expect((await readPayee(network, "0xbob@oldcrypto.com")).to).to.include({ subject: "0xbob@oldcrypto.com" });
    await rejects(readPayee(network, OTHER.slice(0, -1)), "invalid_address");
  });

  it("warns of an address that no one is likely to log in as", async () => {
    for (const text of ["alice+dao@oldcrypto.com", "alice@googlemail.com"]) {
      expect((await readPayee(network, text)).warnings, text).to.have.length(1);
    }
  });

  it("refuses a provider that the network lacks, and warns if the nodes are silent", async () => {
    await rejects(readPayee(network, alice.subject, "gogle"), "not_issuable", /offers google, dic.it/);
    await rejects(readPayee(network, "alice@outlook.com"), "not_issuable", /does not vouch/);
    const silent = { providers: () => Promise.reject(new Error("down")) };
    expect((await readPayee(silent, alice.subject)).warnings.join()).to.match(/did not say/);
  });
});
