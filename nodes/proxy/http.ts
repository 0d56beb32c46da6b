// Plain HTTP to a site that knows itself by another name than the browser does.
import { createServer, request, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { pipeline, type Duplex } from "node:stream";
import { messageOf } from "../../client/errors";
import { cut, splice } from "../tunnel/splice";

export interface Site {
  /** The name in the browser's address bar. */
  name: string;
  /** The name that the site expects. */
  host: string;
  /** A new connection to the site. */
  open(): Promise<Duplex>;
}

/** Replaces the host of the URL in a header, if it is `from`. */
function renamed(url: string, from: string, to: string): string {
  const [, scheme, host, rest] = /^(http:\/\/)([^/:?#]+)(.*)$/is.exec(url) ?? [];
  return host?.toLowerCase() === from ? `${scheme}${to}${rest}` : url;
}

function towardsSite({ headers }: IncomingMessage, { name, host }: Site): IncomingHttpHeaders {
  const { origin, referer } = headers;
  return {
    ...headers,
    host: host.includes(":") ? host : host + (/:\d+$/.exec(headers.host ?? "")?.[0] ?? ""),
    ...(origin && { origin: renamed(origin, name, host) }),
    ...(referer && { referer: renamed(referer, name, host) }),
  };
}

function towardsBrowser({ headers }: IncomingMessage, { name, host }: Site): IncomingHttpHeaders {
  const { location, "set-cookie": cookies } = headers;
  // These two are about our own connection to the site.
  const kept = Object.entries(headers).filter(([key]) => key !== "connection" && key !== "keep-alive");
  return {
    ...Object.fromEntries(kept),
    ...(location && { location: renamed(location, host, name) }),
    // The browser would drop a cookie for the site's other name.
    ...(cookies && { "set-cookie": cookies.map((cookie) => cookie.replace(/;\s*domain=[^;]*/gi, "")) }),
  };
}

export async function forwardRequest(site: Site, incoming: IncomingMessage, response: ServerResponse): Promise<void> {
  const fail = (error: unknown): void => {
    if (response.headersSent) response.destroy();
    else response.writeHead(502, { "content-type": "text/plain; charset=utf-8" }).end(`${messageOf(error)}\n`);
  };
  try {
    const connection = await site.open();
    const headers = { ...towardsSite(incoming, site), connection: "close" };
    const options = { method: incoming.method, path: incoming.url, headers };
    const outgoing = request({ ...options, createConnection: () => connection }, (answer) => {
      try {
        response.writeHead(answer.statusCode ?? 502, towardsBrowser(answer, site));
        pipeline(answer, response, () => undefined);
      } catch (error) {
        fail(error);
      }
    });
    response.once("close", () => response.writableFinished || cut(connection));
    incoming.pipe(outgoing.on("error", fail));
  } catch (error) {
    fail(error);
  }
}

/** After its first request, a WebSocket is no longer HTTP. */
async function forwardUpgrade(site: Site, incoming: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
  const connection = await site.open();
  const lines = Object.entries(towardsSite(incoming, site)).map(([key, value]) => `${key}: ${String(value)}\r\n`);
  connection.write(`${incoming.method} ${incoming.url} HTTP/1.1\r\n${lines.join("")}\r\n`, "latin1");
  connection.write(head);
  await splice(socket, connection);
}

/** Serves the requests of one browser connection. */
export function serveHttp(socket: Socket, site: Site): void {
  const server = createServer((incoming, response) => void forwardRequest(site, incoming, response));
  // Otherwise a client that ends its side after the request would get no answer.
  Object.assign(server, { httpAllowHalfOpen: true });
  server.on("upgrade", (incoming, upgraded, head) => {
    upgraded.on("error", () => undefined);
    forwardUpgrade(site, incoming, upgraded, head).catch(() => cut(upgraded));
  });
  server.emit("connection", socket);
  socket.resume();
}
