// Stand in for Okta, Auth0 and Keycloak, each with the ways in which it differs from the others.
import type { ClientMetadata, Configuration } from "oidc-provider";
import { normalizeEmail } from "../../../client/identity/email";
import type { Listening } from "../../common/listen";
import { digitsOf } from "../support/accounts";
import { startOpenId, type OpenIdOptions } from "./server";

/** What an operator enters in the service's console. */
export interface Registration {
  clientId: string;
  redirectUris: string[];
}

type Quirks = Pick<OpenIdOptions, "service" | "issuerPath"> & {
  subjectPrefix?: string;
  client?: Partial<ClientMetadata>;
  configuration?: Configuration;
  /** How the service spells a redirect address before it looks for it among those registered. */
  spell?: (uri: string) => string;
};

function start({ clientId, redirectUris }: Registration, quirks: Quirks): Promise<Listening> {
  const { service, issuerPath, subjectPrefix = "", client, configuration, spell = String } = quirks;
  return startOpenId({
    service,
    issuerPath,
    claimsOf(account) {
      const email = normalizeEmail(account);
      return { sub: subjectPrefix + digitsOf(email, 17), email, email_verified: !email.startsWith("unverified") };
    },
    configuration: {
      clients: [
        {
          client_id: clientId,
          application_type: "native",
          token_endpoint_auth_method: "none",
          redirect_uris: redirectUris,
          ...client,
        },
      ],
      claims: { openid: ["sub"], email: ["email", "email_verified"] },
      ...configuration,
    },
    extend(_app, provider) {
      provider.Client.prototype.redirectUriAllowed = (uri) =>
        [uri, spell(uri)].some((each) => redirectUris.includes(each));
    },
  });
}

/** A port must be registered. An ID token that comes with an access token has `email`, but not `email_verified`. */
export function startOkta(registration: Registration): Promise<Listening> {
  return start(registration, {
    service: "Okta",
    subjectPrefix: "00u",
    client: { response_types: ["code", "id_token"], grant_types: ["authorization_code", "implicit"] },
    configuration: { conformIdTokenClaims: true, claims: { openid: ["sub", "email"], email: ["email_verified"] } },
  });
}

/** A port must be registered, and the issuer ends in a slash. */
export function startAuth0(registration: Registration): Promise<Listening> {
  return start(registration, { service: "Auth0", issuerPath: "/", subjectPrefix: "auth0|" });
}

/** The issuer has a path, a loopback address may have any port, and the `claims` parameter is on offer. */
export function startKeycloak(registration: Registration, realm: string): Promise<Listening> {
  return start(registration, {
    service: "Keycloak",
    issuerPath: `/realms/${realm}`,
    configuration: { features: { claimsParameter: { enabled: true } } },
    spell: (uri) => uri.replace(/^(http:\/\/(127\.0\.0\.1|localhost)):\d+/, "$1"),
  });
}
