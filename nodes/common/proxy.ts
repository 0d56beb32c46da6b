// Node's fetch ignores HTTPS_PROXY. Every request of the commands and servers goes through it, also those of ethers,
// jose and openid-client, so one wrapper serves them all.
import type { Dispatcher } from "undici";
import { isLoopback } from "../../client/encoding/url";
import { LoIError } from "../../client/errors";

type Environment = Record<string, string | undefined>;

/** Makes this process's `fetch` honour the proxy variables, if any is set. */
export function useEnvironmentProxy(): void {
  globalThis.fetch = proxiedFetch(process.env, globalThis.fetch);
}

export function proxiedFetch(env: Environment, direct: typeof fetch): typeof fetch {
  if (!hasProxy(env)) return direct;
  let agent: Promise<Dispatcher> | undefined;
  return async (input, init) => {
    if (!isProxied(input instanceof Request ? input.url : input, env)) return direct(input, init);
    // undici takes a tenth of a second to load, which a command that calls no one must not pay.
    agent ??= agentFor(env);
    return direct(input, { ...init, dispatcher: await agent } as RequestInit);
  };
}

/** Loopback stays direct: to a proxy it would mean the proxy's own machine. The agent applies NO_PROXY. */
export function isProxied(url: string | URL, env: Environment): boolean {
  return hasProxy(env) && !isLoopback(new URL(url).hostname);
}

function hasProxy(env: Environment): boolean {
  return setting(env, "HTTPS_PROXY") !== "" || setting(env, "HTTP_PROXY") !== "";
}

export async function agentFor(env: Environment): Promise<Dispatcher> {
  const { EnvHttpProxyAgent } = await import("undici");
  return new EnvHttpProxyAgent({
    httpsProxy: proxyUrl(env, "HTTPS_PROXY"),
    httpProxy: proxyUrl(env, "HTTP_PROXY"),
    noProxy: setting(env, "NO_PROXY"),
    // Proxies often allow a tunnel to port 443 alone, and cards' revocation lists are served over plain HTTP.
    proxyTunnel: false,
  });
}

/** As for curl, the name in lower case comes first. */
function setting(env: Environment, name: string): string {
  return env[name.toLowerCase()]?.trim() || env[name]?.trim() || "";
}

function proxyUrl(env: Environment, name: string): string {
  const value = setting(env, name);
  const url = value === "" || value.includes("://") ? value : `http://${value}`;
  if (url === "" || (/^https?:/i.test(url) && URL.canParse(url))) return url;
  // The value is not shown, since it may hold a password.
  throw new LoIError("invalid_config", `${name} must be an http or https address, such as http://proxy.example:3128`);
}
