import { ReplyKey } from "../crypto/reply-key";
import { parseAddress } from "../encoding/address";
import { toHex, utf8 } from "../encoding/bytes";
import { printable } from "../encoding/text";
import { LoIError, messageOf } from "../errors";
import { isLoopback, requireSecureUrl } from "../http/fetch";
import { normalizeProvider } from "../identity/provider";
import type { NetworkView } from "../network/view";
import { parsePolicy } from "../tokens/policy";
import type { Login } from "../tokens/request";
import { settingsOf, walletLoginSettingsSchema } from "./settings";
import { formatSiwe } from "./siwe";

/** Nodes accept a signed message for this long. */
export const WALLET_LOGIN_MS = 3600_000;

const STATEMENT = "Give this site my League of Identity tokens, which decrypt and sign in my name.";

/** An ethers `Signer`, or an EIP-1193 provider such as `window.ethereum`. */
export type WalletSigner =
  | { getAddress(): Promise<string>; signMessage(message: string): Promise<string> }
  | { request(call: { method: string; params?: unknown[] }): Promise<unknown> };

export interface WalletLoginOptions {
  /** `eth` or `contract`. If left out, `contract` when there is a policy and `eth` otherwise. */
  provider?: string;
  /** For `contract`: a policy, whose chain the login is for. The login serves every policy on that chain. */
  policy?: string;
  /** In a web page, `location.origin`: wallets warn about any other. The nodes must list its host. */
  origin?: string;
  /** An ERC-1271 wallet to sign in as, which accepts the signer's signature. */
  address?: string;
}

/** Signs in with an Ethereum account (EIP-4361). It costs no gas. */
export async function walletLogin(
  network: NetworkView,
  wallet: WalletSigner,
  options: WalletLoginOptions = {},
): Promise<Login> {
  const { policy, origin } = options;
  const provider = normalizeProvider(options.provider ?? (policy === undefined ? "eth" : "contract"));
  const settings = await settingsOf(network, provider, walletLoginSettingsSchema, "a wallet");
  const chainId = policy === undefined ? settings.chainIds[0] : parsePolicy(policy).chainId;
  if (!settings.chainIds.includes(chainId)) {
    throw new LoIError(
      "unknown_chain",
      `the nodes do not read chain ${chainId}; they read ${settings.chainIds.join(", ")}`,
    );
  }
  const site = origin ?? `${isLoopback(settings.domain) ? "http" : "https"}://${settings.domain}`;
  requireSecureUrl(site, "the origin");
  const url = new URL(site);
  const signer = await declinable(signerOf(wallet));
  const replyKey = ReplyKey.generate();
  const issuedAt = Date.now();
  const message = formatSiwe({
    // With no scheme, wallets assume https.
    scheme: url.protocol === "http:" ? "http" : undefined,
    domain: url.host,
    address: parseAddress(options.address ?? signer.address),
    statement: STATEMENT,
    uri: url.origin,
    chainId,
    nonce: replyKey.nonce(network.mpk),
    issuedAt,
    expiresAt: issuedAt + WALLET_LOGIN_MS,
  });
  return { provider, replyKey, credential: { message, signature: await declinable(signer.sign(message)) } };
}

async function signerOf(wallet: WalletSigner): Promise<{ address: string; sign(message: string): Promise<unknown> }> {
  if ("signMessage" in wallet) return { address: await wallet.getAddress(), sign: (text) => wallet.signMessage(text) };
  const [address] = (await wallet.request({ method: "eth_requestAccounts" })) as string[];
  if (address === undefined) throw new Error("it has no account");
  return {
    address,
    sign: (text) => wallet.request({ method: "personal_sign", params: [`0x${toHex(utf8(text))}`, address] }),
  };
}

/** EIP-1193 wallets reject with plain objects. */
function declinable<T>(request: Promise<T>): Promise<T> {
  return request.catch((error: unknown) => {
    const reason = error instanceof Error ? error : ((error as { message?: unknown } | null)?.message ?? error);
    throw new LoIError("login_refused", `the wallet did not sign in: ${printable(messageOf(reason).slice(0, 200))}`);
  });
}
