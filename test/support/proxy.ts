// A company's proxy, on loopback. It takes every name to mean this machine.
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { listen } from "../../nodes/common/listen";

export async function startProxy() {
  /** Such as `CONNECT rpc.test:443` and `GET http://crl.test/list`. */
  const seen: string[] = [];
  const logins: string[] = [];
  const sockets = [];
  const note = ({ method, url, headers }) => {
    seen.push(`${method} ${url}`);
    logins.push(atob(headers["proxy-authorization"]?.replace("Basic ", "") ?? ""));
  };
  const server = createServer((incoming, response) => {
    note(incoming as any);
    const { port, pathname: path } = new URL(incoming.url);
    const onward = request({ host: "127.0.0.1", port, path, method: incoming.method }, (reply) => reply.pipe(response));
    incoming.pipe(onward).on("error", () => response.destroy());
  }).on("connect", (incoming, socket) => {
    note(incoming as any);
    const onward = connect(Number(incoming.url.split(":")[1]), "127.0.0.1", () => {
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket.pipe(onward).pipe(socket);
    });
    for (const end of [socket, onward]) sockets.push(end.on("error", () => socket.destroy()));
  });
  const { url, close } = await listen(server, "127.0.0.1", 0);
  return { url, seen, logins, close: () => (sockets.forEach((socket) => socket.destroy()), close()) };
}
