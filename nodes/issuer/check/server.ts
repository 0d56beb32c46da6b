import { createPrivateKey, X509Certificate } from "node:crypto";
import { connect, isIP } from "node:net";
import { call } from "../../../client/http/fetch";
import type { NetworkNode } from "../../../client/network/file";
import { TOKEN_PATH } from "../../../client/tokens/wire";
import { readText } from "../../common/files";
import type { ServerSettings } from "../../common/server-settings";
import type { Provider } from "../providers/provider";
import { askAll, differences } from "./peers";
import { failed, ok, skipped, warning, type Report, type Verdict } from "./report";

const DAY_MS = 86_400_000;
const RENEW_DAYS = 14;
const CONNECT_TIMEOUT_MS = 3000;

export function checkTls({ tls, trustProxy }: ServerSettings, url: string | undefined, now: number): Verdict {
  if (!tls && trustProxy) return ok("a proxy ends it");
  if (!tls && url?.startsWith("https:")) {
    return failed(
      "the node's URL is https: set server.tls, or server.trustProxy, without which all share one rate limit",
    );
  }
  if (!tls) return warning("there is none, so only this machine can use the node; set server.tls or server.trustProxy");
  const [chain, key] = [readText(tls.certificate, "server.tls.certificate"), readText(tls.key, "server.tls.key")];
  let certificate: X509Certificate;
  try {
    certificate = new X509Certificate(chain);
    if (!certificate.checkPrivateKey(createPrivateKey(key)))
      return failed("server.tls.key is another certificate's key");
  } catch {
    return failed("server.tls must name a PEM certificate and its key, with no passphrase");
  }
  const days = Math.floor((Date.parse(certificate.validTo) - now) / DAY_MS);
  if (days < 0) return failed(`the certificate expired on ${certificate.validTo}; renew it and restart the node`);
  const host = url && new URL(url).hostname.replace(/^\[|\]$/g, "");
  if (host && !trustProxy && !(isIP(host) ? certificate.checkIP(host) : certificate.checkHost(host))) {
    return failed(`the certificate is not for ${host}; get one that is, or change the URL with loi dkg set-url`);
  }
  const lasts = `the certificate lasts ${days} more days`;
  return days < RENEW_DAYS ? warning(`${lasts}; renew it and restart the node`) : ok(lasts);
}

/** Tells whether the node answers at its URL in the registry. */
export async function checkAddress(
  report: Report,
  { host, port }: ServerSettings,
  own: NetworkNode | undefined,
  providers: ReadonlyMap<string, Provider> | undefined,
): Promise<boolean> {
  const [self] = own ? await askAll([own]) : [];
  await report.judge("address", async () => {
    if (port === 0) return failed("the node would take another port at each start; set server.port");
    if (!self) return skipped("without a share in a list of nodes, its URL is not known");
    const remedy = "check the proxy, the firewall and server.port, or change the URL with loi dkg set-url";
    if ("error" in self) {
      if (await isListening(host, port)) return failed(`at ${self.url}, ${self.error.message}; ${remedy}`);
      return warning(`nothing listens on ${host}:${port}; start the node, and check again`);
    }
    if (self.info.index !== self.index) return failed(`${self.url} leads to node ${self.info.index}; ${remedy}`);
    const names = providers ? [...providers.keys(), ...Object.keys(self.info.providers)] : [];
    const changed = names.find((name) => differences(providers?.get(name), self.info.providers[name]).length > 0);
    if (changed) return warning(`the node at ${self.url} runs with other settings for ${changed}; restart it`);
    return ok(`the node answers at ${self.url}`);
  });
  return self !== undefined && "info" in self;
}

function isListening(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, timeout: CONNECT_TIMEOUT_MS });
    const settle = (answer: boolean) => (): void => resolve((socket.destroy(), answer));
    socket.once("connect", settle(true)).once("error", settle(false)).once("timeout", settle(false));
  });
}

/** With the `url` of a running node, it asks as a browser would, since a proxy can drop or double the header. */
export async function checkCors({ corsOrigins }: ServerSettings, app?: string, url?: string): Promise<Verdict> {
  const origin = app ? new URL(app).origin : corsOrigins === "*" ? "https://app.example" : corsOrigins[0];
  if (origin === undefined) return warning("no page may call the node; add the app's origin to server.corsOrigins");
  if (corsOrigins !== "*" && !corsOrigins.includes(origin)) {
    return failed(`the app cannot call the node; add ${origin} to server.corsOrigins`);
  }
  if (url) {
    const headers = {
      origin,
      "access-control-request-method": "POST",
      "access-control-request-headers": "content-type",
    };
    const reply = await call(url.replace(/\/+$/, "") + TOKEN_PATH, "the node", { method: "OPTIONS", headers });
    if (reply.status >= 300 || !["*", origin].includes(reply.headers.get("access-control-allow-origin") ?? "")) {
      return failed(
        `${url} does not let pages at ${origin} call it; restart the node if server.corsOrigins has changed, ` +
          "and have the proxy pass OPTIONS on and add no CORS headers of its own",
      );
    }
  }
  return ok(
    corsOrigins === "*" ? "any page may call the node" : `pages at ${corsOrigins.join(", ")} may call the node`,
  );
}
