// The same account on every device:
//   key = HKDF-SHA256(token, no salt, "LoI v1 member account" ‖ chain id (32 bytes) ‖ DAO, 48 bytes) mod (n − 1) + 1
import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { BaseWallet, N, SigningKey, type Provider } from "ethers";
import type { Token } from "../crypto/token";
import { fromBigInt, parseBytes, toBigInt } from "../encoding/bytes";
import { contextOf, type DaoPlace } from "./content";

/** The account that a token's holder has in one DAO. Whoever can get the token has it too, so it holds no money. */
export function memberAccount(token: Token, dao: DaoPlace, provider?: Provider): BaseWallet {
  const secret = parseBytes(token.exportSecret(), "the token");
  const seed = hkdf(sha256, secret, undefined, contextOf("LoI v1 member account", dao), 48);
  return new BaseWallet(new SigningKey(fromBigInt((toBigInt(seed) % (N - 1n)) + 1n, 32)), provider);
}
