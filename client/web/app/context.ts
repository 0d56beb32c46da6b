import type { Provider } from "ethers";
import { connectRpc, LoIError, Network, useFastCurve, type NetworkFile } from "league-of-identity";
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { Session } from "../session/session";
import { Store } from "../session/store";
import { useChanges } from "./hooks";

/** What every page works with. */
export interface App {
  file: NetworkFile;
  network: Network;
  /** Absent if the network file names no RPC endpoint. */
  chain?: Provider;
  store: Store;
  session: Session;
}

/** Reads within this time are of one block, which saves asking for the latest. The visitor's own actions show at once. */
const REUSE_HEAD_MS = 10_000;

export const AppContext = createContext<App | undefined>(undefined);

/** The app. The component renders again when anything stored changes, also in another tab. */
export function useApp(): App {
  const app = useContext(AppContext);
  if (!app) throw new Error("useApp needs an AppContext");
  useChanges(app.store);
  return app;
}

export function chainOf({ chain }: App): Provider {
  if (!chain) throw new LoIError("no_chain", "this site's network.json has no rpc, so it cannot reach a chain");
  return chain;
}

export async function openApp(): Promise<App> {
  // For hosts that cannot send `frame-ancestors`: a page laid over the app could steer a member's clicks.
  if (top !== self) throw new LoIError("framed", "this app does not run inside another page; open it in its own tab");
  const response = await fetch("network.json", { cache: "no-cache" });
  if (!response.ok) {
    throw new LoIError("no_network", `this site has no network.json beside index.html (HTTP ${response.status})`);
  }
  const bytes = new Uint8Array(await response.arrayBuffer());
  // Windows PowerShell saves redirected output as UTF-16.
  const text = new TextDecoder(bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8").decode(bytes);
  const network = await Network.from(text, { reuseHeadMs: REUSE_HEAD_MS });
  const file = JSON.parse(text, (_name, value: unknown) =>
    typeof value === "string" ? value.trim() : value,
  ) as NetworkFile;
  const chain =
    network.registry?.provider ??
    (file.rpc === undefined
      ? undefined
      : await connectRpc([file.rpc, ...(file.rpcFallbacks ?? [])], {
          chainId: file.chainId,
          reuseHeadMs: REUSE_HEAD_MS,
        }));
  const store = new Store(localStorage, network.mpk.toHex());
  addEventListener("storage", () => store.notify());
  return { file, network, chain, store, session: new Session(network, store) };
}

/** Fetches the fast curve back end. Until it is there, or without WebAssembly, the default gives the same results. */
export function speedUp(): void {
  useFastCurve().catch(() => undefined);
}
