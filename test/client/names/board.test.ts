import { expect } from "chai";
import { hexlify, Wallet } from "ethers";
import { concat, randomBytes, toHex, utf8 } from "../../../client/encoding/bytes";
import { Board, MemoryStore, NEVER, parseRecord, Revocation, ZoneKey } from "../../../client/names";
import { queryFor, sealBlock } from "../../../client/names/keys/block";
import { micros } from "../../../client/names/records/record";
import { revocationKey } from "../../../client/names/keys/revocation";
import { uint } from "../../../client/names/records/wire";
import { rejects } from "../../support/errors";
import { HostedRpc, namesChain, values, type NamesChain } from "./support";

describe("the board", () => {
  let chain: NamesChain;
  before(async () => (chain = await namesChain()));
  after(() => chain.close());

  const txt = (label: string, text: string, expiry?: bigint) => ({
    label,
    records: [parseRecord("TXT", text, expiry)],
  });
  const read = async (key: ZoneKey, label = "www", board = chain.board()) => values(await board.read(key.id, label));
  const slotOf = (key: ZoneKey, label = "www") => queryFor(key.id, label).storageKey.subarray(0, 32);
  const post = (key: Uint8Array, blocks: Uint8Array[]) =>
    chain.board().contract.publish(
      blocks.map((data) => ({ key, data })),
      { gasLimit: 16_000_000 },
    );
  const expiries = async (key: ZoneKey) =>
    (await chain.board().contract.entries(slotOf(key), 0, 100)).page.map((cell) => cell >> 64n);
  const runnerWith = (sendTransaction) => ({
    provider: chain.provider,
    call: (tx) => chain.provider.call(tx),
    estimateGas: (tx) => chain.provider.estimateGas(tx),
    sendTransaction,
  });
  const hosted = () => {
    const rpc = new HostedRpc(chain.url);
    return { rpc, board: new Board(rpc, chain.address) };
  };

  for (const type of ["EDKEY", "PKEY"] as const) {
    it(`publishes many ${type} labels in one transaction, which shows no label, value or zone key`, async () => {
      const key = ZoneKey.generate(type);
      const receipt = await chain.board().publish(key, [txt("Website", "first value"), txt("天下無敵", "second")]);
      expect(await read(key, " WEBSITE ")).to.deep.equal(["first value"]);
      expect(await read(key, "天下無敵")).to.deep.equal(["second"]);
      expect(await read(key, "other")).to.deep.equal([]);
      const revoked = await chain.board().revoke(Revocation.create(key));
      const seen = JSON.stringify([await receipt.getTransaction(), receipt, await revoked.getTransaction(), revoked]);
      expect(seen).to.include(toHex(slotOf(key, "website")));
      for (const secret of [utf8("website"), utf8("first value"), key.id.publicKey]) {
        expect(seen).not.to.include(toHex(secret));
      }
    });

    it(`ignores a thousand junk, replayed and forged ${type} blocks, and pays for them once`, async () => {
      const key = ZoneKey.generate(type);
      const query = queryFor(key.id, "www");
      const old = await chain.board().publish(key, [txt("www", "old")]);
      const replay = Buffer.from(chain.board().contract.interface.parseLog(old.logs[0])!.args.data.slice(2), "hex");
      await chain.board().publish(key, [txt("www", "new")]);
      const stranger = ZoneKey.generate(type);
      const claim = { expiry: NEVER, records: [parseRecord("TXT", "forged")] };
      const kinds = [
        concat(randomBytes(104), uint(NEVER, 8), randomBytes(48)),
        replay,
        concat(replay.subarray(0, 104), uint(NEVER, 8), replay.subarray(112)),
        sealBlock(stranger, queryFor(stranger.id, "www"), claim),
        // By someone who knows the zone and the label: all is right but the signature.
        sealBlock(stranger, query, claim),
      ];
      for (let i = 0; i < 20; i++) {
        await post(slotOf(key), Array(10).fill(kinds).flat());
        await chain.provider.send("hardhat_mine", ["0x3"]);
      }
      const { rpc, board } = hosted();
      expect(await read(key, "www", board)).to.deep.equal(["new"]);
      expect(rpc.calls.length).to.be.below(20);
      rpc.calls = [];
      expect(await read(key, "www", board)).to.deep.equal(["new"]);
      expect(rpc.calls.sort()).to.deep.equal(["eth_call", "eth_call", "eth_getLogs"]);

      await chain.board().publish(key, [{ label: "www", records: [] }]);
      await post(slotOf(key), [replay]);
      expect(await read(key, "www", board)).to.deep.equal([]);
    });
  }

  it("makes the same three calls however many other zones, blocks and older versions there are", async () => {
    const key = ZoneKey.generate();
    const cost = async () => {
      const { rpc, board } = hosted();
      expect(await read(key, "www", board)).to.deep.equal(["here"]);
      return [rpc.calls.sort(), await chain.board().contract.entries.estimateGas(slotOf(key, "fixed"), 0, 2000)];
    };
    await chain.board().publish(key, [txt("www", "here"), txt("fixed", "x")]);
    const before = await cost();
    expect(before[0]).to.deep.equal(["eth_call", "eth_call", "eth_getLogs"]);
    const others = Array.from({ length: 200 }, () => ({ key: randomBytes(32), data: randomBytes(160) }));
    await chain.board().contract.publish(others);
    for (let i = 0; i < 3; i++) {
      await chain.provider.send("hardhat_mine", ["0x40"]);
      await chain.board().publish(key, [txt("www", "here")]);
    }
    expect(await cost()).to.deep.equal(before);
  });

  it("reads an index of more than one page", async () => {
    const key = ZoneKey.generate();
    for (let i = 0; i < 3; i++) await post(slotOf(key), Array(334).fill(new Uint8Array(112)));
    await chain.board().publish(key, [txt("www", "last")]);
    expect(await read(key)).to.deep.equal(["last"]);
  });

  it("raises the expiry after never, a delete and a move to a machine with no memory", async () => {
    const key = ZoneKey.generate();
    const soon = micros(Date.now() + 60_000);
    for (const set of [txt("www", "a"), { label: "www", records: [] }, txt("www", "b", soon), txt("www", "c", soon)]) {
      await chain.board().publish(key, [set]);
      expect(await read(key)).to.deep.equal(values(set.records));
    }
    const used = await expiries(key);
    expect(used.slice(1).every((expiry, i) => expiry > used[i])).to.equal(true);
    expect(await read(key, "www", chain.board({ now: () => Date.now() + 61_000 }))).to.deep.equal([]);
  });

  it("outbids a block that was signed before a crash and lands later", async () => {
    const [key, store] = [ZoneKey.generate(), new MemoryStore()];
    let lost;
    const sendTransaction = (tx) => ((lost = tx), Promise.reject(new Error("power cut")));
    await rejects(
      new Board(runnerWith(sendTransaction), chain.address, { store }).publish(key, [txt("www", "lost")]),
      "unreachable",
    );
    await chain.board({ store }).publish(key, [txt("www", "kept", micros(Date.now() + 60_000))]);
    await chain.wallet(1).sendTransaction(lost);
    expect(await expiries(key)).to.have.length(2);
    expect(await read(key)).to.deep.equal(["kept"]);
  });

  it("gives two machines that cannot see each other different expiries", async () => {
    const key = ZoneKey.generate();
    const sent: string[] = [];
    const sendTransaction = (tx) => (sent.push(tx.data), Promise.reject(new Error("not landed")));
    for (const text of ["a", "b"]) {
      const runner = runnerWith(sendTransaction);
      await rejects(new Board(runner, chain.address, { now: () => 1 }).publish(key, [txt("www", text)]), "unreachable");
    }
    for (const data of sent) await chain.wallet(1).sendTransaction({ to: chain.address, data });
    expect(new Set(await expiries(key)).size).to.equal(2);
  });

  it("publishes two zones at once from one account", async () => {
    const [board, keys] = [chain.board(), [ZoneKey.generate(), ZoneKey.generate()]];
    await Promise.all(keys.map((key) => board.publish(key, [txt("www", "x")])));
    for (const key of keys) expect(await read(key)).to.deep.equal(["x"]);
  });

  it("forgets what it knew of entries that a reorganisation has replaced", async () => {
    const [key, { board }] = [ZoneKey.generate(), hosted()];
    const snapshot = await chain.provider.send("evm_snapshot", []);
    await post(slotOf(key), Array(40).fill(concat(randomBytes(104), uint(NEVER, 8))));
    expect(await read(key, "www", board)).to.deep.equal([]);
    await chain.provider.send("evm_revert", [snapshot]);
    await chain.board().publish(key, [txt("www", "x")]);
    expect(await read(key, "www", board)).to.deep.equal(["x"]);
  });

  it("fails rather than fall back to an older block when the endpoint lacks a log", async () => {
    const key = ZoneKey.generate();
    await chain.board().publish(key, [txt("www", "x")]);
    const { rpc, board } = hosted();
    rpc.losesLogs = true;
    await rejects(board.read(key.id, "www"), "missing_log");
  });

  it("ends a zone on its own certificate, and on nothing else", async () => {
    const key = ZoneKey.generate("PKEY");
    const certificate = Revocation.create(key).export();
    await chain.board().publish(key, [txt("www", "x")]);
    for (const junk of [randomBytes(101), Revocation.create(ZoneKey.generate()).toNotice()]) {
      await chain.board().contract.revoke(revocationKey(key.id), junk);
    }
    const forged = new (Revocation as any)(key.id, randomBytes(72));
    await chain.board().revoke(forged);
    expect(await read(key)).to.deep.equal(["x"]);
    await chain.board().revoke(Revocation.parse(certificate));
    await rejects(chain.board().read(key.id, "www"), "zone_revoked");
  });

  it("refuses what cannot be published, and says why", async () => {
    const [key, board] = [ZoneKey.generate(), chain.board()];
    const large = (label: string) => txt(label, "x".repeat(32 * 1024 - 16));
    await rejects(board.publish(key, [txt("a", "1"), txt("A", "2")]), "invalid_name", /twice/);
    await rejects(board.publish(key, [txt("a", "x".repeat(32 * 1024 - 15))]), "too_large", /one label/);
    await rejects(board.publish(key, ["a", "b", "c", "d"].map(large)), "too_large", /transaction/);
    await board.publish(key, ["a", "b", "c"].map(large));
    await post(slotOf(key), [sealBlock(key, queryFor(key.id, "www"), { expiry: NEVER, records: [] })]);
    await rejects(board.publish(key, [txt("www", "x")]), "label_exhausted");
    await rejects(new Board(chain.provider, hexlify(randomBytes(20))).read(key.id, "a"), "wrong_contract");
    const poor = new Board(Wallet.createRandom(chain.provider), chain.address);
    await rejects(poor.publish(key, [txt("a", "1")]), "insufficient_funds");
  });

  it("fits the most that one transaction allows within its gas, and takes no label more", async () => {
    const sets = Array.from({ length: 201 }, (_, i) => txt(`n${i}`, "x".repeat(200)));
    await rejects(chain.board().publish(ZoneKey.generate(), sets), "too_large", /200 labels/);
    const receipt = await chain.board().publish(ZoneKey.generate(), sets.slice(1));
    expect(Number((await receipt.getTransaction()).gasLimit)).to.be.below(2 ** 24);
  });

  it("lands even if junk gets in between the estimate and the transaction", async () => {
    const [key, wallet] = [ZoneKey.generate(), chain.wallet(1)];
    const overtaken = (slot: Uint8Array) => {
      const sendTransaction = async (tx) => (await post(slot, [new Uint8Array(112)]), wallet.sendTransaction(tx));
      return new Board(runnerWith(sendTransaction), chain.address);
    };
    await post(slotOf(key), [new Uint8Array(112), new Uint8Array(112)]);
    await overtaken(slotOf(key)).publish(key, [txt("www", "x")]);
    expect(await read(key)).to.deep.equal(["x"]);
    await overtaken(revocationKey(key.id)).revoke(Revocation.create(key));
    expect(await chain.board().isRevoked(key.id)).to.equal(true);
  });
});
