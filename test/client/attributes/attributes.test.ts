import { readFileSync } from "node:fs";
import { expect } from "chai";
import fc from "fast-check";
import { generateKeyPair } from "jose";
import { consumeTicket, Profile } from "../../../client/attributes";
import { isPublicUrl, zoneNonce } from "../../../client/attributes/jwt";
import { dataIn, decode, grantsSchema, setOf, ticketContext } from "../../../client/attributes/records";
import { parseTicket } from "../../../client/attributes/ticket";
import { useFastCurve } from "../../../client/crypto/fast";
import { Identity } from "../../../client/identity/identity";
import { Board, ZoneKey } from "../../../client/names";
import { until } from "../../support/until";
import { rejects } from "../../support/errors";
import { mpk, tokenFor } from "../../support/keys";
import { namesChain, type NamesChain } from "../names/support";
import { jwtIssuer } from "./support";

describe("attributes", () => {
  let chain: NamesChain;
  let user: ZoneKey, shop: ZoneKey, club: ZoneKey, profile: Profile;
  let issuer;

  before(async () => {
    await useFastCurve();
    chain = await namesChain();
    issuer = await jwtIssuer();
  });
  beforeEach(() => {
    [user, shop, club] = [ZoneKey.generate(), ZoneKey.generate("PKEY"), ZoneKey.generate()];
    profile = new Profile(chain.board(), user);
  });
  after(() => Promise.all([chain.close(), issuer.close()]));

  /** Another machine, with nothing but the chain. */
  const reader = () => new Board(chain.provider, chain.address);
  const consume = async (key, ticket, options = {}) =>
    (await consumeTicket(reader(), key, ticket, { mpk, ...options })).attributes;
  const values = async (key, ticket) => (await consume(key, ticket)).map(({ value }) => value);
  const jwt = (...args) => issuer.jwt(...args);
  const grantsOf = async (key, ticket) => {
    const { zone, label } = parseTicket(ticket);
    return decode(grantsSchema, key.decrypt(ticketContext(zone, label), dataIn(await reader().read(zone, label))), "it")
      .grants;
  };

  it("shows a change through the same ticket, and after revocation none, with any label ever learned", async () => {
    await profile.set(" Email ", "a@one.example");
    await profile.set("city", "Turin");
    const [first, second] = [await profile.issue(shop.id, ["EMAIL"]), await profile.issue(club.id, ["email", "city"])];
    await profile.set("email", "a@two.example");
    expect(await consume(shop, ` "${first.toUpperCase()}"\r\n`)).to.deep.equal([
      { name: "email", value: "a@two.example" },
    ]);
    await rejects(consume(club, first), "wrong_recipient");
    const learned = [parseTicket(first).label, ...(await grantsOf(shop, first)).map(({ label }) => label)];

    const block = await chain.provider.getBlockNumber();
    await profile.revoke(first);
    expect(await chain.provider.getBlockNumber()).to.equal(block + 1);
    await profile.set("email", "a@three.example");
    await rejects(consume(shop, first), "ticket_revoked");
    await rejects(profile.revoke(first), "ticket_revoked");
    for (const label of learned) expect(await reader().read(user.id, label)).to.deep.equal([]);
    expect(await values(club, second)).to.deep.equal(["a@three.example", "Turin"]);

    await profile.delete("city");
    await profile.set("city", "Rome");
    expect(await values(club, second)).to.deep.equal(["a@three.example"]);
    const logs = JSON.stringify(await chain.provider.getLogs({ fromBlock: 0 }));
    for (const secret of [Buffer.from("Turin"), Buffer.from(user.id.publicKey), Buffer.from(club.id.publicKey)]) {
      expect(logs).not.to.contain(secret.toString("hex"));
    }
  });

  it("lets no change undo a revocation that is pending, or is mined while the change is made", async () => {
    await profile.set("email", "a@one.example");
    const [first, second] = [await profile.issue(shop.id, ["email"]), await profile.issue(club.id, ["email"])];
    const other = chain.board();
    await chain.provider.send("evm_setAutomine", [false]);
    const revoking = profile.revoke(first);
    try {
      await until(async () => (await chain.wallet(0).getNonce("pending")) > (await chain.wallet(0).getNonce()));
      await rejects(new Profile(other, user).set("city", "Turin"), "transaction_pending");
    } finally {
      await chain.provider.send("evm_setAutomine", [true]);
      await chain.skip(0);
    }
    await revoking;

    const read = other.liveBlock.bind(other);
    other.liveBlock = (...args) => read(...args).then(async (stale) => (await profile.revoke(second), stale));
    await rejects(new Profile(other, user).set("city", "Turin"), "transaction_pending");
    expect((await profile.read()).tickets).to.deep.equal([]);
  });

  it("attests what a token shows, for that user and recipient alone", async () => {
    const tokens = [
      { subject: "alice@oldcrypto.com" },
      { provider: "google.phone", subject: "+12025550143" },
      { provider: "dic.it", subject: "-1990@123456789012", anonymous: true },
    ].map((fields) => tokenFor(Identity.from(fields)));
    const names = ["email", "phone_number", "age"];
    for (const [i, token] of tokens.entries()) await profile.set(names[i], { token });
    await rejects(profile.issue(shop.id, names), "token_needed");
    const ticket = await profile.issue(shop.id, names, tokens);
    expect(
      (await consume(shop, ticket)).map(({ value, attestation }: any) => [
        value,
        attestation.fact,
        attestation.provider,
      ]),
    ).to.deep.equal([
      ["alice@oldcrypto.com", "email", "google"],
      ["+12025550143", "phone", "google.phone"],
      ["born in or before 1990", "age", "dic.it"],
    ]);

    // The shop copies Alice's attribute and signature into a profile of its own, and shows it to the club.
    const [{ label, signature }] = await grantsOf(shop, ticket);
    const own = parseTicket(ticket).label;
    const grants = JSON.stringify({ version: 1, grants: [{ label, signature }] });
    const copied = [
      { label, records: await reader().read(user.id, label) },
      setOf(shop.id, own, { json: grants, recipient: club.id.toString() }),
    ];
    await chain.board().publish(shop, copied);
    const [forged] = await consume(club, `${own}.${shop.id}`);
    expect([forged.attestation, forged.problem]).to.deep.equal([
      undefined,
      "the token's signature is not valid for this user and recipient",
    ]);

    await profile.set("email", { token: tokenFor(Identity.from({ subject: "alice@new.example" })) });
    await profile.set("age", "99");
    expect((await consume(shop, ticket)).map(({ attestation }) => attestation?.type)).to.deep.equal([
      "loi",
      "loi",
      undefined,
    ]);
  });

  it("refuses a token that is shared, or would reveal more than its fact", async () => {
    for (const fields of [
      { subject: "oldcrypto.com" },
      { provider: "facebook", subject: "a@b.org", minimum: 5n },
      { provider: "dic.it", subject: "1990@XXXYYY05T71Z999O" },
    ]) {
      await rejects(profile.set("email", { token: tokenFor(Identity.from(fields)) }), "wrong_identity");
    }
  });

  it("checks a JWT against its issuer's keys, and says whether it was issued for this user", async () => {
    const forger = await generateKeyPair("ES256");
    const jwts = {
      bound: jwt({ nonce: zoneNonce(user.id) }),
      copied: jwt({ nonce: zoneNonce(shop.id) }),
      forged: jwt({}, forger.privateKey),
      // The user runs a site, and Alice signed in there with a nonce of its choice.
      harvested: jwt({ nonce: zoneNonce(user.id), aud: "some-site" }),
    };
    for (const [name, text] of Object.entries(jwts)) {
      await profile.set(name, { credential: await profile.addCredential(name, await text), claim: "email" });
    }
    const ticket = await profile.issue(shop.id, Object.keys(jwts));
    const [bound, copied, forged, harvested] = await consume(shop, ticket, { issuers: [issuer.url] });
    expect(bound.attestation).to.include({ type: "jwt", issuer: issuer.url, claim: "email", bound: true });
    for (const { attestation } of [copied, harvested]) expect(attestation).to.include({ bound: false });
    expect([forged.attestation, forged.problem]).to.deep.equal([
      undefined,
      "the JWT is not signed by any key that its issuer publishes now",
    ]);

    const fetch = () => expect.fail("it must not call");
    for (const options of [{ fetch }, { fetch, issuers: ["https://id.example"] }]) {
      expect((await consume(shop, ticket, options))[0].problem).to.contain("is not one that may be asked");
    }
    const [{ id }] = (await profile.read()).credentials;
    await rejects(profile.deleteCredential(id), "credential_in_use");
    await rejects(profile.set("x", { credential: id, claim: "constructor" }), "invalid_credential");
    await rejects(profile.addCredential("bound", await jwt({ email: undefined })), "invalid_credential");
  });

  it("asks no issuer inside the reader's own network", () => {
    expect(isPublicUrl("https://id.example/path")).to.equal(true);
    const hosts = [
      "localhost",
      "a.localhost",
      "192.0.2.1",
      "0xc0000201",
      "[2001:db8::1]",
      "intranet",
      "db.internal",
      "id.example:8443",
      "id.example.",
    ];
    for (const url of ["http://id.example", ...hosts.map((host) => `https://${host}`)])
      expect(isPublicUrl(url), url).to.equal(false);
  });

  it("refuses input past its limits, and a profile too full to revoke in one transaction", async () => {
    await rejects(profile.set("no spaces", "a"), "invalid_attribute");
    await rejects(profile.set("a", "a".repeat(2049)), "invalid_attribute");
    await rejects(profile.addCredential("a", "a".repeat(8193)), "too_large");
    await rejects(profile.addCredential("a", "not.a.jwt"), "invalid_credential");
    await rejects(profile.issue(shop.id, ["none"]), "unknown_attribute");
    const credential = await profile.addCredential("large", await jwt({ padding: "a".repeat(5900) }));
    const fill = async () => {
      for (let i = 0; i < 32; i++) await profile.set(`a${i}`, { credential, claim: "email" });
    };
    await rejects(fill(), "too_large", /profile is full/);
    await profile.revoke(
      await profile.issue(
        shop.id,
        (await profile.read()).attributes.map(({ name }) => name),
      ),
    );
  });

  it("never crashes on a mutated ticket", async () => {
    await profile.set("a", "b");
    const ticket = await profile.issue(shop.id, ["a"]);
    const property = fc.asyncProperty(
      fc.nat(ticket.length - 1),
      fc.constantFrom("", ".", "7", "é", "__"),
      async (at, text) => {
        const changed = ticket.slice(0, at) + text + ticket.slice(at + 1);
        if (changed !== ticket) expect(await consume(shop, changed).catch(({ name }) => name)).to.equal("LoIError");
      },
    );
    await fc.assert(property, { seed: 15, numRuns: 60 });
  });

  it("opens the records of version 1", async () => {
    const frozen = JSON.parse(readFileSync(`${__dirname}/../../fixtures/frozen/attributes/records.v1.json`, "utf8"));
    const [owner, recipient] = [frozen.user, frozen.recipient].map((secret) => ZoneKey.from("EDKEY", secret));
    const sets = frozen.sets.map(({ label, type, data }) => ({
      label,
      records: [{ type, data: Buffer.from(data, "base64") }],
    }));
    await chain.board().publish(owner, sets);
    const [{ ticket }] = (await new Profile(reader(), owner).read()).tickets;
    const attributes = await consume(recipient, ticket, { issuers: [] });
    expect(attributes.map(({ name, value, attestation }) => [name, value, attestation?.type])).to.deep.equal([
      ["name", "Alice", undefined],
      ["email", "alice@oldcrypto.com", "loi"],
      ["work", "oldcrypto.com", undefined],
    ]);
  });
});
