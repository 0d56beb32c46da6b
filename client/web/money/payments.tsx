// Payments in the escrow: those that wait for the visitor, and those of the visitor that no one has claimed.
import type { Asset } from "league-of-identity";
import type { WaitingPayment } from "league-of-identity/accounts";
import type { VNode } from "preact";
import { Badge, Notice } from "../ui/feedback";
import { count, day, shortHex } from "../ui/format";
import { Card } from "../ui/page";
import { Act } from "./acting";
import { Amount } from "./amount";

/** Strangers can make the list of waiting payments as long as they like. */
const MOST_SHOWN = 20;

export type Shown = Omit<WaitingPayment, "asset"> & { asset: Asset };

export function PublicNotice(): VNode {
  return <Notice>The first use of this wallet puts the name that you log in with on a public chain, for good.</Notice>;
}

export function Waiting({ payments, onDone }: { payments: Shown[]; onDone: (news: string) => void }): VNode {
  return (
    <Card title="Waiting for you">
      <p class="muted">These count in your balances. Claim them, or send anything, and no payer can take one back.</p>
      <ul class="list">
        {payments.slice(0, MOST_SHOWN).map(({ index, payer, amount, asset, refundable, refundableAt }) => (
          <li key={index}>
            <Amount amount={amount} asset={asset}>{`From ${shortHex(payer)}`}</Amount>
            <Badge tone={refundable ? "warning" : "neutral"}>
              {refundable ? "Can be taken back" : `Claim by ${day(refundableAt)}`}
            </Badge>
          </li>
        ))}
        {payments.length > MOST_SHOWN && (
          <li class="muted">And {count(payments.length - MOST_SHOWN, "more payment")}</li>
        )}
      </ul>
      <PublicNotice />
      <Act
        label="Claim all"
        step="Claiming…"
        act={(account) => account.claim()}
        onDone={() => onDone("The payments are yours.")}
      />
    </Card>
  );
}

export function Unclaimed({ payments, onDone }: { payments: Shown[]; onDone: (news: string) => void }): VNode {
  return (
    <Card title="Sent, and not claimed">
      <ul class="list wrapping">
        {payments.map((payment) => (
          <li key={`${payment.account} ${payment.index}`}>
            <Amount amount={payment.amount} asset={payment.asset}>{`To ${shortHex(payment.account)}`}</Amount>
            {payment.refundable ? (
              <Act
                label="Take back"
                step="Taking it back…"
                act={(account) => account.refund(payment)}
                onDone={() => onDone("The payment is back in your wallet.")}
              />
            ) : (
              <small>You can take it back from {day(payment.refundableAt)}</small>
            )}
          </li>
        ))}
      </ul>
    </Card>
  );
}
