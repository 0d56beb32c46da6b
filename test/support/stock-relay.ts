// A Nostr relay that we did not write: @nostr-relay/core, with its validator. It leaves the storage to its user.
import { createServer } from "node:http";
import { matchFilter } from "nostr-tools/filter";
import { WebSocketServer } from "ws";
import { listen } from "../../nodes/common/listen";
import { requireTool } from "./tools";

export async function startStockRelay() {
  const { EventRepository } = requireTool("@nostr-relay/common");
  const events = new Map<string, any>();
  const repository = Object.assign(new EventRepository(), {
    isSearchSupported: () => false,
    upsert: (event) => ({ isDuplicate: events.size === events.set(event.id, event).size }),
    find: (filter) =>
      [...events.values()]
        .filter((event) => matchFilter(filter, event))
        .sort((a, b) => b.created_at - a.created_at)
        .slice(0, filter.limit ?? 100),
    async deleteByDeletionRequest({ pubkey, tags }) {
      for (const [name, id] of tags) if (name === "e" && events.get(id)?.pubkey === pubkey) events.delete(id);
    },
    async destroy() {},
  });
  // Left on, its cache would answer a filter for a second with what it found before.
  const relay = new (requireTool("@nostr-relay/core").NostrRelay)(repository, { filterResultCacheTtl: 0 });
  const validator = new (requireTool("@nostr-relay/validator").Validator)();
  const server = createServer();
  const sockets = new WebSocketServer({ server }).on("connection", (socket) => {
    relay.handleConnection(socket);
    socket.on("close", () => relay.handleDisconnect(socket));
    socket.on("message", async (data) => {
      try {
        await relay.handleMessage(socket, await validator.validateIncomingMessage(data));
      } catch (error) {
        socket.send(JSON.stringify(["NOTICE", error.message]));
      }
    });
  });
  const listening = await listen(server, "127.0.0.1", 0);
  const close = async () => {
    sockets.clients.forEach((socket) => socket.terminate());
    await Promise.all([listening.close(), relay.destroy()]);
  };
  return { url: listening.url.replace("http", "ws"), close };
}
