// The accounts that a person acts with, beside the one that follows from their token and needs no storing.
import { computeAddress } from "ethers";
import { z } from "zod";
import type { Store } from "../session/store";

const accountsSchema = z.object({
  version: z.literal(1),
  /** The private key of an account that the first release made at random. */
  key: z
    .string()
    .regex(/^0x[0-9a-f]{64}$/)
    .optional(),
  wallets: z.array(z.object({ id: z.string(), address: z.string() })),
  /** The member pays the fees, not the relayer. */
  direct: z.boolean(),
});
type Saved = z.infer<typeof accountsSchema>;

export type Account = { address: string } & ({ key: string } | { id: string });

export function hasStoredKeys(store: Store): boolean {
  return store.names("accounts:").some((name) => store.read(name, accountsSchema)?.key !== undefined);
}

/** One person's stored accounts in one DAO. The chain says which one is the member's. */
export class Accounts {
  readonly #store: Store;
  readonly #name: string;

  constructor(store: Store, dao: string, holder: string) {
    this.#store = store;
    this.#name = `accounts:${dao}:${holder}`;
  }

  get all(): Account[] {
    const { key, wallets } = this.#read();
    return [...(key === undefined ? [] : [{ key, address: computeAddress(key) }]), ...wallets];
  }

  has(account: Account | undefined): boolean {
    return this.all.some(({ address }) => address === account?.address);
  }

  get direct(): boolean {
    return this.#read().direct;
  }

  setDirect(direct: boolean): void {
    this.#write({ direct });
  }

  addWallet(id: string, address: string): Account {
    const others = this.#read().wallets.filter((wallet) => wallet.address !== address);
    this.#write({ wallets: [{ id, address }, ...others] });
    return { id, address };
  }

  #read(): Saved {
    return this.#store.read(this.#name, accountsSchema) ?? { version: 1, wallets: [], direct: false };
  }

  #write(changes: Partial<Saved>): void {
    this.#store.write(this.#name, { ...this.#read(), ...changes });
  }
}
