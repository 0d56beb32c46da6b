// Nintendo's unpublished login. Its code can be redeemed once and yields a session token that lasts for years,
// so the client redeems it, and only the 15-minute ID token goes on to the nodes.
import { calculatePKCECodeChallenge, randomPKCECodeVerifier, randomState } from "openid-client";
import { z } from "zod";
import { quote } from "../encoding/text";
import { LoIError, messageOf } from "../errors";
import { call, type CallOptions } from "../http/fetch";
import type { NetworkView } from "../network/view";
import type { Credential } from "../tokens/wire";
import { nintendoIdToken } from "./access-token";
import { readAnswer } from "./answer";
import { nintendoLoginSettingsSchema, settingsOf } from "./settings";

const GRANT_TYPE = "urn:ietf:params:oauth:grant-type:jwt-bearer-session-token";

export const nintendoStepSchema = z.object({
  settings: nintendoLoginSettingsSchema,
  url: z.string(),
  state: z.string(),
  verifier: z.string(),
});
type NintendoStep = z.infer<typeof nintendoStepSchema>;

export async function startNintendo(network: NetworkView): Promise<NintendoStep> {
  const settings = await settingsOf(network, "nintendo", nintendoLoginSettingsSchema, "a Nintendo account");
  const [state, verifier] = [randomState(), randomPKCECodeVerifier()];
  const query = new URLSearchParams({
    client_id: settings.clientId,
    redirect_uri: `npf${settings.clientId}://auth`,
    state,
    scope: "openid user user.birthday user.mii user.screenName",
    response_type: "session_token_code",
    session_token_code_challenge: await calculatePKCECodeChallenge(verifier),
    session_token_code_challenge_method: "S256",
    theme: "login_form",
  });
  return { settings, url: `${settings.issuer}/connect/1.0.0/authorize?${query.toString()}`, state, verifier };
}

export async function finishNintendo(network: NetworkView, step: NintendoStep, link: string): Promise<Credential> {
  const { issuer, clientId: client_id } = step.settings;
  const code = readAnswer(link, step.state).get("session_token_code");
  if (!code) throw new LoIError("invalid_format", 'the link has no code; copy the link of "Select this account"');
  const api = `${issuer}/connect/1.0.0/api`;
  const session_token = await redeem(`${api}/session_token`, "session_token", {
    ...network.options,
    body: new URLSearchParams({ client_id, session_token_code: code, session_token_code_verifier: step.verifier }),
  });
  const idToken = await redeem(`${api}/token`, "id_token", {
    ...network.options,
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ client_id, session_token, grant_type: GRANT_TYPE }),
  });
  return { bareIdToken: nintendoIdToken(idToken) };
}

async function redeem(url: string, field: string, options: CallOptions): Promise<string> {
  const unavailable = (reason: string): LoIError =>
    new LoIError("provider_unavailable", `provider unavailable: ${reason}`);
  const reply = await call(url, "Nintendo", { ...options, method: "POST" }).catch((error: unknown) => {
    throw unavailable(messageOf(error));
  });
  const { [field]: value, error } = z.looseObject({}).safeParse(reply.json()).data ?? {};
  if (reply.status === 200 && typeof value === "string") return value;
  if (reply.status !== 400 || typeof error !== "string") {
    throw unavailable(`Nintendo sent no ${field} (HTTP ${reply.status})`);
  }
  throw new LoIError(
    "login_refused",
    `login refused: Nintendo said ${quote(error)}; a link works once, so log in again`,
  );
}
