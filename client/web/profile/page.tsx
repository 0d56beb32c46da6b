import type { Identity } from "league-of-identity";
import { Profile } from "league-of-identity/attributes";
import type { Ego } from "league-of-identity/names";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useApp } from "../app/context";
import { useAction, useLoad } from "../app/hooks";
import { Button } from "../ui/button";
import { Await, Empty, Progress } from "../ui/feedback";
import { Select } from "../ui/fields";
import { LoginNeeded } from "../ui/login-needed";
import { Card, Hex, Page } from "../ui/page";
import { usePayer } from "../wallet/payer";
import { Attributes } from "./attributes";
import type { Change } from "./change";
import { boardOf, createEgo, restoreEgos } from "./egos";
import { Tickets } from "./tickets";

export function ProfilePage(): VNode {
  const { identity } = useApp().session;
  return (
    <Page narrow title="Profile" lead="Facts about you, kept encrypted on the chain. You choose who reads which.">
      {identity ? <Restored identity={identity} /> : <LoginNeeded to="open your profile" />}
    </Page>
  );
}

function Restored({ identity }: { identity: Identity }): VNode {
  const app = useApp();
  const egos = useLoad(() => restoreEgos(app, identity), [identity.toString()]);
  const [chosen, choose] = useState<string>();
  return (
    <Await loaded={egos} what="your profile">
      {(all) => {
        const ego = all.find(({ name }) => name === chosen) ?? all[0];
        if (!ego) return <Create onCreated={egos.reload} />;
        const options = all.map(({ name }) => ({ value: name, label: name }));
        return (
          <>
            {all.length > 1 && <Select label="Ego" value={ego.name} options={options} onChange={choose} />}
            <Opened key={ego.name} ego={ego} />
          </>
        );
      }}
    </Await>
  );
}

function Create({ onCreated }: { onCreated: () => void }): VNode {
  const [app, payer, action] = [useApp(), usePayer(), useAction()];
  const create = (): void => action.run(async () => createEgo(app, await payer.signer()).then(onCreated));
  return (
    <Card>
      <Empty icon="person" title="You have no profile yet">
        Its key is stored on the chain, encrypted to your login, so logging in anywhere opens it. That your address has
        one becomes public; what it holds does not.
      </Empty>
      {payer.field}
      <Button kind="primary" busy={action.busy} disabled={!payer.available} onClick={create}>
        Create a profile
      </Button>
      <Progress action={action} />
    </Card>
  );
}

function Opened({ ego: { key } }: { ego: Ego }): VNode {
  const [app, payer] = [useApp(), usePayer()];
  const content = useLoad(() => new Profile(boardOf(app), key).read(), [key], { everyMs: 15_000 });
  // One change at a time, in all tabs: two that read the same profile would undo each other.
  const change: Change = async (edit) => {
    await navigator.locks.request("loi:profile", async () =>
      edit(new Profile(boardOf(app, await payer.signer()), key)),
    );
    content.reload();
  };
  return (
    <>
      <Await loaded={content} what="your attributes">
        {(loaded) => (
          <>
            <Attributes content={loaded} change={change} />
            <Tickets content={loaded} change={change} />
          </>
        )}
      </Await>
      <Card title="Key and fees">
        <p>
          Others know this profile as <Hex value={key.id.toString()} what="your zone key" />
        </p>
        {payer.field}
      </Card>
    </>
  );
}
