import { expect } from "chai";
import { getAddress } from "ethers";
import fc from "fast-check";
import { UnsecuredJWT } from "jose";
import { LoIError } from "../../../client/errors";
import { accessTokenLogin } from "../../../client/login/access-token";
import { MAX_ANSWER_CHARS, readAnswer } from "../../../client/login/answer";
import { restoreLogin } from "../../../client/login/saved";
import { formatSiwe, MAX_SIWE_CHARS, parseSiwe } from "../../../client/login/siwe";
import { hashesToPin, MAX_ACCESS_TOKEN_CHARS } from "../../../client/tokens/pinned";
import { parsePolicy } from "../../../client/tokens/policy";
import { refuses } from "../../support/errors";

const address = getAddress(`0x${"ab".repeat(20)}`);
const secret = new Uint8Array(32);
const LINES = [
  "app.oldcrypto.com wants you to sign in with your Ethereum account:",
  address,
  "",
  "",
  "URI: https://app.oldcrypto.com/login",
  "Version: 1",
  "Chain ID: 10",
  "Nonce: 0123456789abcdef",
  "Issued At: 2026-01-02T03:04:05.000Z",
];
const MESSAGE = LINES.join("\n");

/** Feeds `parse` small changes of a sample. It may refuse with our own error; what it accepts must pass `check`. */
function fuzz<T>(sample: string, parse: (text: string) => T, check: (value: T, text: string) => void) {
  const insert = fc.oneof(
    fc.string({ maxLength: 3, unit: "binary" }),
    fc.constantFrom("", "\n", ".", ":", "0", "#", "&"),
  );
  const property = fc.property(fc.nat(sample.length), fc.nat(2), insert, (at, cut, added) => {
    const text = sample.slice(0, at) + added + sample.slice(at + cut);
    try {
      check(parse(text), text);
    } catch (error) {
      if (!(error instanceof LoIError)) throw error;
    }
  });
  fc.assert(property, { seed: 9, numRuns: 1500 });
}

describe("sign-in messages", () => {
  it("writes two empty lines where there is no statement, and reads every optional field", () => {
    expect(formatSiwe(parseSiwe(MESSAGE))).to.equal(MESSAGE);
    const times = ["Expiration Time: 2026-01-02T05:00:00+01:00", "Not Before: 2026-01-02t03:00:00z"];
    const rest = ["Request ID: 7", "Resources:", "- ipfs://abc", "- https://oldcrypto.com/terms"];
    const full = [`https://${LINES[0]}`, address, "", "Hello, you.", ...LINES.slice(3), ...times, ...rest].join("\n");
    expect(parseSiwe(full)).to.include({
      scheme: "https",
      domain: "app.oldcrypto.com",
      statement: "Hello, you.",
      chainId: 10,
      expiresAt: Date.UTC(2026, 0, 2, 4),
      notBefore: Date.UTC(2026, 0, 2, 3),
    });
  });

  it("refuses what a wallet would not show as a sign-in", () => {
    for (const text of [
      `${MESSAGE}\n`,
      `Hello\n${MESSAGE}`,
      LINES.join("\r\n"),
      `${MESSAGE}\nNonce: 0123456789abcdef`,
      MESSAGE.replace(address, address.toLowerCase()),
      MESSAGE.replace("app.", "evil.example@app."),
      MESSAGE.replace("-01-", "-13-"),
      MESSAGE.replace("/login", "/".repeat(MAX_SIWE_CHARS)),
    ]) {
      refuses(() => parseSiwe(text), "invalid_request");
    }
  });

  it("accepts a changed message only with the fields that it shows", () => {
    const withoutTime = (text: string) => text.slice(0, text.indexOf("Issued At"));
    fuzz(MESSAGE, parseSiwe, (fields, text) => expect(withoutTime(formatSiwe(fields))).to.equal(withoutTime(text)));
  });
});

describe("pasted credentials", () => {
  const token = `ya29.${"a0-_".repeat(10)}`;
  const jwt = (typ: string) => `${new UnsecuredJWT({ typ }).encode()}c2ln`;

  it("gives the same login however the token was copied", () => {
    const { credential, replyKey } = accessTokenLogin("google", token, secret);
    for (const text of [
      `\ufeff${token}\r\n`,
      `"${token}"`,
      `Bearer ${token}`,
      `${token.slice(0, 9)}\n${token.slice(9)}`,
    ]) {
      const login = accessTokenLogin(" Google", text, secret);
      expect([login.provider, login.credential, login.replyKey.publicKey]).to.deep.equal([
        "google",
        credential,
        replyKey.publicKey,
      ]);
    }
  });

  it("refuses other spellings, an ID token as an access token, and Nintendo's other tokens", () => {
    const long = "a".repeat(MAX_ACCESS_TOKEN_CHARS + 1);
    for (const text of ["abc123", long, `${token}.`, `${token}=`, `%79${token.slice(1)}`, jwt("id_token")]) {
      expect(refuses(() => accessTokenLogin("google", text, secret), "invalid_format").message).not.to.contain(text);
    }
    for (const text of [jwt("session_token"), jwt("token"), token])
      refuses(() => accessTokenLogin("nintendo", text, secret), "invalid_format");
    refuses(() => accessTokenLogin("facebook+google", token, secret), "unsupported_login");
    refuses(() => accessTokenLogin("google", token, new Uint8Array(8)), "invalid_encoding");
  });

  it("pins a JWT by its signed part", () => {
    const hashesOf = (text) => hashesToPin(accessTokenLogin("nintendo", text, secret).credential);
    expect(hashesOf(jwt("id_token")))
      .to.have.length(1)
      .and.deep.equal(hashesOf(`${jwt("id_token")}AA`));
  });

  it("reads a link only of this login, and within the limit", () => {
    const link = "npf71b963c1b7b6d119://auth#session_state=1&session_token_code=a.b.c&state=ours";
    expect(readAnswer(` "${link}"\r\n`, "ours").get("session_token_code")).to.equal("a.b.c");
    refuses(() => readAnswer("a.b.c", "ours"), "invalid_format");
    refuses(() => readAnswer(link.padEnd(MAX_ANSWER_CHARS + 1), "ours"), "too_large");
    refuses(
      () => readAnswer("http://127.0.0.1/?error=access_denied&state=ours#_=_", "ours"),
      "login_refused",
      /access_denied/,
    );
    fuzz(
      link,
      (text) => readAnswer(text, "ours"),
      (fields) => expect(fields.get("state")).to.equal("ours"),
    );
  });

  it("reads a policy and a saved login, or refuses them", () => {
    fuzz(`10:${address}:0xC0ffee`, parsePolicy, ({ subject }) =>
      expect(parsePolicy(subject).subject).to.equal(subject),
    );
    const saved = JSON.stringify({ version: 1, provider: "google", credential: {}, replyKey: "01".repeat(32) });
    refuses(() => restoreLogin(saved.replace(":1,", ":2,")), "invalid_format", /version/);
    fc.assert(
      fc.property(fc.json(), (text) => void refuses(() => restoreLogin(text), "invalid_format")),
      { seed: 9 },
    );
  });
});
