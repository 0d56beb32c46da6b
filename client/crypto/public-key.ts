import type { G2 } from "./groups";

/** What the schemes need of a master public key. `MasterKey` is one. */
export interface PublicKey {
  toBytes(): Uint8Array;
  toEvm(): Uint8Array;
  point(): G2;
}
