// The ERC-20s that this browser looks for in a treasury, beside those that the library finds.
import type { Treasury } from "league-of-identity";
import { z } from "zod";
import { useLoad, type Loaded } from "../app/hooks";
import type { Store } from "../session/store";
import type { DaoView } from "./view";

const MAX_ASSETS = 50;

const assetsSchema = z.object({ version: z.literal(1), addresses: z.array(z.string()) });

export function addedAssets(store: Store, dao: string): string[] {
  return store.read(`assets:${dao}`, assetsSchema)?.addresses ?? [];
}

export function addAsset(store: Store, dao: string, address: string): void {
  const addresses = [...new Set([address, ...addedAssets(store, dao)])].slice(0, MAX_ASSETS);
  store.write(`assets:${dao}`, { version: 1, addresses });
}

export function useTreasury({ app, dao, status, revision }: DaoView): Loaded<Treasury> {
  const assets = addedAssets(app.store, dao.address);
  return useLoad(() => dao.treasury({ assets }), [], { revision: `${revision} ${status.treasury} ${assets.join()}` });
}
