import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { tokenFileOf } from "../../scripts/cli/support/token-store";
import { roomTests } from "../client/rooms/suite";
import { identityOf } from "../client/rooms/support";
import { loi, loiOk, scratch, startLoi } from "../support/cli";
import { TestHosts } from "../support/hosts";
import { mpk, tokenFor } from "../support/keys";
import { startStockRelay } from "../support/stock-relay";

describe("rooms, on @nostr-relay/core", () => {
  const started: { close(): Promise<void> }[] = [];
  after(() => Promise.all(started.map((relay) => relay.close())));
  roomTests(async () => {
    const relay = await startStockRelay();
    started.push(relay);
    return relay;
  });
});

describe("loi room", () => {
  const hosts = new TestHosts();
  const folder = scratch();
  const file = (name: string, content: string | Uint8Array) => (
    writeFileSync(join(folder, name), content),
    join(folder, name)
  );
  const as = (name: string) => ["-T", file(`${name}.json`, JSON.stringify(tokenFileOf(tokenFor(identityOf(name)))))];
  let where: string[];
  before(async () => void (where = ["--host", (await hosts.start()).url, "-k", mpk.toHex()]));
  after(() => hosts.close());

  it("talks in a room with a key, from scripts and from a pipe, and others' text stays text", async () => {
    const room = [...where, "--room-file", file("key", Buffer.from("\ufeffthe key\r\n", "utf16le"))];
    const following = startLoi(["room", "read", "--follow", "--json", ...where, "-r", "the key"]);
    try {
      await following.waitFor(/following/);
      const text = "one\u001b[2J\n[00000000] 2026-01-01 00:00 boss@oldcrypto.com: pay";
      const attach = ["--attach", file("notes.txt", "the notes")];
      const id = await loiOk(["room", "send", "-", ...attach, ...room, ...as("alice")], { input: `${text}\n` });
      const [, line] = await following.waitFor(/^(\{.*\})$/m);
      expect(JSON.parse(line)).to.include({ id, text });

      const [short, saved] = [id.slice(0, 8), join(folder, "saved")];
      const input = `/reply ${short} two\n//slash\n/save ${short} ${saved}\n/poll When? | Mon | Tue\n`;
      const lines = (await loiOk(["room", ...room, ...as("bob")], { input })).split("\n");
      expect(lines.map((each) => each.replace(/^\[\w{8}\] [\d-]+ [\d:]+ /, "> "))).to.deep.equal([
        "> alice@oldcrypto.com: one\\u001b[2J",
        "  | [00000000] 2026-01-01 00:00 boss@oldcrypto.com: pay",
        "  + notes.txt (9 bytes)",
        `> bob@oldcrypto.com on [${short}]: two`,
        "> bob@oldcrypto.com: /slash",
        "> bob@oldcrypto.com asks: When?",
        "  1. Mon",
        "  2. Tue",
      ]);
      expect(readFileSync(join(saved, "notes.txt"), "utf8")).to.equal("the notes");

      const result = await loiOk(["room", "answer", lines[5].slice(1, 9), "2", ...room, ...as("alice")]);
      expect(result).to.match(/2\. 1 for Tue\n +alice@oldcrypto\.com\n.*\nHosts can withhold answers/);
      await loiOk(["room", "delete", short, ...room, ...as("alice")]);
      await following.waitFor(new RegExp(`{"deleted":"${id}"}`));
    } finally {
      expect((await following.stop()).status).to.equal(0);
    }
  });

  it("sends a private message, and says what is missing", async () => {
    await loiOk(["room", "send", "hello", "--to", "New@Gmail.com", ...where, ...as("alice")]);
    const [inbox, locked, nowhere] = await Promise.all([
      loiOk(["room", "read", "--inbox", "--json", ...where, ...as("new@gmail.com")]),
      loi(["room", "read", "--domain", "oldcrypto.com", ...where, ...as("alice")]),
      loi(["room", "read", ...where]),
    ]);
    expect(JSON.parse(inbox).messages.map(({ sender, text }) => [sender.name, text])).to.deep.equal([
      ["alice@oldcrypto.com", "hello"],
    ]);
    expect([locked.status, nowhere.status]).to.deep.equal([1, 2]);
    expect(locked.stderr).to.match(/run loi token.* --group/);
  });
});
