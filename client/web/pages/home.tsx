import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useApp } from "../app/context";
import { useAction } from "../app/hooks";
import { loginLink, navigate } from "../app/route";
import { Directory } from "../dao/directory";
import { daoIn, daoLink, openDao } from "../dao/open";
import { Button } from "../ui/button";
import { Progress } from "../ui/feedback";
import { Form, TextField } from "../ui/fields";
import { Icon, type IconName } from "../ui/icon";
import { Card, Page, useTitle } from "../ui/page";

const PROMISES: [IconName, string, string][] = [
  ["mail", "Your login is all it takes", "Nothing to install, no password to keep, and the same on every device."],
  ["lock", "Private by design", "Only your group reads its proposals. Secret ballots are counted, never opened."],
  ["done", "What passes, happens", "A public contract counts one vote for each member, and makes the payments."],
];

export function HomePage(): VNode {
  const { session } = useApp();
  const create = (
    <a class="button" href="#/new">
      <Icon name="plus" />
      Create a DAO
    </a>
  );
  if (!session.identity) return <Welcome create={create} />;
  return (
    <Page title="Your DAOs" actions={create}>
      <Daos />
    </Page>
  );
}

function Welcome({ create }: { create: VNode }): VNode {
  useTitle("Welcome");
  return (
    <div class="page">
      <div class="hero">
        <h1>Decide together, with the login you already have</h1>
        <p class="lead">
          A DAO is a group that votes on its own money and rules. Join one with your work email. You need no wallet.
        </p>
        <div class="row">
          <a class="button primary" href={loginLink()}>
            Get started
            <Icon name="send" />
          </a>
          {create}
        </div>
      </div>
      <div class="grid promises">
        {PROMISES.map(([icon, title, text]) => (
          <div key={title}>
            <span class="tile">
              <Icon name={icon} />
            </span>
            <div>
              <h2>{title}</h2>
              <p class="muted">{text}</p>
            </div>
          </div>
        ))}
      </div>
      <Daos />
    </div>
  );
}

function Daos(): VNode {
  const app = useApp();
  const [typed, setTyped] = useState("");
  const action = useAction();
  const open = (): void =>
    action.run(async () => navigate(daoLink((await openDao(app, daoIn(typed) ?? typed)).address)));
  return (
    <div class="columns">
      <div class="stack">
        <Directory />
      </div>
      <Card>
        <Form onSubmit={open}>
          <TextField label="Open another DAO" placeholder="Its link or address" value={typed} onChange={setTyped} />
          <Progress action={action} />
          <Button submit busy={action.busy}>
            Open
          </Button>
        </Form>
      </Card>
    </div>
  );
}
