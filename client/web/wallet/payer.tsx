import { BaseWallet, SigningKey, type Signer } from "ethers";
import { LoIError } from "league-of-identity";
import type { VNode } from "preact";
import { Changes } from "../app/changes";
import { chainOf, useApp, type App } from "../app/context";
import { useChanges } from "../app/hooks";
import { Notice } from "../ui/feedback";
import { Select, type Option } from "../ui/fields";
import { browserWallets, useWallets, walletSigner } from "./wallets";

const FAUCET = "devnet faucet";

/** One choice serves every form, until the page is loaded again. */
let chosen: string | undefined;
const choices = new Changes();

function payersOf({ file }: App): Option<string>[] {
  const wallets = browserWallets().map(({ id, name }) => ({ value: id, label: name }));
  return file.devnet?.faucet ? [{ value: FAUCET, label: "The devnet's faucet" }, ...wallets] : wallets;
}

/** Who pays for a transaction that no relayer takes: a browser wallet, or on a devnet its faucet. */
export async function payerOf(app: App): Promise<Signer> {
  const [faucet, payer] = [app.file.devnet?.faucet, chosen ?? payersOf(app)[0]?.value];
  if (payer === undefined) throw new LoIError("no_wallet", "this step needs a browser wallet with some ether");
  return faucet && payer === FAUCET ? new BaseWallet(new SigningKey(faucet), chainOf(app)) : walletSigner(app, payer);
}

export interface Payer {
  available: boolean;
  /** The field to put in the form. */
  field: VNode;
  signer: () => Promise<Signer>;
}

export function usePayer(): Payer {
  const app = useApp();
  useWallets();
  useChanges(choices);
  const options = payersOf(app);
  const value = chosen ?? options[0]?.value;
  const choose = (payer: string): void => ((chosen = payer), choices.notify());
  return {
    available: value !== undefined,
    field:
      value === undefined ? (
        <Notice tone="warning">
          This step has a fee, so it needs a browser wallet with some ether. None was found.
        </Notice>
      ) : (
        <Select label="Who pays the fee" value={value} options={options} onChange={choose} />
      ),
    signer: () => payerOf(app),
  };
}
