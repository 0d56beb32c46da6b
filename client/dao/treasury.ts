// What a DAO holds, and what it has paid.
import { zeroPadValue } from "ethers";
import { logsUpTo } from "../chain";
import { readAsset, readAssets } from "../chain/assets";
import { ETHER, type Asset } from "../encoding/amount";
import { hasCode } from "../errors";
import { assetAbi } from "./asset-abis";
import type { DaoContracts } from "./contracts";
import { describeCalls, learnAssets, type DescribedPayment } from "./describe";
import { assetsIn } from "./meaning";
import type { ReaderTokens } from "./names";
import { readOverview } from "./overview";
import { MAX_PAGE_ITEMS, type Page, type PageOptions } from "./page";
import { readProposal, type Proposal } from "./proposals";

/** Anyone can send a treasury any number of worthless assets. */
const MAX_DEPOSITED_ASSETS = 100;

export interface Treasury {
  /** Ether, the assets asked for, and the others that were found and are not used up. */
  balances: { asset: Asset; amount: bigint }[];
  /** Whether all deposits were searched. If not, an ERC-20 that no proposal names may be missing. */
  complete: boolean;
}

export interface PastPayment extends DescribedPayment {
  proposal: Proposal;
  text: string;
}

export async function readTreasury(dao: DaoContracts, wanted: readonly string[] = []): Promise<Treasury> {
  const { provider, address } = dao;
  const [{ status, proposals }, deposits, named] = await Promise.all([
    readOverview(dao, { limit: MAX_PAGE_ITEMS }),
    depositedAssets(dao),
    Promise.all(wanted.map((asset) => readAsset(provider, asset, address))),
  ]);
  const proposed = assetsIn(
    dao,
    proposals.items.flatMap(({ calls }) => calls),
  );
  const found = (await readAssets(provider, [...proposed, ...deposits.assets], address)).filter(
    ({ amount }) => amount > 0n,
  );
  const holdings = new Map([...named, ...found].map((holding) => [holding.asset.address, holding]));
  return { balances: [{ asset: ETHER, amount: status.treasury }, ...holdings.values()], complete: deposits.complete };
}

/** An ERC-20 does not tell its receiver, so this searches as much of the chain as one call covers. */
async function depositedAssets({ provider, address }: DaoContracts): Promise<{ assets: string[]; complete: boolean }> {
  const topics = [assetAbi.getEvent("Transfer")?.topicHash ?? null, null, zeroPadValue(address, 32)];
  try {
    const { logs, from } = await logsUpTo(provider, { topics }, await provider.getBlockNumber());
    const assets = [...new Set(logs.map((log) => log.address))];
    return {
      assets: assets.slice(0, MAX_DEPOSITED_ASSETS),
      complete: from === 0 && assets.length <= MAX_DEPOSITED_ASSETS,
    };
  } catch (error) {
    // Many endpoints refuse a search that names no contract.
    if (!hasCode(error, "unreachable")) throw error;
    return { assets: [], complete: false };
  }
}

export async function listPayments(
  dao: DaoContracts,
  options: PageOptions,
  tokens?: ReaderTokens,
): Promise<Page<PastPayment>> {
  const { proposals } = await readOverview(dao, options);
  const executed = proposals.items.filter(({ state }) => state === "executed");
  await learnAssets(
    dao,
    executed.flatMap(({ calls }) => calls),
  );
  const items: PastPayment[] = [];
  for (const proposal of executed) {
    const token = proposal.sealed && (await tokens?.(proposal.sealed.identity));
    const reading = readProposal(dao, proposal, token ? [token] : []);
    const described = await describeCalls(dao, proposal.calls, reading.status === "open" ? reading.payees : []);
    items.push(...described.flatMap(({ payment, text }) => (payment ? [{ ...payment, proposal, text }] : [])));
  }
  return { ...proposals, items };
}
