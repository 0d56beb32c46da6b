import { formatAmount, LoIError, parseAmount, type Identity } from "league-of-identity";
import { readPayee, type Balance, type Payee } from "league-of-identity/accounts";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useApp } from "../app/context";
import { useAction, useLoad } from "../app/hooks";
import { providerName } from "../login/providers";
import { Button } from "../ui/button";
import { Dialog } from "../ui/dialog";
import { sentence } from "../ui/explain";
import { Notice, Progress } from "../ui/feedback";
import { Form, Select, TextField } from "../ui/fields";
import { Facts } from "../ui/page";
import { Act } from "./acting";
import { Amount } from "./amount";
import { PublicNotice } from "./payments";

interface SendProps {
  person: Identity;
  balance: Balance;
  claimed: boolean;
  onSent: (news: string) => void;
  onClose: () => void;
}

type Checked = Payee & { amount: bigint };

export function SendDialog({ person, balance: { asset, total }, claimed, onSent, onClose }: SendProps): VNode {
  const { network } = useApp();
  const offers = useLoad(() => network.providers(), []).value ?? [];
  const [typed, setTyped] = useState({ to: "", amount: "", provider: person.provider });
  const [checked, setChecked] = useState<Checked>();
  const action = useAction();
  const all = formatAmount(total, asset);
  const change = (name: keyof typeof typed) => (value: string) => setTyped({ ...typed, [name]: value });
  const providers = offers
    .filter(({ method }) => method !== "wallet")
    .map(({ name }) => ({ value: name, label: providerName(name) }));

  const check = (): void =>
    action.run(async () => {
      const amount = parseAmount(typed.amount, asset);
      if (amount === 0n || amount > total) throw new LoIError("invalid_amount", `send more than 0, and at most ${all}`);
      setChecked({ ...(await readPayee(network, typed.to, typed.provider)), amount });
    });

  if (checked) {
    const { to, amount, warnings } = checked;
    const name = typeof to === "string" ? to : to.subject;
    return (
      <Dialog title={`Send ${asset.symbol}`} onClose={onClose}>
        <Amount amount={amount} asset={asset} />
        <Facts
          facts={{
            To: <bdi class={typeof to === "string" ? "mono whole" : "whole"}>{name}</bdi>,
            "Who logs in with": typeof to === "string" ? undefined : providerName(to.provider),
          }}
        />
        {warnings.map((warning) => (
          <Notice key={warning} tone="warning">
            {sentence(warning)}
          </Notice>
        ))}
        <p class="muted">
          {typeof to === "string"
            ? "A payment to an address cannot be taken back."
            : "If they never use their wallet, you can take this back after 30 days."}
        </p>
        {!claimed && <PublicNotice />}
        <Act
          label="Send now"
          step="Sending…"
          act={(account) => account.send({ to, amount, asset: asset.address })}
          onDone={() => onSent(`You sent ${formatAmount(amount, asset)} to ${name}.`)}
          beside={<Button onClick={() => setChecked(undefined)}>Back</Button>}
        />
      </Dialog>
    );
  }
  return (
    <Dialog title={`Send ${asset.symbol}`} onClose={onClose}>
      <Form onSubmit={check}>
        <TextField
          label="To"
          hint="An email address, or a wallet's address."
          value={typed.to}
          onChange={change("to")}
        />
        {providers.length > 1 && !/^\s*0x[^@]*$/i.test(typed.to) && (
          <Select label="Who logs in with" value={typed.provider} options={providers} onChange={change("provider")} />
        )}
        <TextField
          numeric
          label={`Amount in ${asset.symbol}`}
          hint={`You have ${all}.`}
          value={typed.amount}
          onChange={change("amount")}
        />
        <Progress action={action} />
        <div class="row spread">
          <Button kind="quiet" onClick={() => change("amount")(typeable(all))}>
            Use all
          </Button>
          <div class="row">
            <Button onClick={onClose}>Cancel</Button>
            <Button submit kind="primary" busy={action.busy}>
              Review
            </Button>
          </div>
        </div>
      </Form>
    </Dialog>
  );
}

/** A formatted amount as it must be typed: with no commas, and never with the three decimals that look like thousands. */
function typeable(formatted: string): string {
  return formatted.replace(/,| .*/g, "").replace(/\.\d{3}$/, "$&0");
}
