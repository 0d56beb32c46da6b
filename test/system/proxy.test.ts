import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect, type AddressInfo } from "node:net";
import { createServer, type Server } from "node:tls";
import { expect } from "chai";
import { testChain, type TestChain } from "../support/chain";
import { loi, scratch } from "../support/cli";
import { testNetwork, type TestNetwork } from "../support/network";
import { startProxy } from "../support/proxy";

describe("commands behind a proxy", () => {
  const [certificate, key] = ["certificate.pem", "key.pem"].map((name) => `${scratch()}/${name}`);
  const servers: Server[] = [];
  let chain: TestChain, net: TestNetwork, proxy, env;

  /** An https address with this name for a server on loopback. */
  async function named(name: string, url: string) {
    const server = createServer({ cert: readFileSync(certificate), key: readFileSync(key) }, (socket) => {
      const onward = connect(Number(new URL(url).port), "127.0.0.1");
      for (const end of [socket, onward]) end.on("error", () => socket.destroy());
      socket.pipe(onward).pipe(socket);
    });
    servers.push(server);
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    return `https://${name}:${(server.address() as AddressInfo).port}`;
  }

  const run = (args: string[], more = {}) => ((proxy.seen.length = 0), loi(args, { env: { ...env, ...more } }));
  const hosts = () => [...new Set(proxy.seen.map((line) => line.replace(/:\d+$/, "")))].sort();
  const STATUS = ["network", "status"];

  before(async () => {
    const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=DNS:rpc.test,DNS:*.nodes.test"];
    const pair = [
      "-newkey",
      "ec",
      "-pkeyopt",
      "ec_paramgen_curve:P-256",
      "-nodes",
      "-keyout",
      key,
      "-out",
      certificate,
    ];
    execFileSync("openssl", ["req", "-x509", ...pair, ...subject], { stdio: "ignore" });
    [chain, proxy] = await Promise.all([testChain(), startProxy()]);
    net = await testNetwork({ chain });
    const clean = { http_proxy: "", HTTP_PROXY: "", https_proxy: "", no_proxy: "", NO_PROXY: "" };
    const preload = `--require ${__dirname}/../support/loopback-dns.cjs`;
    env = {
      ...clean,
      HTTPS_PROXY: proxy.url.replace("//", "//ann:s3cret@"),
      NODE_EXTRA_CA_CERTS: certificate,
      NODE_OPTIONS: preload,
    };
    Object.assign(env, net.env({ rpc: await named("rpc.test", chain.url) }));
  });

  after(async () => {
    for (const server of servers) server.close();
    await Promise.all([proxy.close(), net.close(), chain.close()]);
  });

  it("reaches the chain through HTTPS_PROXY with its login, and loopback directly", async () => {
    const { status, stderr } = await run(STATUS);
    expect(status, stderr).to.equal(0);
    expect([hosts(), proxy.logins.at(-1)]).to.deep.equal([["CONNECT rpc.test"], "ann:s3cret"]);
  });

  it("reaches the nodes through it, apart from those in NO_PROXY", async () => {
    const nodes = await Promise.all(
      net.nodes.map(async ({ index, url }) => ({ index, url: await named(`n${index}.nodes.test`, url) })),
    );
    const file = net.env({ nodes, registry: undefined });
    const { status, stderr } = await run(STATUS, { ...file, NO_PROXY: "example.test, n2.nodes.test" });
    expect(status, stderr).to.equal(0);
    expect(hosts()).to.deep.equal(["CONNECT n1.nodes.test", "CONNECT n3.nodes.test"]);
  });

  it("names a proxy setting that it cannot use, and does not show it", async () => {
    const { status, stderr } = await run(STATUS, { HTTPS_PROXY: "socks5://ann:s3cret@127.0.0.1:1" });
    expect([status, hosts()]).to.deep.equal([1, []]);
    expect(stderr).to.contain("HTTPS_PROXY must be an http or https address").and.not.to.contain("s3cret");
  });
});
