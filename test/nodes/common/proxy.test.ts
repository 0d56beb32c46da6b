import dns from "node:dns";
import { createServer } from "node:http";
import { expect } from "chai";
import { listen } from "../../../nodes/common/listen";
import { proxiedFetch } from "../../../nodes/common/proxy";
import { startProxy } from "../../support/proxy";

describe("the proxy variables", () => {
  const { lookup } = dns;
  let proxy, server, list: string;
  before(async () => {
    dns.lookup = ((_name, ...rest) => (lookup as any)("127.0.0.1", ...rest)) as any;
    proxy = await startProxy();
    server = await listen(
      createServer((_request, response) => response.end("the list")),
      "127.0.0.1",
      0,
    );
    list = `http://crl.test:${new URL(server.url).port}/list`;
  });
  after(() => ((dns.lookup = lookup), Promise.all([proxy.close(), server.close()])));

  async function proxied(env, url = list) {
    expect(await (await proxiedFetch(env, fetch)(url)).text()).to.equal("the list");
    return proxy.seen.splice(0);
  }

  it("sends plain HTTP to HTTP_PROXY with no tunnel, however that is written", async () => {
    expect(await proxied({ HTTP_PROXY: proxy.url })).to.deep.equal([`GET ${list}`]);
    expect(await proxied({ http_proxy: ` ${new URL(proxy.url).host} `, HTTP_PROXY: "?" })).to.have.length(1);
  });

  it("goes directly to loopback, to what NO_PROXY names, and where no variable applies", async () => {
    expect(await proxied({ HTTP_PROXY: proxy.url }, server.url)).to.deep.equal([]);
    expect(await proxied({ HTTP_PROXY: proxy.url, no_proxy: ".test" })).to.deep.equal([]);
    expect(await proxied({ HTTPS_PROXY: proxy.url })).to.deep.equal([]);
    expect(proxiedFetch({}, fetch)).to.equal(fetch);
  });
});
