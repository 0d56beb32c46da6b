// A host with its real parts: a process that is killed, PostgreSQL, S3, TLS and a proxy.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { generateSecretKey } from "nostr-tools/pure";
import { Client } from "pg";
import { newLease, queriesOf, someBlocks } from "../nodes/host/support";
import { loiOk, scratch, startLoi } from "../support/cli";
import { rejects } from "../support/errors";
import { nowSeconds, signed, TestHosts } from "../support/hosts";
import { startProxy } from "../support/proxy";
import { toolPath } from "../support/tools";
import { until } from "../support/until";

describe("loi host", function () {
  this.timeout(300_000);
  const t = new TestHosts();
  afterEach(() => t.close());

  it("keeps what it acknowledged through SIGKILL", async () => {
    const folder = scratch();
    writeFileSync(join(folder, "host.json"), "{}");
    const server = startLoi(["host", "--config", join(folder, "host.json")]);
    const hosts = t.client([(await server.waitFor(/ready (\S+)/))[1]]);
    const [events, queries] = [[] as string[], [] as string[]];
    const keepOn = async (write: () => Promise<unknown>) => {
      while (await write().catch(() => false));
    };
    const writing = [
      keepOn(async (event = signed()) => (await hosts.publish(event), events.push(event.id))),
      keepOn(
        async (blocks = someBlocks(4)) => (
          await hosts.stores[0].put(blocks, { lease: newLease().lease }),
          queries.push(...queriesOf(blocks))
        ),
      ),
    ];
    await until(() => events.length >= 10 && queries.length >= 40);
    await Promise.all([server.stop("SIGKILL"), ...writing]);

    const again = t.client([await t.start({}, { folder })]);
    expect((await again.query({ limit: 5000 })).map(({ id }) => id)).to.include.members(events);
    for (const query of queries) expect(await again.stores[0].get([query])).to.have.length(1);
  });

  it("runs as two replicas on PostgreSQL and S3", async () => {
    const server = process.env.LOI_TEST_POSTGRES;
    if (!server) throw new Error("set LOI_TEST_POSTGRES to the URL of a PostgreSQL server, as .ci/run does");
    const [admin, name] = [new Client(server), `loi_host_${randomBytes(6).toString("hex")}`];
    await admin.connect();
    await admin.query(`create database ${name}`);
    const flags = ["-d", scratch(), "-a", "127.0.0.1", "-p", "0", "--silent", "--configure-bucket", "blocks"];
    const s3 = spawn(process.execPath, [toolPath("s3rver/bin/s3rver.js"), ...flags]);
    try {
      let printed = "";
      s3.stdout.on("data", (chunk) => (printed += chunk));
      const [address] = await until(() => /127\.0\.0\.1:\d+/.exec(printed));
      const config = {
        database: Object.assign(new URL(server), { pathname: `/${name}` }).href,
        blocks: { url: `http://${address}/blocks` },
        limits: { writerBlockBytes: 6 * 1512 },
      };
      const env = { AWS_ACCESS_KEY_ID: "S3RVER", AWS_SECRET_ACCESS_KEY: "S3RVER" };
      await rejects(t.start(config, { env: {} }), "invalid_config", /AWS_ACCESS_KEY_ID/);
      const replicas = await Promise.all([t.start(config, { env }), t.start(config, { env })]);
      const [a, b] = replicas.map((replica) => t.client([replica]));

      const [heard, key] = [[] as string[], generateSecretKey()];
      const filter = { "#t": ["\0"], kinds: [1, 20_001] };
      await b.subscribe(filter, ({ id }) => heard.push(id)).ready;
      const tags = [
        ["t", "\0"],
        ["expiration", `${nowSeconds() + 9000}`],
      ];
      const events = [1, 1, 20_001].map((kind, i) => signed({ kind, tags, content: "\0", created_at: 100 - i }, key));
      for (const event of events) await a.publish(event);
      await until(() => heard.length === 3);
      expect(await b.query(filter)).to.deep.equal(events.slice(0, 2));
      await b.publish(signed({ kind: 5, tags: [["e", events[0].id]] }, key));
      expect(await a.query(filter)).to.deep.equal([events[1]]);

      // Of six uploads at once, the quota has room for exactly three.
      const [{ lease, secret }, packs] = [newLease(), Array.from({ length: 6 }, () => someBlocks(2))];
      const results = await Promise.allSettled(
        packs.map((blocks, i) => [a, b][i % 2].stores[0].put(blocks, { lease })),
      );
      const taken = packs.filter((_, i) => results[i].status === "fulfilled").map((blocks) => blocks[1]);
      expect(taken).to.have.length(3);
      const fetched = await b.stores[0].get(queriesOf(packs.map((blocks) => blocks[1])));
      expect(fetched.map(({ query, bytes }) => ({ query, bytes: Buffer.from(bytes) }))).to.have.deep.members(taken);
      await a.stores[0].release(secret);
      await replicas[1].store.sweep();
      expect(await (await fetch(config.blocks.url)).text())
        .to.include("<Name>blocks")
        .and.not.include("<Contents>");
    } finally {
      await t.close();
      s3.kill();
      await Promise.all([once(s3, "close"), admin.query(`drop database ${name} with (force)`)]);
      await admin.end();
    }
  });

  it("is reached over TLS through HTTPS_PROXY, with both its halves", async () => {
    const cwd = scratch();
    const [certificate, key] = ["certificate.pem", "key.pem"].map((name) => join(cwd, name));
    const request =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=DNS:host.test";
    execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", certificate], { stdio: "ignore" });
    const [host, proxy] = await Promise.all([
      t.start({ url: "https://host.test", server: { tls: { certificate, key } } }),
      startProxy(),
    ]);
    const env = {
      ...{ http_proxy: "", HTTP_PROXY: "", https_proxy: "", no_proxy: "", NO_PROXY: "", HTTPS_PROXY: proxy.url },
      NODE_EXTRA_CA_CERTS: certificate,
      NODE_OPTIONS: `--require ${__dirname}/../support/loopback-dns.cjs`,
    };
    try {
      await loiOk(["fs", "publish", "-k", "word", "--host", `https://host.test:${host.port}`, certificate], { env });
      expect(proxy.seen).to.deep.equal(Array(2).fill(`CONNECT host.test:${host.port}`));
      expect(await host.store.db.selectFrom("loi_events").select("id").execute()).to.have.length(1);
    } finally {
      await proxy.close();
    }
  });
});
