// Prints the figures of docs/reference/names.md: the gas of each change, and what junk adds to a lookup.
import type { TransactionReceipt } from "ethers";
import { LoIVerifier__factory } from "../../client/abi/factories/contracts/crypto/LoIVerifier__factory";
import { curve } from "../../client/crypto/curve";
import { MasterKey } from "../../client/crypto/master-key";
import { deal } from "../../client/crypto/sharing";
import { Token } from "../../client/crypto/token";
import { concat, randomBytes } from "../../client/encoding/bytes";
import { Identity } from "../../client/identity/identity";
import {
  Bindings,
  Board,
  deployNames,
  Egos,
  MemoryStore,
  NEVER,
  parseRecord,
  Revocation,
  ZoneKey,
} from "../../client/names";
import type { RecordSet } from "../../client/names";
import { queryFor, sealBlock } from "../../client/names/keys/block";
import { uint } from "../../client/names/records/wire";
import { connectRpc, deployContract, sendTransaction } from "../../client/chain";
import { startChain } from "../../nodes/dev/chain";
import { print, printTable } from "../cli/support/output";

const JUNK_BLOCKS = 1000;

const set = (label: string, type: string, value: string): RecordSet => ({ label, records: [parseRecord(type, value)] });
const www = set("www", "A", "192.0.2.1");

async function gasRows(board: Board, token: Token): Promise<string[][]> {
  const egos = new Egos(new MemoryStore());
  const { key } = await egos.create("alice");
  const bindings = new Bindings(board);
  const many = Array.from({ length: 100 }, (_, i) => set(`host${i}`, "A", "192.0.2.1"));
  const changes: Record<string, () => Promise<TransactionReceipt>> = {
    "A new label with one A record": () => board.publish(key, [www]),
    "Its first renewal, change or delete": () => board.publish(key, [www]),
    "Its second (the two alternate)": () => board.publish(key, [www]),
    "A delegation": () => board.publish(key, [set("bob", "EDKEY", ZoneKey.generate().id.toString())]),
    "A set of 1 KiB": () => board.publish(key, [set("small", "TXT", "x".repeat(1008))]),
    "A set of 32 KiB": () => board.publish(key, [set("large", "TXT", "x".repeat(32752))]),
    "100 new labels with one A record each": () => board.publish(key, many),
    "A first binding": () => bindings.bind(token, key),
    "A backup of a key": () => bindings.backUp(token, egos, "alice"),
    "A revocation": () => board.revoke(Revocation.create(key)),
  };
  const rows = [["Change", "Gas"]];
  for (const [name, change] of Object.entries(changes))
    rows.push([name, (await change()).gasUsed.toLocaleString("en")]);
  return rows;
}

async function main(): Promise<void> {
  const chain = await startChain();
  const provider = await connectRpc(chain.url);
  const signer = await provider.getSigner(0);
  const { commitments, shares } = deal(1, 1);
  const mpk = MasterKey.from(commitments[0] ?? "");
  const identity = Identity.from({ subject: "alice@oldcrypto.com" });
  const { g1 } = curve();
  const token = Token.from(
    mpk,
    identity,
    g1.encode(g1.multiply(curve().hashToG1(identity.toBytes()), shares[0]?.value ?? 0n)),
  );
  const verifier = await deployContract(signer, new LoIVerifier__factory().getDeployTransaction(mpk.toEvm()));
  const address = await deployNames(signer, verifier.address);
  const board = new Board(signer, address);
  printTable(await gasRows(board, token));

  let calls = 0;
  await provider.on("debug", ({ action, payload }: { action: string; payload: unknown }) => {
    if (action === "sendRpcPayload") calls += [payload].flat().length;
  });
  const noise = (): Uint8Array => concat(randomBytes(104), uint(NEVER, 8), randomBytes(48));
  const forgery = (key: ZoneKey): Uint8Array =>
    sealBlock(ZoneKey.generate(), queryFor(key.id, "www"), { expiry: NEVER, records: [] });
  const attacks: [name: string, transactions: number, junk: (key: ZoneKey) => Uint8Array][] = [
    ["None", 0, noise],
    ["1,000 random blocks in 10 transactions", 10, noise],
    ["1,000 forgeries in 10 transactions", 10, forgery],
    ["1,000 forgeries, 10 chain blocks apart", JUNK_BLOCKS, forgery],
  ];
  const rows = [["Junk under the label", "First lookup: calls", "time", "Later: calls", "time"]];
  let clean: number | undefined;
  for (const [name, transactions, junk] of attacks) {
    const key = ZoneKey.generate();
    await board.publish(key, [www]);
    const post = { key: queryFor(key.id, "www").storageKey.subarray(0, 32), data: junk(key) };
    for (let i = 0; i < transactions; i++) {
      const posts = Array<typeof post>(JUNK_BLOCKS / transactions).fill(post);
      await sendTransaction(signer, board.contract.publish.populateTransaction(posts, { gasLimit: 10_000_000 }));
      await provider.send("hardhat_mine", ["0xa"]);
    }
    const measure = async (reader: Board): Promise<[calls: number, ms: number]> => {
      const [before, start] = [calls, performance.now()];
      if ((await reader.read(key.id, "www")).length !== 1) throw new Error("the junk changed the answer");
      return [calls - before, performance.now() - start];
    };
    const median = async (reader: () => Board): Promise<[calls: number, ms: number]> => {
      const runs = [];
      for (let i = 0; i < 3; i++) runs.push(await measure(reader()));
      return runs.sort((a, b) => a[1] - b[1])[1] ?? [0, 0];
    };
    const warm = new Board(provider, address);
    await measure(warm);
    const results = [await median(() => new Board(provider, address)), await median(() => warm)];
    const unit = (clean ??= results[0]?.[1] ?? 1);
    rows.push([name, ...results.flatMap(([count, ms]) => [String(count), `${(ms / unit).toFixed(1)}×`])]);
  }
  print("");
  printTable(rows);
  provider.destroy();
  await chain.close();
}

void main();
