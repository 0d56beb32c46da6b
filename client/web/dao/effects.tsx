// What a proposal's calls do, in words.
import { formatAmount, type CallDescription } from "league-of-identity";
import type { VNode } from "preact";
import { sentence } from "../ui/explain";
import { Notice } from "../ui/feedback";
import { Icon, type IconName } from "../ui/icon";
import { withoutPseudonyms } from "./names";

const ICONS: Record<CallDescription["kind"], IconName> = {
  payment: "wallet",
  nft: "card",
  approval: "key",
  governance: "people",
  unknown: "alert",
};

/** The escrow's approval is only a step of the payment that follows it. */
export function effectsOf(calls: CallDescription[]): CallDescription[] {
  return calls.filter(
    ({ kind, text, warning }) => kind !== "approval" || warning || !text.includes("the next payment"),
  );
}

export function effectInWords({ text, payment }: CallDescription): string {
  if (!payment) return withoutPseudonyms(text).replace(/\.$/, "");
  const { amount, asset, payee, to, safe } = payment;
  return `Pays ${formatAmount(amount, asset)} to ${payee ?? to}${safe ? " from a Safe" : ""}`;
}

/** Addresses are shown in full: a shortened one can be imitated, and any contract can call itself USDC. */
export function Effects({ calls }: { calls: CallDescription[] }): VNode {
  return (
    <ul class="list effects" aria-label="What it does">
      {effectsOf(calls).map((call, i) => (
        <li key={i}>
          <span class="tile">
            <Icon name={ICONS[call.kind]} />
          </span>
          <div class="grow">
            <strong>
              {effectInWords(call)
                .split(/(0x[0-9a-f]{40})\b/i)
                .map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part))}
            </strong>
            {call.payment && call.text.endsWith("through the escrow") && (
              <small>It is their first payment, so it waits in an escrow until they log in.</small>
            )}
            {call.payment?.asset.address && (
              <small>
                {call.payment.asset.symbol} is the contract <code>{call.payment.asset.address}</code>
              </small>
            )}
            {call.payment?.safe && (
              <small>
                The Safe is <code>{call.payment.safe}</code>
              </small>
            )}
            {call.warning && <Notice tone="warning">{sentence(call.warning)}</Notice>}
          </div>
        </li>
      ))}
    </ul>
  );
}
