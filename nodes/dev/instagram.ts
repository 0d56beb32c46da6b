// Stands in for the Instagram API, and for the page at which an application would hand out its access tokens.
import type { StandIn } from "./stand-in";
import { accessTokenOf, accountName, digitsOf, fieldOf, HOUR_S } from "./support/accounts";
import { graphError, GraphTokens, LONG_LIVED_S } from "./support/graph";
import { addTokenPage, startSite, TOKEN_PAGE } from "./support/site";

const APP_ID = "200000000000002";
const APP_SECRET = "not-a-secret";
const FOLLOWERS = 1500;

export async function startInstagram(): Promise<StandIn> {
  const { app, url, close } = await startSite();
  const tokens = new GraphTokens("IGAA");
  addTokenPage(app, "Instagram", (typed, request) => {
    const appId = fieldOf(request, "client_id") || APP_ID;
    return tokens.issue({ account: accountName(typed), appId, scopes: ["instagram_business_basic"] }, HOUR_S);
  });

  app.get("/access_token", (request, response) => {
    const grant = tokens.require(accessTokenOf(request), response);
    if (!grant) return;
    if (grant.appId !== APP_ID || fieldOf(request, "client_secret") !== APP_SECRET) {
      return graphError(response, 100, "Error validating client secret.");
    }
    if (grant.longLived || fieldOf(request, "grant_type") !== "ig_exchange_token") {
      return graphError(response, 452, "Session key invalid.");
    }
    response.json({ access_token: tokens.issue(grant, LONG_LIVED_S), token_type: "bearer", expires_in: LONG_LIVED_S });
  });

  app.get("/me", (request, response) => {
    const grant = tokens.require(accessTokenOf(request), response);
    if (!grant) return;
    const { account, appId } = grant;
    const all = {
      user_id: digitsOf(account, 17),
      username: account,
      account_type: "BUSINESS",
      followers_count: FOLLOWERS,
    };
    const asked = Object.entries(all).filter(([name]) => fieldOf(request, "fields").split(",").includes(name));
    const profile = { ...Object.fromEntries(asked), id: digitsOf(`${appId} ${account}`, 16) };
    response.json(account.startsWith("wrapped") ? { data: [profile] } : profile);
  });

  const tokenPage = url + TOKEN_PAGE;
  return {
    providers: { instagram: { type: "instagram", appSecret: APP_SECRET, pinning: true, graphApi: url, tokenPage } },
    devnet: { instagramTokenPage: tokenPage },
    close,
  };
}
