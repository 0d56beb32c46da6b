// `npm run bench:rooms [-- MESSAGES]`: opening a long room against opening a short one, each on a host of its own.
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { useFastCurve } from "../../client/crypto/fast";
import { MasterKey } from "../../client/crypto/master-key";
import { curve } from "../../client/crypto/curve";
import { scalarFrom } from "../../client/crypto/scalar";
import { Token } from "../../client/crypto/token";
import type { HostEvent } from "../../client/hosts/wire";
import { Identity } from "../../client/identity/identity";
import { Month } from "../../client/identity/month";
import { Room } from "../../client/rooms";
import { domainPlace } from "../../client/rooms/places";
import { secretOf, writeLetter, type Channel } from "../../client/rooms/sealed";
import { createLogger } from "../../nodes/common/log";
import { hostConfigSchema } from "../../nodes/host/config";
import { change } from "../../nodes/host/database";
import { addEvent } from "../../nodes/host/events";
import { startHost } from "../../nodes/host/host";
import { connectHosts } from "../../nodes/host/socket";
import { printTable } from "../cli/support/output";
import { isMet, race, rowOf } from "./speed/report";

const SIZES = [1000, Number(process.argv[2] ?? 100_000)];
const DOMAIN = "oldcrypto.com";
const PAGE = 50;
/** Signing them all would take an hour. The older ones are copies under other ids, which cost a host the same. */
const SIGNED = 200;
/** The end of last month, so that a message a second fits in one month. */
const NOW = Month.of().start - 1000;

const secret = scalarFrom(randomBytes(48));

function tokenOf(mpk: MasterKey, identity: Identity): Token {
  const backEnd = curve();
  return Token.from(
    mpk,
    identity,
    backEnd.g1.encode(backEnd.g1.multiply(backEnd.hashToG1(identity.toBytes()), secret)),
  );
}

function latest(mpk: MasterKey, channel: Channel): HostEvent[] {
  return Array.from({ length: SIGNED }, (_, i) => {
    const speaker = tokenOf(mpk, Identity.from({ subject: `p${i % 20}@${DOMAIN}`, month: Month.of(NOW) }));
    const content = { type: "post", text: `Message ${i} from the end`, after: [] };
    return writeLetter(channel, { at: NOW - 1000 * i, content, speaker, secret: secretOf(speaker) });
  });
}

async function filledHost(folder: string, events: HostEvent[], size: number): ReturnType<typeof startHost> {
  const config = hostConfigSchema(folder).parse({ server: { metrics: false }, limits: { writerEventBytes: 2 ** 31 } });
  const host = await startHost(config, { log: createLogger("silent") });
  const copy = (i: number): HostEvent => {
    const [id, pubkey] = [randomBytes(32).toString("hex"), randomBytes(32).toString("hex")];
    return { ...(events[0] as HostEvent), id, pubkey, created_at: NOW / 1000 - i };
  };
  const adding = { writer: "bench", limits: config.limits, now: NOW / 1000 };
  for (let left = size; left > 0;) {
    await change(host.store.db, async (each) => {
      for (const end = Math.max(0, left - 1000); left > end; left--)
        await addEvent(each, events[left - 1] ?? copy(left - 1), adding);
    });
  }
  return host;
}

async function main(): Promise<void> {
  await useFastCurve();
  const { g2 } = curve();
  const mpk = MasterKey.from(g2.encode(g2.multiply(g2.base, secret)));
  const readers = tokenOf(mpk, Identity.from({ subject: DOMAIN, month: Month.of(NOW) }));
  const tokens = (): Token => readers;
  const events = latest(mpk, (await domainPlace(readers.identity, tokens).channel(Month.of(NOW))) as Channel);
  const folder = mkdtempSync(join(tmpdir(), "loi-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  const servers = await Promise.all(SIZES.map((size) => filledHost(mkdtempSync(join(folder, "host-")), events, size)));

  const open = async (url: string): Promise<void> => {
    const hosts = connectHosts([url], { now: () => NOW });
    const room = await Room.ofDomain(DOMAIN, { hosts, mpk, tokens, history: PAGE });
    await room.follow({ onMessage: () => undefined });
    room.close();
    hosts.close();
    if (room.messages.length !== PAGE) throw new Error(`the room opened with ${room.messages.length} messages`);
  };
  const [short = NaN, long = NaN] = await race(
    7,
    servers.map(
      ({ url }) =>
        () =>
          open(url),
    ),
  );
  await Promise.all(servers.map((server) => server.close()));
  const what = `opening and following a room of ${SIZES[1]} messages, against one of ${SIZES[0]}`;
  const figure = {
    what,
    measured: `${long.toFixed(0)} ms, ${short.toFixed(0)} ms`,
    value: long / short,
    unit: "×",
    target: { most: 2 },
  };
  printTable([rowOf(figure)]);
  process.exitCode = isMet(figure) ? 0 : 1;
}

void main();
