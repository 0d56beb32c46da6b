import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect } from "chai";
import {
  attachFile,
  checkAttachable,
  downloadFile,
  openAttachment,
  Publication,
  searchFiles,
} from "../../../client/fs";
import { ZoneKey } from "../../../client/names";
import { newLease } from "../../nodes/host/support";
import { refuses, rejects } from "../../support/errors";
import { filesUnder, TestHosts } from "../../support/hosts";

const whole = (stream) => buffer(stream);

describe("file sharing", () => {
  const t = new TestHosts();
  afterEach(() => t.close());
  async function published(hosts, content: Uint8Array, options?) {
    const publication = new Publication(hosts, options);
    const uri = await publication.add(content);
    return { publication, uri, ...(await publication.finish()) };
  }

  it("gives back files of every shape", async () => {
    const hosts = t.client([await t.start()]);
    for (const content of [0, 1, 32_767, 32_768, 32_769]
      .map((size) => randomBytes(size))
      .concat(Buffer.alloc(100_000))) {
      expect((await whole(downloadFile(hosts, (await published(hosts, content)).uri))).equals(content)).to.equal(true);
    }
    const { uri } = await published(hosts, randomBytes(40_000));
    for (const size of ["39999", "40001", "64", "4000000000000"])
      await rejects(whole(downloadFile(hosts, uri.replace(/\d+$/, size))), "invalid_uri");
  });

  it("reads from both hosts, and from the other when one lies, is silent or is dead", async () => {
    const [a, b] = [await t.start(), await t.start()];
    const content = randomBytes(70 * 32_768);
    const { uri, hosts } = await published(t.client([a, b]), content, { copies: 2 });
    expect(hosts).to.deep.equal([a.url, b.url]);
    const arrives = async (...some) =>
      expect((await whole(downloadFile(t.client(some), uri))).equals(content)).to.equal(true);
    const fronts = [await t.front(a), await t.front(b)];
    await arrives(...fronts);
    expect(fronts.map(({ asked }) => asked.length)).to.deep.equal([33, 38]);

    const liar = await t.front(a, (answer) => answer.fill(7, 100, 110));
    await arrives(liar, b);
    expect(liar.asked).to.have.length(1);
    await rejects(whole(downloadFile(t.client([liar]), uri)), "invalid_block", /false blocks/);
    await arrives(await t.front(a, (answer) => answer.subarray(1)), b);
    const silent = await t.front(a, () => new Promise(() => undefined));
    await rejects(whole(downloadFile(t.client([silent], { timeoutMs: 50 }), uri)), "unreachable");
    await a.close();
    await arrives(a, b);
    expect((await published(t.client([a, b]), randomBytes(9))).failures[0]).to.include("cannot be reached");
    await rejects(published(t.client([a, b]), randomBytes(9), { copies: 2 }), "unreachable");
  });

  it("finds files by keywords that no host can read, until they are withdrawn", async () => {
    const [a, b] = [await t.start(), await t.start()];
    const hosts = t.client([a, b]);
    const secret = randomBytes(32);
    const [first, second] = [
      await published(hosts, Buffer.from("a secret plan"), { secret }),
      await published(hosts, randomBytes(9)),
    ];
    const metadata = [{ type: "filename", value: "minutes.txt" }];
    await first.publication.list(["budget", "Das Kapital"], { uri: first.uri, metadata });
    await second.publication.list(["budget"], { uri: second.uri, metadata: [] });
    const found = async (...words: string[]) => (await searchFiles(hosts, words)).map(({ uri }) => uri);
    expect(await found("budget", "Das Kapital")).to.deep.equal([first.uri, second.uri]);
    expect(await searchFiles(hosts, 'gnunet://fs/ksk/budget+"%2BDas Kapital"')).to.deep.equal([
      { uri: first.uri, metadata, words: ["budget", "Das Kapital"] },
    ]);
    expect(await found("Budget", "Das")).to.be.empty;
    expect(Buffer.concat(filesUnder(a.folder)).toString("latin1") + a.logged.join()).not.to.match(
      /budget|Kapital|minutes|secret plan|gnunet/,
    );

    await b.close();
    await rejects(new Publication(hosts, { secret }).withdraw(), "unreachable", /not every host/);
    expect(await found("budget")).to.deep.equal([second.uri]);
    await rejects(whole(downloadFile(hosts, first.uri)), "not_found");
  });

  it("follows a namespace's updates, and takes the latest that was signed", async () => {
    let now = Date.now();
    const hosts = t.client([await t.start()], { now: () => now++ });
    const ego = ZoneKey.generate();
    const [old, first, second] = await Promise.all([1, 2, 3].map(() => published(hosts, randomBytes(9))));
    await old.publication.sign(ego, "v1", { uri: old.uri, metadata: [] });
    const sks = await first.publication.sign(ego, "v1", { uri: first.uri, metadata: [], next: "v2" });
    await second.publication.sign(ego, "v2", { uri: second.uri, metadata: [], next: "v1" });
    expect((await searchFiles(hosts, sks)).map(({ uri }) => uri)).to.deep.equal([first.uri, second.uri]);
  });

  it("finds a file at the host that a loc URI names", async () => {
    const { publication, uri } = await published(t.client([await t.start()]), Buffer.from("far away"));
    const others = t.client([await t.start()]);
    await rejects(whole(downloadFile(others, uri)), "not_found");
    const loc = await publication.locate(uri);
    expect(String(await whole(downloadFile(others, loc)))).to.equal("far away");
    await rejects(whole(openAttachment(others, { name: "a", size: 8, uri: loc, expiresAt: "" })), "invalid_uri");
  });

  it("keeps an attachment for as long as it is needed, or refuses it", async () => {
    let now = Date.now();
    const clock = { now: () => now };
    const [brief, long] = [
      await t.start({ limits: { blockDays: 1 } }, clock),
      await t.start({ limits: { blockBytes: 3000 } }, clock),
    ];
    const [file, keepUntil] = [{ name: "../a.pdf", content: randomBytes(1000) }, new Date(now + 10 * 86_400_000)];
    await rejects(attachFile(t.client([brief]), file, { keepUntil }), "invalid_expiry", /must last until/);
    expect(filesUnder(join(brief.folder, "blocks"))).to.be.empty;

    const hosts = t.client([brief, long], clock);
    const attachment = await attachFile(hosts, file, { keepUntil });
    expect(attachment).to.include({ name: ".._a.pdf", size: 1000 });
    await rejects(published(t.client([long]), randomBytes(1000), { priority: 1000 }), "host_full");
    now = keepUntil.getTime();
    expect(await whole(openAttachment(hosts, attachment))).to.deep.equal(file.content);
    for (const size of [999, 1001])
      await rejects(whole(openAttachment(hosts, { ...attachment, size })), "invalid_file");
    await rejects(whole(openAttachment(hosts, { ...attachment, key: "junk" })), "decryption_failed");
    now = Date.parse(attachment.expiresAt);
    await rejects(whole(openAttachment(hosts, attachment)), "expired");
    refuses(() => checkAttachable([{ name: "a", size: 2 ** 28 + 1 }]), "too_large", /256 MiB/);
  });

  it("opens an attachment of the first version", async () => {
    const { attachment, block } = JSON.parse(
      readFileSync(join(__dirname, "../../fixtures/frozen/fs/attachment.v1.json"), "utf8"),
    );
    const hosts = t.client([await t.start()]);
    await hosts.stores[0].put([{ query: block.query, bytes: Buffer.from(block.bytes, "hex") }], {
      lease: newLease().lease,
    });
    expect(String(await whole(openAttachment(hosts, attachment)))).to.equal("The budget.");
  });
});
