import { useFastCurve } from "../../../client/crypto/fast";
import type { HostsOptions } from "../../../client/hosts/hosts";
import type { HostEvent } from "../../../client/hosts/wire";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { Room, type RoomMessage } from "../../../client/rooms";
import { TestHosts } from "../../support/hosts";
import { mpk, tokenFor } from "../../support/keys";

export const LAST_MONTH = Month.of().add(-1);

/** `alice` is alice@oldcrypto.com. */
export const identityOf = (name: string, month = Month.of()) =>
  Identity.from({ subject: name.includes("@") ? name : `${name}@oldcrypto.com`, month });

/** Someone who can get their token of any month. */
export const voiceOf = (name: string) => (month: Month) => tokenFor(identityOf(name, month));

export const texts = (messages: RoomMessage[]) => messages.map(({ text }) => text);

export type StartRelay = (world: TestHosts) => Promise<{ url: string }>;

/** Call in a `describe`. It starts two relays, and closes the rooms that `listen` follows. */
export function useRelays(start: StartRelay = (world) => world.start()) {
  const world = new TestHosts();
  const relays: { url: string }[] = [];
  const followed: Room[] = [];
  before(async () => {
    await useFastCurve();
    relays.push(await start(world), await start(world));
  });
  afterEach(() => followed.splice(0).forEach((room) => room.close()));
  after(() => world.close());
  return {
    world,
    relays,
    /** The options of a room, with a connection of its own. */
    via: (options: HostsOptions = {}, urls: ({ url: string } | string)[] = relays) => ({
      hosts: world.client(urls, options),
      mpk,
    }),
    /** What a room passes on from now: texts, and for a deletion `-text`. */
    async listen(room: Room) {
      const heard: string[] = [];
      followed.push(room);
      await room.follow({
        onMessage: ({ text }) => heard.push(text),
        onDelete: ({ text }) => heard.push(`-${text}`),
        onError: (error: any) => heard.push(`!${error.code}`),
      });
      return heard;
    },
    /** A relay that ignores filters: it answers each request for stored events with all of `events`. */
    serving: (events: HostEvent[]) =>
      world.fakeRelay(([type, id, filter]: any[]) =>
        type === "REQ"
          ? [...(filter.limit === 0 ? [] : events.map((event) => ["EVENT", id, event])), ["EOSE", id]]
          : [],
      ),
  };
}
