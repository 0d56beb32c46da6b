import type { Payee } from "league-of-identity/accounts";
import type { VNode } from "preact";
import { useApp } from "../app/context";
import { useLoad } from "../app/hooks";
import { providerName } from "../login/providers";
import { sentence } from "../ui/explain";
import { Notice } from "../ui/feedback";
import { Select, TextField } from "../ui/fields";
import { Facts } from "../ui/page";

export interface TypedPayee {
  text: string;
  provider: string;
}

export function nameOf({ to }: Payee): string {
  return typeof to === "string" ? to : to.subject;
}

export function PayeeFields({ value, onChange }: { value: TypedPayee; onChange: (value: TypedPayee) => void }): VNode {
  const { network } = useApp();
  const providers = (useLoad(() => network.providers(), []).value ?? [])
    .filter(({ method }) => method !== "wallet")
    .map(({ name }) => ({ value: name, label: providerName(name) }));
  return (
    <>
      <TextField
        label="To"
        hint="An email address, or a wallet's address."
        value={value.text}
        onChange={(text) => onChange({ ...value, text })}
      />
      {providers.length > 1 && !/^\s*0x[^@]*$/i.test(value.text) && (
        <Select
          label="Who logs in with"
          value={value.provider}
          options={providers}
          onChange={(provider) => onChange({ ...value, provider })}
        />
      )}
    </>
  );
}

/** The payee in full, to be checked before sending. */
export function PayeeFacts({ payee }: { payee: Payee }): VNode {
  const { to, warnings } = payee;
  return (
    <>
      <Facts
        facts={{
          To: <bdi class={typeof to === "string" ? "mono whole" : "whole"}>{nameOf(payee)}</bdi>,
          "Who logs in with": typeof to === "string" ? undefined : providerName(to.provider),
        }}
      />
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {sentence(warning)}
        </Notice>
      ))}
    </>
  );
}
