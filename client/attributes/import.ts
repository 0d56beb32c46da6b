// Gets a credential from the OpenID provider of an email address, found by WebFinger (RFC 7033).
import * as oidc from "openid-client";
import * as z from "zod";
import { LoIError, messageOf } from "../errors";
import { call, requireSecureUrl, type Fetch } from "../http/fetch";
import { domainOf, normalizeEmail } from "../identity/email";
import type { ZoneId } from "../names/keys/zone-key";
import { CLIENT_ID, zoneNonce } from "./jwt";

const ISSUER_RELATION = "http://openid.net/specs/connect/1.0/issuer";

const answerSchema = z.object({ links: z.array(z.object({ rel: z.string(), href: z.string().optional() })) });

export interface ImportOptions {
  redirectUri: string;
  /** The server to ask, if it is not the address's domain. */
  webfinger?: string;
  fetch?: Fetch;
}

/** Send the user to `url`. `finish` takes the address that they come back to, and gives a JWT bound to the zone. */
export async function startImport(
  zone: ZoneId,
  address: string,
  { redirectUri, webfinger, fetch = globalThis.fetch }: ImportOptions,
): Promise<{ url: string; finish(callbackUrl: string): Promise<string> }> {
  const email = normalizeEmail(address);
  const issuer = await findIssuer(email, webfinger ?? `https://${domainOf(email)}`, fetch);
  const failed = (error: unknown): never => {
    throw new LoIError("import_failed", `no credential came from ${issuer}: ${messageOf(error)}`);
  };
  const client = await oidc
    .discovery(new URL(issuer), CLIENT_ID, undefined, oidc.None(), {
      timeout: 10,
      // The library's own rule has no exception for loopback, so ours is applied to each call.
      execute: [oidc.allowInsecureRequests],
      [oidc.customFetch]: (url, init) => (requireSecureUrl(url, "the provider"), fetch(url, init as RequestInit)),
    })
    .catch(failed);
  const checks = {
    expectedState: oidc.randomState(),
    expectedNonce: zoneNonce(zone),
    pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
  };
  const offered = client.serverMetadata().scopes_supported ?? ["email"];
  const { href: url } = oidc.buildAuthorizationUrl(client, {
    redirect_uri: redirectUri,
    scope: ["openid", ...["email", "profile"].filter((scope) => offered.includes(scope))].join(" "),
    login_hint: email,
    state: checks.expectedState,
    nonce: checks.expectedNonce,
    code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
    code_challenge_method: "S256",
  });
  requireSecureUrl(url, "the provider's login page");
  return {
    url,
    finish: async (callbackUrl) =>
      (await oidc.authorizationCodeGrant(client, new URL(callbackUrl), checks).catch(failed)).id_token ?? "",
  };
}

async function findIssuer(email: string, server: string, fetch: Fetch): Promise<string> {
  const query = new URLSearchParams({ resource: `acct:${email}`, rel: ISSUER_RELATION });
  const reply = await call(
    `${server.replace(/\/$/, "")}/.well-known/webfinger?${query.toString()}`,
    "the WebFinger server",
    { fetch },
  );
  const issuer = answerSchema.safeParse(reply.json()).data?.links.find(({ rel }) => rel === ISSUER_RELATION)?.href;
  if (issuer === undefined)
    throw new LoIError("import_failed", `${domainOf(email)} names no OpenID provider for ${email}`);
  requireSecureUrl(issuer, "the provider");
  return issuer;
}
