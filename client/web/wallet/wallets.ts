// Browser wallets, found through EIP-6963.
import { BrowserProvider, toQuantity, type Eip1193Provider, type Signer } from "ethers";
import { LoIError } from "league-of-identity";
import { Changes } from "../app/changes";
import { chainOf, type App } from "../app/context";
import { useChanges } from "../app/hooks";

export interface BrowserWallet {
  /** Such as `io.metamask`. Unlike a wallet's uuid, it is the same after a reload. */
  id: string;
  name: string;
  icon?: string;
  provider: Eip1193Provider;
}

type Announcement = CustomEvent<{ info?: Record<string, unknown>; provider?: Eip1193Provider } | null>;

const found = new Map<string, BrowserWallet>();
const changes = new Changes();

addEventListener("eip6963:announceProvider", (event) => {
  const { info: { rdns, name, icon } = {}, provider } = (event as Announcement).detail ?? {};
  if (typeof rdns !== "string" || typeof name !== "string" || !provider) return;
  const image = typeof icon === "string" && icon.trim().startsWith("data:image/") ? icon : undefined;
  found.set(rdns, { id: rdns, name, icon: image, provider });
  changes.notify();
});
dispatchEvent(new Event("eip6963:requestProvider"));

export function browserWallets(): BrowserWallet[] {
  return [...found.values()];
}

export function useWallets(): BrowserWallet[] {
  useChanges(changes);
  return browserWallets();
}

/** Connects to a wallet, and has it switch to the app's chain. */
export async function walletSigner(app: App, id: string): Promise<Signer> {
  const wallet = found.get(id);
  if (!wallet) throw new LoIError("no_wallet", "the wallet is not available in this browser; turn it on and reload");
  const { chainId } = await chainOf(app).getNetwork();
  const ask = (method: string, params: unknown[] = []): Promise<unknown> => wallet.provider.request({ method, params });
  const onChain = async (): Promise<boolean> => BigInt((await ask("eth_chainId")) as string) === chainId;
  const [address] = (await ask("eth_requestAccounts")) as string[];
  if (!(await onChain())) {
    // Whether it was declined or the chain is unknown there, the advice below holds.
    await ask("wallet_switchEthereumChain", [{ chainId: toQuantity(chainId) }]).catch(() => undefined);
    if (!(await onChain())) {
      throw new LoIError("wrong_chain", `${wallet.name} is on another chain; add chain ${chainId} and switch to it`);
    }
  }
  return new BrowserProvider(wallet.provider, chainId, { cacheTimeout: -1, pollingInterval: 1000 }).getSigner(address);
}
