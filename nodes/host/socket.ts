// Hosts, as a program under Node reaches them.
import { WebSocket } from "ws";
import { Hosts, type HostsOptions } from "../../client/hosts/hosts";
import type { Socket } from "../../client/hosts/relay";
import { MAX_MESSAGE_BYTES } from "../../client/hosts/wire";
import { agentFor, isProxied } from "../common/proxy";

export function connectHosts(urls: readonly string[] | undefined, options: HostsOptions = {}): Hosts {
  return new Hosts(urls, { openSocket, ...options });
}

/** `ws` knows no proxies. undici's WebSocket does, but is slower to load. */
export async function openSocket(url: string, env: NodeJS.ProcessEnv = process.env): Promise<Socket> {
  if (isProxied(url, env)) return new (await import("undici")).WebSocket(url, { dispatcher: await agentFor(env) });
  const socket = new WebSocket(url, { maxPayload: 2 * MAX_MESSAGE_BYTES });
  // A host that never answers the closing handshake would keep the process alive for 30 s.
  return Object.assign(socket, { close: () => socket.terminate() });
}
