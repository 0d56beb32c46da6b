import { createServer } from "node:http";
import { expect } from "chai";
import { call, isSecureUrl } from "../../../client/http/fetch";
import { connectRpc } from "../../../client/chain";
import { listen } from "../../../nodes/common/listen";
import { rejects } from "../../support/errors";

describe("outside calls", () => {
  let server;
  before(async () => {
    const routes = {
      "/drip": (response) => response.write("x"),
      "/large": (response) => response.end(Buffer.alloc(2001)),
      "/moved": (response) => response.writeHead(307, { location: "/large" }).end(),
      "/rpc": (response) => response.end('{"result":"0x1"}'),
      "/api-key": (response) => response.writeHead(401).end(),
    };
    server = await listen(
      createServer((request, response) => routes[request.url](response)),
      "127.0.0.1",
      0,
    );
  });
  after(() => server.close());

  it("allows plain HTTP on loopback alone", async () => {
    for (const url of ["http://localhost:1", "http://127.8.0.1", "http://[::1]:1", "https://node.example"]) {
      expect(isSecureUrl(url), url).to.equal(true);
    }
    for (const url of [
      "http://node.example",
      "http://127.0.0.1.example",
      "http://localhost@node.example",
      "ftp://localhost",
      "x",
    ]) {
      expect(isSecureUrl(url), url).to.equal(false);
    }
    const fetch = () => expect.fail("it must not call");
    const error = await rejects(call("http://node.example/api-key", "the node", { fetch }), "insecure_url");
    expect(error.message).not.to.contain("api-key");
  });

  it("stops at its deadline, at its size limit and at a redirect", async () => {
    await rejects(call(`${server.url}/drip`, "it", { timeoutMs: 100 }), "timeout");
    await rejects(call(`${server.url}/large`, "it", { maxBytes: 2000 }), "too_large");
    expect((await call(`${server.url}/large`, "it", { maxBytes: 2001 })).body).to.have.length(2001);
    await rejects(call(`${server.url}/moved`, "it"), "unreachable");
  });

  it("refuses an RPC endpoint of another chain, and keeps its path out of errors", async () => {
    await rejects(connectRpc(`${server.url}/rpc`, { chainId: 5 }), "wrong_chain", /serves chain 1, not chain 5/);
    const error = await rejects(connectRpc(`${server.url}/api-key`), "invalid_reply", /HTTP 401/);
    expect(error.message).not.to.contain("api-key");
  });
});
