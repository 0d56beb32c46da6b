import { createServer } from "node:http";
import { writeFileSync } from "node:fs";
import { utf8 } from "../../../../client/encoding/bytes";
import type { Fetch } from "../../../../client/http/fetch";
import { Month } from "../../../../client/identity/month";
import { writeChallenge } from "../../../../client/login/card-challenge";
import { listen } from "../../../../nodes/common/listen";
import { createLogger } from "../../../../nodes/common/log";
import { Authority } from "../../../../nodes/dev/card/authority";
import { DAY_MS, Signer, type CertificateFields } from "../../../../nodes/dev/card/signer";
import { cardProvider, cardSettingsSchema } from "../../../../nodes/issuer/providers/card";
import { OID } from "../../../../nodes/issuer/providers/card/oids";
import { scratch } from "../../../support/cli";

export const NONCE = "ab".repeat(32);
export const ALICE = "XXXLCA95A41Z999O";
export const DARIO = "XXXDRA60A01Z999U";

export const isoSeconds = (time: number) => new Date(time).toISOString().replace(/\.\d+/, "");

export function challenge(terms = {}) {
  return utf8(
    writeChallenge({ version: 1, provider: "dic.it", issuedAt: isoSeconds(Date.now()), nonce: NONCE, ...terms }),
  );
}

export const italian = (code = ALICE, identifier = "000000001995"): CertificateFields["name"] => [
  [OID.country, "IT"],
  [OID.commonName, `${code}/${identifier}`],
];

export const caFields = (name: string, pathLength: number): CertificateFields => ({
  name: [[OID.commonName, name]],
  pathLength,
  notBefore: Date.now() - 400 * DAY_MS,
});

export function pemFile(...signers: Signer[]) {
  const path = `${scratch()}/anchors.pem`;
  writeFileSync(path, signers.map(({ pem }) => pem).join(""));
  return path;
}

/** One node's card provider. `clock.skew` moves its clock. */
export function providerWith(settings: object, name = "dic.it", fetch: Fetch = globalThis.fetch) {
  const clock = { skew: 0 };
  const logs: string[] = [];
  const provider = cardProvider(cardSettingsSchema(".").parse({ type: "card", ...settings }), {
    name,
    fetch,
    now: () => Date.now() + clock.skew,
    timeoutMs: 20_000,
    log: createLogger("debug", { write: (line) => void logs.push(line) }),
  });
  const attest = (file: Uint8Array, options = {}, claim = {}) => {
    const credential = { signedFile: Buffer.from(file).toString("base64") };
    return provider.attest({ credential, nonce: NONCE, month: Month.of(), options, ...claim });
  };
  const subject = async (file: Uint8Array, options = {}) => (await attest(file, options)).subject;
  return { provider, attest, subject, clock, logs };
}

/** A loopback server whose routes a test sets. A route gives a body or a status. */
export async function routeServer() {
  const routes = new Map<string, (body: Buffer) => Uint8Array | number>();
  const calls: string[] = [];
  const server = createServer(async (request, response) => {
    const chunks = [];
    for await (const chunk of request) chunks.push(chunk);
    calls.push(request.url);
    const reply = routes.get(request.url)?.(Buffer.concat(chunks)) ?? 404;
    if (typeof reply === "number") response.writeHead(reply).end();
    else response.end(reply);
  });
  return { routes, calls, ...(await listen(server, "127.0.0.1", 0)) };
}

/** A root and an issuing CA, served at /root and /ca. */
export async function testPki() {
  const server = await routeServer();
  const authority = (signer: Signer, path: string) => {
    const made = new Authority(signer, { ocspUrl: `${server.url}${path}/ocsp`, crlUrl: `${server.url}${path}/crl` });
    server.routes.set(`${path}/ocsp`, (request) => made.answer(request));
    server.routes.set(`${path}/crl`, () => made.crl());
    return made;
  };
  const root = authority(new Signer(caFields("Root", 1)), "/root");
  const ca = authority(root.issue(caFields("Issuing", 0)), "/ca");
  const anchors = [pemFile(root.signer, ca.signer)];
  return {
    ...server,
    authority,
    root,
    ca,
    card: (fields: Partial<CertificateFields> = {}) => ca.issue({ name: italian(), ...fields }),
    node: (settings = {}, name?: string) => providerWith({ anchors, ...settings }, name),
  };
}

export type TestPki = Awaited<ReturnType<typeof testPki>>;
