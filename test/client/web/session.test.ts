import { expect } from "chai";
import { ReplyKey } from "../../../client/crypto/reply-key";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { Accounts } from "../../../client/web/dao/accounts";
import { addedAssets } from "../../../client/web/dao/assets";
import { knownDaos } from "../../../client/web/dao/known";
import { draftSchema } from "../../../client/web/dao/propose/draft";
import { cardSchema, pendingSchema, pinSecretSchema } from "../../../client/web/login/stored";
import { optionsFor } from "../../../client/web/session/identities";
import { Session } from "../../../client/web/session/session";
import { Store } from "../../../client/web/session/store";
import { tokensFor } from "../../../client/web/tools/tokens";
import drafts from "../../fixtures/frozen/web/drafts.v1.json";
import frozen from "../../fixtures/frozen/web/local-storage.v1.json";
import { mpk, tokenFor } from "../../support/keys";

const PREFIX = `loi:${mpk.toHex().slice(0, 16)}:`;
const DAO = "0x5FbDB2315678afecb367f032d93F642f64180aa3";
const codeOf = (promise: Promise<unknown>) =>
  promise.then(
    () => "no error",
    (error) => error.code,
  );

/** A browser's storage, and nodes that give each login the tokens of the address in its credential. */
function browser(entries: Record<string, string> = {}) {
  const map = new Map(Object.entries(entries));
  const storage = {
    getItem: (key) => map.get(key) ?? null,
    setItem: (key, value) => void map.set(key, value),
    removeItem: (key) => void map.delete(key),
    key: (index) => [...map.keys()][index],
    get length() {
      return map.size;
    },
  } as Storage;
  const requests = [];
  const network: any = {
    mpk,
    async requestToken({ credential: { email } }, options) {
      requests.push(options);
      return tokenFor(Identity.from({ subject: options.group ? email.split("@")[1] : email, month: options.month }));
    },
  };
  const store = new Store(storage, mpk.toHex());
  const session = new Session(network, store);
  const logIn = (email) => session.logIn({ provider: "google", credential: { email }, replyKey: ReplyKey.generate() });
  return { map, storage, store, session, requests, logIn };
}

