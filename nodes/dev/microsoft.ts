// Stands in for Microsoft Entra. It is written by hand, since no conforming package has one issuer for each tenant.
import { createHash, randomUUID } from "node:crypto";
import cors from "cors";
import type { Request } from "express";
import { exportJWK, generateKeyPair, SignJWT, type JWK, type JWTPayload } from "jose";
import { domainOf, normalizeEmail } from "../../client/identity/email";
import { PERSONAL_TENANT } from "../issuer/providers/microsoft";
import type { StandIn } from "./stand-in";
import { fieldOf, HOUR_S, nowInSeconds } from "./support/accounts";
import { addLoginPage, startSite } from "./support/site";

const CLIENT_ID = "00001111-aaaa-2222-bbbb-3333cccc4444";
/** On localhost, Entra ignores the port. A devnet's app is at 127.0.0.1, which only the manifest can register. */
const REDIRECT = /^http:\/\/(localhost|127\.0\.0\.1)(:\d+)?\/?$/;

const sha256 = (text: string): Buffer => createHash("sha256").update(text).digest();
const guidOf = (text: string): string =>
  sha256(text)
    .toString("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5");

/** The tenant that has verified a domain. */
export const tenantOf = (domain: string): string => guidOf(`tenant ${domain}`);

/**
 * An address belongs to the tenant of its domain. At outlook.com, or if it starts with `personal`, it is a personal
 * account. A stranger's tenant has given `unverified…` its address, and has invited `guest…`.
 */
function accountOf(typed: string): JWTPayload & { tid: string; oid: string } {
  const email = normalizeEmail(typed);
  const [guest, unverified] = [email.startsWith("guest"), email.startsWith("unverified")];
  const personal = domainOf(email) === "outlook.com" || email.startsWith("personal");
  const tid = personal ? PERSONAL_TENANT : tenantOf(guest || unverified ? "stranger.example" : domainOf(email));
  const home = guest ? { acct: 1, idp: "mail" } : !personal && { acct: 0 };
  return { tid, oid: guidOf(`${tid} ${email}`), email, xms_edov: personal ? "1" : !unverified, ...home };
}

/** Work and personal accounts have keys of their own, each of which says whose it is. Neither has an `alg`. */
async function signingKey(issuer: string): Promise<{ jwk: JWK; sign: (claims: JWTPayload) => Promise<string> }> {
  const [{ publicKey, privateKey }, kid] = [await generateKeyPair("RS256"), randomUUID()];
  const jwk = { ...(await exportJWK(publicKey)), kid, use: "sig", issuer };
  return { jwk, sign: (claims) => new SignJWT(claims).setProtectedHeader({ alg: "RS256", kid }).sign(privateKey) };
}

export async function startMicrosoft(): Promise<StandIn> {
  const { app, url, close } = await startSite();
  const issuerOf = (tenant: string): string => `${url}/${tenant}/v2.0`;
  const [work, personal] = await Promise.all([
    signingKey(issuerOf("{tenantid}")),
    signingKey(issuerOf(PERSONAL_TENANT)),
  ]);
  const codes = new Map<string, { idToken: string; challenge: string; redirectUri: string }>();
  app.use(cors());
  app.get(
    "/:tenant/discovery/v2.0/keys",
    (_request, response) => void response.json({ keys: [work.jwk, personal.jwk] }),
  );
  app.get("/:tenant/v2.0/.well-known/openid-configuration", ({ params: { tenant } }, response) => {
    response.json({
      issuer: issuerOf(tenant === "common" || tenant === "organizations" ? "{tenantid}" : tenant),
      authorization_endpoint: `${url}/${tenant}/oauth2/v2.0/authorize`,
      token_endpoint: `${url}/${tenant}/oauth2/v2.0/token`,
      token_endpoint_auth_methods_supported: ["client_secret_post", "private_key_jwt", "client_secret_basic"],
      jwks_uri: `${url}/${tenant}/discovery/v2.0/keys`,
    });
  });

  addLoginPage(app, "/:tenant/oauth2/v2.0/authorize", "Microsoft", async (typed, request, response) => {
    const [aud, redirectUri] = [fieldOf(request, "client_id"), fieldOf(request, "redirect_uri")];
    if (!REDIRECT.test(redirectUri)) throw new Error("AADSTS50011: The redirect URI is not registered.");
    const { oid, idp, ...account } = accountOf(typed);
    if (!admits(request, account.tid)) throw new Error("AADSTS50020: The account does not exist in this tenant.");
    const [back, now] = [new URL(redirectUri), nowInSeconds()];
    back.searchParams.set("state", fieldOf(request, "state"));
    if (fieldOf(request, "response_type") !== "code") {
      back.searchParams.set("error", "unsupported_response_type");
      back.searchParams.set(
        "error_description",
        "AADSTS700054: response_type 'id_token' is not enabled.\r\nTrace ID: 0",
      );
      return response.redirect(back.href);
    }
    const idToken = await (account.tid === PERSONAL_TENANT ? personal : work).sign({
      ...account,
      ...(fieldOf(request, "scope").split(" ").includes("profile") && { oid, idp }),
      ...{ iss: issuerOf(account.tid), aud, iat: now, nbf: now, exp: now + HOUR_S, nonce: fieldOf(request, "nonce") },
      sub: sha256(`${aud} ${oid}`).toString("base64url"),
    });
    const code = randomUUID();
    codes.set(code, { idToken, redirectUri, challenge: fieldOf(request, "code_challenge") });
    back.searchParams.set("code", code);
    response.redirect(back.href);
  });

  app.post("/:tenant/oauth2/v2.0/token", (request, response) => {
    const grant = codes.get(fieldOf(request, "code"));
    codes.delete(fieldOf(request, "code"));
    const challenge = sha256(fieldOf(request, "code_verifier")).toString("base64url");
    if (grant?.challenge === challenge && grant.redirectUri === fieldOf(request, "redirect_uri")) {
      return void response.json({ token_type: "Bearer", access_token: randomUUID(), id_token: grant.idToken });
    }
    const description = "AADSTS70000: The provided value for the 'code' parameter is not valid.\r\nTrace ID: 0";
    response.status(400).json({ error: "invalid_grant", error_description: description });
  });

  const tenants = ["organizations", "consumers"];
  return { providers: { microsoft: { type: "microsoft", tenants, audiences: [CLIENT_ID], authority: url } }, close };
}

function admits({ params: { tenant } }: Request, tid: string): boolean {
  return tenant === "common" || tenant === tid || (tenant === "organizations" && tid !== PERSONAL_TENANT);
}
