import type { ProfileContent } from "league-of-identity/attributes";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useApp } from "../app/context";
import { useAction } from "../app/hooks";
import { providerName } from "../login/providers";
import { Button } from "../ui/button";
import { Badge, Progress } from "../ui/feedback";
import { Form, TextField } from "../ui/fields";
import { Card } from "../ui/page";
import type { Change } from "./change";

export function Attributes({ content, change }: { content: ProfileContent; change: Change }): VNode {
  const { session } = useApp();
  const action = useAction();
  const [[name, setName], [value, setValue]] = [useState(""), useState("")];
  const save = (): void =>
    action.run(async () => {
      await change((profile) => profile.set(name, value));
      setName("");
      setValue("");
    });
  const fact = factName(session.identity?.subject ?? "");
  const attest = (as: string): void =>
    action.run(() => change(async (profile) => profile.set(as, { token: await session.token() })));
  const attestButton = fact && !session.identity?.anonymous && (
    <Button small icon="key" disabled={action.busy} onClick={() => attest(fact)}>
      Attest my {fact.replace("_", " ")}
    </Button>
  );
  return (
    <Card title="Attributes" actions={attestButton}>
      {content.attributes.length === 0 && <p class="muted">There are none yet. Add a name or an email address.</p>}
      <ul class="list">
        {content.attributes.map((attribute) => {
          const issuer = content.credentials.find(({ id }) => id === attribute.credential)?.issuer;
          const attester = attribute.identity ? providerName(attribute.identity.provider) : issuer;
          const remove = (): void => action.run(() => change((profile) => profile.delete(attribute.name)));
          return (
            <li key={attribute.name}>
              <div class="grow">
                <strong>
                  <bdi>{attribute.value}</bdi>
                </strong>
                <small>
                  {attribute.name}{" "}
                  {attester ? <Badge tone="success">Attested by {attester}</Badge> : <Badge>Your own word</Badge>}
                </small>
              </div>
              <Button small kind="quiet" label={`Delete ${attribute.name}`} disabled={action.busy} onClick={remove}>
                Delete
              </Button>
            </li>
          );
        })}
      </ul>
      <Form onSubmit={save}>
        <TextField
          label="Attribute"
          hint="An existing one is updated."
          placeholder="name"
          value={name}
          onChange={setName}
        />
        <TextField label="Value" value={value} onChange={setValue} />
        <Button submit kind="primary" busy={action.busy}>
          Save
        </Button>
      </Form>
      <Progress action={action} />
    </Card>
  );
}

/** OpenID Connect's name for what a subject shows. */
function factName(subject: string): string | undefined {
  if (/^\+\d+$/.test(subject)) return "phone_number";
  return /@.+\./.test(subject) ? "email" : undefined;
}
