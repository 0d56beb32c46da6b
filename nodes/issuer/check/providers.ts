import { dirname } from "node:path";
import { Client } from "pg";
import { z } from "zod";
import { connectRpc } from "../../../client/chain";
import { hasCode, messageOf } from "../../../client/errors";
import { call } from "../../../client/http/fetch";
import { discover, redeem, type IssuerMetadata } from "../../../client/login/oidc-issuer";
import { oidcLoginSettingsSchema, type OidcLoginSettings } from "../../../client/login/oidc-settings";
import { POSTGRES_URL } from "../../common/database-field";
import { systemCode } from "../../common/files";
import type { NodeConfig } from "../config";
import type { PinSettings } from "../pins/settings";
import type { ProviderSettings } from "../providers";
import type { ChainSettings } from "../providers/ethereum/chain";
import type { Provider } from "../providers/provider";
import { RPC_TIMEOUT_MS } from "./chain";
import { requireWritable } from "./keys";
import { failed, ok, warning, type Report, type Verdict } from "./report";

const keysAddressSchema = z.object({ jwks_uri: z.string() });
const keySetSchema = z.object({ keys: z.array(z.object({ kty: z.string() })).min(1) });

export async function checkProviders(
  report: Report,
  { providers: all, providerTimeoutMs: timeoutMs }: NodeConfig,
  providers: ReadonlyMap<string, Provider>,
): Promise<void> {
  for (const [name, settings] of Object.entries(all)) {
    const login = oidcLoginSettingsSchema.safeParse(providers.get(name)?.login).data;
    const test = (): Promise<Verdict> | Verdict => {
      if ("audiences" in settings && login) return checkIssuer(`providers.${name}`, settings, login, timeoutMs);
      if (settings.type === "facebook") return checkKeys(settings.jwksUri, timeoutMs);
      if (settings.type === "nintendo") {
        return checkKeys(settings.jwksUri ?? `${settings.issuer}/1.0.0/certificates`, timeoutMs);
      }
      if (settings.type === "eth") return checkChains([settings.chain]);
      if (settings.type === "contract") return checkChains(settings.chains);
      return ok("its settings load; only a login can test it further");
    };
    await report.judge(`provider ${name}`, test, `check providers.${name}`);
  }
}

async function checkIssuer(
  place: string,
  settings: Extract<ProviderSettings, { audiences: string[] }>,
  login: OidcLoginSettings,
  timeoutMs: number,
): Promise<Verdict> {
  const unlisted = (["clientId", "webClientId"] as const).find(
    (id) => login[id] && !settings.audiences.includes(login[id]),
  );
  if (unlisted) return failed(`the node would refuse every login of login.${unlisted}; add it to ${place}.audiences`);
  const metadata = await discover({ options: { timeoutMs } }, login.issuer);
  const keysUri =
    ("jwksUri" in settings ? settings.jwksUri : undefined) ?? (await keysAddress(login.issuer, timeoutMs));
  const keys = await checkKeys(keysUri, timeoutMs);
  if (login.flow === "implicit") return keys;
  const fault = await clientFault(metadata, login, timeoutMs);
  if (!fault) return ok(`${keys.message}, and it takes the client`);
  if (login.clientSecret !== undefined)
    return failed(`the issuer refuses the client; check ${place}.login.clientId and clientSecret`);
  if (login.clientId === login.webClientId && login.flow === undefined) {
    return warning(`only the app can log in; for loi token, add a desktop client's id and secret to ${place}.login`);
  }
  return failed(
    `the issuer wants a client secret, or does not know the client; set ${place}.login.clientSecret, or correct the id`,
  );
}

/** Redeems a made-up code. An issuer looks at the client first, so it complains of the code only if the client is good. */
async function clientFault(metadata: IssuerMetadata, login: OidcLoginSettings, timeoutMs: number): Promise<boolean> {
  const client = { id: login.clientId, secret: login.clientSecret };
  const grant = {
    code: "node-check",
    code_verifier: "0".repeat(43),
    redirect_uri: login.loopbackUri ?? "http://127.0.0.1/",
  };
  try {
    await redeem({ options: { timeoutMs } }, metadata, client, grant);
    return false;
  } catch (error) {
    if (hasCode(error, "provider_unavailable")) throw error;
    return /(invalid|unauthorized)_client|client_secret/.test(messageOf(error));
  }
}

async function keysAddress(issuer: string, timeoutMs: number): Promise<string> {
  const reply = await call(`${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`, "the issuer", {
    timeoutMs,
  });
  const uri = keysAddressSchema.safeParse(reply.json()).data?.jwks_uri;
  if (uri === undefined) throw new Error("the discovery document names no signing keys, so jwksUri must");
  return uri;
}

async function checkKeys(uri: string, timeoutMs: number): Promise<Verdict> {
  const reply = await call(uri, "the address of its signing keys", { timeoutMs });
  const count = keySetSchema.safeParse(reply.json()).data?.keys.length;
  if (!count) throw new Error(`there are no signing keys at its jwksUri (HTTP ${reply.status})`);
  return ok(`it publishes ${count} signing ${count === 1 ? "key" : "keys"}`);
}

async function checkChains(chains: ChainSettings[]): Promise<Verdict> {
  for (const { rpc, rpcFallbacks = [], chainId } of chains) {
    for (const url of [rpc, ...rpcFallbacks]) (await connectRpc(url, { chainId, timeoutMs: RPC_TIMEOUT_MS })).destroy();
  }
  return ok(`its endpoints serve chain ${chains.map(({ chainId }) => chainId).join(", ")}`);
}

export function checkPins(report: Report, { database }: PinSettings): Promise<void> {
  const test = async (): Promise<Verdict> => {
    if (!POSTGRES_URL.test(database)) {
      requireWritable(dirname(database));
      return ok(`they are kept in ${database}`);
    }
    try {
      const client = new Client({ connectionString: database, connectionTimeoutMillis: RPC_TIMEOUT_MS });
      await client.connect().finally(() => client.end());
      return ok("PostgreSQL takes the connection");
    } catch (error) {
      // The driver's message could quote the URL, which holds a password.
      return failed(`cannot connect to PostgreSQL (${systemCode(error) ?? "no answer"}); check pins.database`);
    }
  };
  return report.judge("pins", test, "check pins.database");
}
