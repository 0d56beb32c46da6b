import { once } from "node:events";
import type { Duplex } from "node:stream";
import { parseRecord } from "../../../client/names";
import { decodeVpn } from "../../../client/names/records/vpn";
import { createLogger } from "../../../nodes/common/log";
import { listenTcp, tcpServer } from "../../../nodes/common/sockets";
import { exitConfigSchema } from "../../../nodes/tunnel/config";
import { startExit } from "../../../nodes/tunnel/exit";
import { scratch } from "../../support/cli";
import { mpk } from "../../support/keys";

export async function service(accept, host = "127.0.0.1") {
  const listening = await listenTcp(tcpServer(accept), { host, port: 0 }, "tcp");
  return { ...listening, address: listening.url.slice("tcp://".length) };
}

export async function testExit(services, { folder = scratch(), port = 0, ...parts }: any = {}) {
  const logs: string[] = [];
  const log = createLogger("debug", { write: (line) => void logs.push(line) });
  const config = exitConfigSchema(folder).parse({ port, services, recheckSeconds: 0.2 });
  const exit = await startExit(config, { mpk, log, now: Date.now, ...parts });
  const value = (name, protocol = "tcp") =>
    exit.records.find((each) => each.service === name && each.protocol === protocol).value;
  const vpn = (name, protocol?) => decodeVpn(parseRecord("VPN", value(name, protocol)).data);
  return { ...exit, logs, value, vpn, folder, port: Number(new URL(exit.url).port) };
}

/** Sends `text`, ends its own side, and gives all that comes back. It throws if the connection is reset. */
export async function exchange(connection: Duplex, text: string | Buffer) {
  const chunks = [];
  connection.on("data", (chunk) => chunks.push(chunk)).end(text);
  await once(connection, "end");
  return Buffer.concat(chunks).toString();
}

/** How a connection ends: with the end of its data, or with an error's code. */
export const endingOf = (connection: Duplex) =>
  once(connection.resume(), "end").then(
    () => "end",
    ({ code }) => code,
  );
