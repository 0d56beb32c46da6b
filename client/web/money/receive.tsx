import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { encodeQR } from "qr";
import { CopyButton } from "../ui/button";
import { Card } from "../ui/page";

function QrCode({ text, label }: { text: string; label: string }): VNode {
  const rows = useMemo(() => encodeQR(text, "raw", { ecc: "medium", border: 4 }), [text]);
  const squares = rows.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg class="qr" viewBox={`0 0 ${rows.length} ${rows.length}`} role="img" aria-label={label}>
      <path d={squares.join("")} />
    </svg>
  );
}

export function Receive({ subject, address, chainId }: { subject: string; address: string; chainId: number }): VNode {
  return (
    <Card title="Receive">
      <p class="muted">
        In this app, people pay <bdi>{subject}</bdi>. Any other wallet can pay this address, on chain {chainId} only.
      </p>
      {/* EIP-681, which names the chain. */}
      <QrCode text={`ethereum:${address}@${chainId}`} label="Your address as a QR code" />
      <code class="whole">{address}</code>
      <CopyButton wide text={address} what="address" />
    </Card>
  );
}
