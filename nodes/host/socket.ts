// Hosts, as a program under Node reaches them.
import { WebSocket } from "ws";
import { Hosts, type HostsOptions } from "../../client/hosts/hosts";
import type { Socket } from "../../client/hosts/relay";
import { MAX_MESSAGE_BYTES } from "../../client/hosts/wire";

export function connectHosts(urls: readonly string[] | undefined, options: HostsOptions = {}): Hosts {
  return new Hosts(urls, { openSocket, ...options });
}

function openSocket(url: string): Socket {
  const socket = new WebSocket(url, { maxPayload: 2 * MAX_MESSAGE_BYTES });
  // A host that never answers the closing handshake would keep the process alive for 30 s.
  return Object.assign(socket, { close: () => socket.terminate() });
}