describe("the web app's session", () => {
  const group = Identity.from({ subject: "oldcrypto.com", month: "2025-01" });

  it("asks the nodes once for a token that many proposals need", async () => {
    const { session, requests, logIn } = browser();
    await logIn("alice@oldcrypto.com");
    const tokens = [
      ...(await Promise.all([session.tokenOf(group), session.tokenOf(group)])),
      await session.tokenOf(group),
    ];
    expect(tokens.map(({ identity }) => identity.equals(group))).to.deep.equal([true, true, true]);
    expect(requests).to.have.length(2);
  });

  it("keeps tokens over a second login, but not for another person", async () => {
    const { session, requests, logIn } = browser();
    await logIn("alice@oldcrypto.com");
    await session.tokenOf(group);
    await logIn("alice@oldcrypto.com");
    expect(session.identities).to.have.length(2);
    await logIn("mallory@elsewhere.org");
    expect(await codeOf(session.tokenOf(group))).to.equal("not_yours");
    expect(requests).to.have.length(4);
  });

  it("erases this network's entries alone, and stores no token that arrives afterwards", async () => {
    const { map, session, logIn } = browser({ "loi:another:session": "{}" });
    await logIn("alice@oldcrypto.com");
    const late = session.tokenOf(group);
    session.logOut();
    expect(await codeOf(late)).to.equal("login_needed");
    expect([...map.keys()]).to.deep.equal(["loi:another:session"]);
  });

  it("starts logged out after damage, and never overwrites a newer format", async () => {
    for (const text of ["{", "[]", `{"version":1,"identity":"x","login":"","tokens":{}}`]) {
      expect(browser({ [`${PREFIX}session`]: text }).session.identity).to.equal(undefined);
    }
    const { map, logIn } = browser({ [`${PREFIX}session`]: `{"version":2}` });
    expect(await codeOf(logIn("alice@oldcrypto.com"))).to.equal("newer_format");
    expect([...map.values()]).to.deep.equal([`{"version":2}`]);
  });

  it("says so when the browser refuses to store", async () => {
    const { storage, logIn } = browser();
    storage.setItem = () => expect.fail("over quota");
    expect(await codeOf(logIn("alice@oldcrypto.com"))).to.equal("storage_full");
  });

  it("asks for no more than four tokens to open one file", async () => {
    const { session, requests, logIn } = browser();
    await logIn("alice@oldcrypto.com");
    const pseudonyms = [..."0123456789"].map((digit) =>
      Identity.from({ subject: `${digit}:${digit.repeat(64)}`, anonymous: true }),
    );
    expect(await tokensFor(session, pseudonyms)).to.deep.equal([]);
    expect(requests).to.have.length(1 + 4);
  });

  it("keeps at logging out only the entries that it is told to", async () => {
    const { map, store, session, logIn } = browser({ "another site's": "{}" });
    await logIn("alice@oldcrypto.com");
    new Accounts(store, DAO, "alice").setDirect(true);
    session.logOut(store.names("accounts:"));
    expect([...map.keys()]).to.deep.equal(["another site's", `${PREFIX}accounts:${DAO}:alice`]);
  });

  it("opens a stored draft and added assets of version 1", () => {
    const { store } = browser(Object.fromEntries(Object.entries(drafts).map(([k, v]) => [k, JSON.stringify(v)])));
    const draft = store.read(`draft:${DAO}:google alice@oldcrypto.com`, draftSchema);
    expect(draft).to.deep.include({ title: "Pay the auditor", kind: "payment", rules: { quorumPercent: "60" } });
    expect(addedAssets(store, DAO)).to.deep.equal([draft.payments[0].asset]);
  });

  it("knows which options give another identity of the same person", () => {
    const month = Month.of();
    const options = (own, wanted) =>
      JSON.parse(JSON.stringify(optionsFor(Identity.from(own), Identity.from(wanted)) ?? null));
    const [alice, card] = [{ subject: "alice@oldcrypto.com" }, { provider: "dic.it", subject: "RSSMRA95A01H501U" }];
    const pseudonym = (domain) => ({ subject: `hr:${"0".repeat(64)}@${domain}`, anonymous: true });
    expect(options(alice, pseudonym("oldcrypto.com"))).to.deep.equal({
      month: String(month),
      anonymous: true,
      scope: "hr",
      group: true,
    });
    expect(options(card, { provider: "dic", subject: `-1999@${card.subject}` })).to.include({
      age: -1999,
      crossCountry: true,
    });
    for (const other of [
      pseudonym("elsewhere.org"),
      { subject: "bob@oldcrypto.com" },
      { ...alice, provider: "facebook" },
    ]) {
      expect(options(alice, other)).to.equal(null);
    }
  });

  it("opens what version 1 stored", async () => {
    const entries = Object.entries(frozen).map(([key, value]) => [key, JSON.stringify(value)]);
    const { store, session, requests } = browser(Object.fromEntries(entries));
    expect(session.holder).to.equal("google alice@oldcrypto.com");
    expect((await session.token({ group: true, month: "2025-01" })).exportSecret()).to.equal(
      tokenFor(group).exportSecret(),
    );
    expect(requests).to.have.length(0);
    expect((await session.token({ month: "2024-01" })).identity.subject).to.equal("alice@oldcrypto.com");
    const accounts = new Accounts(store, DAO, session.holder);
    expect(accounts.all.map(({ address }) => address)).to.deep.equal([
      "0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf",
      DAO,
    ]);
    expect(knownDaos({ store, file: {} })).to.deep.equal([DAO]);
    expect(store.read("card", cardSchema)).to.include({ provider: "dic.it" });
    expect(store.read("pending", pendingSchema)).to.include({ next: "#/account" });
    expect(store.read("pin-secret", pinSecretSchema).secret).to.have.length(66);
  });
});
