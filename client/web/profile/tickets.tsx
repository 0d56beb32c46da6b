import type { ProfileContent } from "league-of-identity/attributes";
import { ZoneId } from "league-of-identity/names";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useApp } from "../app/context";
import { useAction } from "../app/hooks";
import { Button, CopyButton } from "../ui/button";
import { Progress } from "../ui/feedback";
import { Checkbox, Form, TextField } from "../ui/fields";
import { Card, Hex } from "../ui/page";
import type { Change } from "./change";

interface Props {
  content: ProfileContent;
  change: Change;
}

export function Tickets({ content, change }: Props): VNode {
  const action = useAction();
  return (
    <>
      <Card title="Who has which">
        <p class="muted">
          {content.tickets.length === 0
            ? "You share nothing with anyone."
            : "Each reads the present values. Revoking stops that, but cannot take back what was read."}
        </p>
        <ul class="list">
          {content.tickets.map(({ ticket, recipient, attributes }) => (
            <li key={ticket}>
              <div class="grow">
                <Hex value={recipient.toString()} what="the recipient's key" />
                <small>{attributes.join(", ") || "no attributes"}</small>
                <small class="hex">
                  Ticket <CopyButton text={ticket} what="the ticket" />
                </small>
              </div>
              <Button
                small
                kind="danger"
                busy={action.busy}
                onClick={() => action.run(() => change((profile) => profile.revoke(ticket)))}
              >
                Revoke
              </Button>
            </li>
          ))}
        </ul>
        <Progress action={action} />
      </Card>
      {content.attributes.length > 0 && <Share content={content} change={change} />}
    </>
  );
}

function Share({ content, change }: Props): VNode {
  const [{ session }, action] = [useApp(), useAction()];
  const [[recipient, setRecipient], [ticked, setTicked]] = [useState(""), useState<string[]>([])];
  const chosen = content.attributes.filter(({ name }) => ticked.includes(name));
  const share = (): void =>
    action.run(async () => {
      const zone = ZoneId.parse(recipient);
      const tokens = await Promise.all(chosen.flatMap(({ identity }) => (identity ? [session.tokenOf(identity)] : [])));
      await change((profile) =>
        profile.issue(
          zone,
          chosen.map(({ name }) => name),
          tokens,
        ),
      );
      setRecipient("");
      setTicked([]);
    });
  return (
    <Card title="Share">
      <Form onSubmit={share}>
        <TextField
          mono
          label="Recipient's key"
          hint="Afterwards, copy the ticket above and send it to them."
          value={recipient}
          onChange={setRecipient}
        />
        {content.attributes.map(({ name, credential }) => (
          <Checkbox
            key={name}
            label={name}
            hint={credential && "This reveals every claim of its credential."}
            value={ticked.includes(name)}
            onChange={(on) => setTicked(on ? [...ticked, name] : ticked.filter((each) => each !== name))}
          />
        ))}
        <Button submit kind="primary" busy={action.busy} disabled={chosen.length === 0}>
          Issue a ticket
        </Button>
      </Form>
      <Progress action={action} />
    </Card>
  );
}
