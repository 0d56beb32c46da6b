import { formatAmount, type Asset } from "league-of-identity";
import type { VNode } from "preact";
import { Hex } from "../ui/page";

/** Any contract can call itself USDC, so an ERC-20 is never shown without its address. */
export function Amount({ amount, asset, children }: { amount: bigint; asset: Asset; children?: string }): VNode {
  return (
    <div class="grow money">
      <strong>{formatAmount(amount, asset)}</strong>
      {asset.address !== undefined && (
        <small>
          ERC-20 at <Hex value={asset.address} what={`the address of ${asset.symbol}`} />
        </small>
      )}
      {children && <small>{children}</small>}
    </div>
  );
}
