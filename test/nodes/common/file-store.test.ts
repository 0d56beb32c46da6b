import { mkdirSync, readdirSync, statSync, truncateSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { Egos } from "../../../client/names";
import { FileStore, MAX_FILE_BYTES } from "../../../nodes/common/file-store";
import { scratch } from "../../support/cli";
import { rejects } from "../../support/errors";

describe("the file store", () => {
  it("loses no key when many are made at once, and keeps them private", async () => {
    const folder = join(scratch(), "names");
    const made = await Promise.all([..."abcdefgh"].map((name) => new Egos(new FileStore(folder)).create(name)));
    const kept = await new Egos(new FileStore(folder)).list();
    expect(kept.map(({ key }) => key.exportSecret())).to.have.members(made.map(({ key }) => key.exportSecret()));
    expect(readdirSync(folder)).to.deep.equal(["egos.json"]);
    expect([folder, join(folder, "egos.json")].map((path) => statSync(path).mode & 0o777)).to.deep.equal([
      0o700, 0o600,
    ]);
  });

  it("takes over the lock of a process that was killed", async () => {
    const folder = scratch();
    mkdirSync(join(folder, "egos.json.lock"));
    utimesSync(join(folder, "egos.json.lock"), 1, 1);
    expect((await new Egos(new FileStore(folder)).create("a")).name).to.equal("a");
  });

  it("writes nothing once its own lock has been taken over", async () => {
    const folder = scratch();
    const store = new FileStore(folder);
    const writeUntilRefused = async () => {
      utimesSync(join(folder, "a.json.lock"), 1, 1);
      for (;;) await new Promise((resolve) => setTimeout(resolve, 100)).then(() => store.write("a", "x"));
    };
    await rejects(store.exclusive("a", writeUntilRefused), "store_busy");
  });

  it("refuses a name that leaves its folder, and a file over its limit", async () => {
    const folder = scratch();
    const store = new FileStore(folder);
    await rejects(store.write("../a", "x"), "invalid_name");
    await rejects(store.write("a", "x".repeat(MAX_FILE_BYTES + 1)), "too_large");
    await store.write("a", "x");
    truncateSync(join(folder, "a.json"), MAX_FILE_BYTES + 1);
    await rejects(store.read("a"), "too_large");
  });
});
