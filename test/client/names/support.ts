import { JsonRpcProvider, Network } from "ethers";
import { LoIVerifier__factory } from "../../../client/abi/factories/contracts/crypto/LoIVerifier__factory";
import type { MasterKey } from "../../../client/crypto/master-key";
import { Month } from "../../../client/identity/month";
import { Board, deployNames, Egos, formatValue, MemoryStore, parseRecord, Zone } from "../../../client/names";
import type { BoardOptions, NameRecord, Store, ZoneRecord, ZoneType } from "../../../client/names";
import { testChain } from "../../support/chain";
import { mpk as testMpk } from "../../support/keys";

export const values = (records: NameRecord[]) => records.map(formatValue);

/** A public record. */
export function record(label: string, type: string, value: string, more: Partial<ZoneRecord> = {}): ZoneRecord {
  return { ...parseRecord(type, value), label, public: true, ...more };
}

/** Like a hosted endpoint: it counts calls, and refuses a range of more than 10 blocks. */
export class HostedRpc extends JsonRpcProvider {
  calls: string[] = [];
  losesLogs = false;

  constructor(url: string) {
    super(url, Network.from(31337), { staticNetwork: true, cacheTimeout: -1, batchStallTime: 0 });
  }

  override async send(method: string, params: any) {
    this.calls.push(method);
    if (method !== "eth_getLogs") return super.send(method, params);
    const { blockHash, fromBlock, toBlock } = params[0];
    if (!blockHash && !(Number(toBlock) - Number(fromBlock) < 10)) throw new Error("the range is too wide");
    return this.losesLogs ? [] : super.send(method, params);
  }
}

/** A chain with the names contract. It is on the month's first day, when last month's tokens still count. */
export async function namesChain(mpk: MasterKey = testMpk, month = Month.of()) {
  const chain = await testChain({ startsAt: new Date(month.start) });
  const verifier = await (await new LoIVerifier__factory(chain.wallet(0)).deploy(mpk.toEvm())).getAddress();
  const address = await deployNames(chain.wallet(0), verifier);
  const board = (options?: BoardOptions) => new Board(chain.wallet(0), address, options);

  /** Someone's computer, with one ego. */
  async function machine(name: string, type?: ZoneType, store: Store = new MemoryStore()) {
    const egos = new Egos(store);
    const { key } = await egos.create(name, type);
    const [zone, own] = [new Zone(store, key), board({ store })];
    const publish = async (...records: ZoneRecord[]) => (await zone.add(records), zone.publish(own));
    return { store, egos, key, zone, board: own, publish, tld: key.id.toString() };
  }
  return { ...chain, address, verifier, board, machine };
}

export type NamesChain = Awaited<ReturnType<typeof namesChain>>;
