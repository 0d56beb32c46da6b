import { CardLogin, type Login } from "league-of-identity";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { z } from "zod";
import { useApp } from "../app/context";
import { useAction, useLoad } from "../app/hooks";
import type { Store } from "../session/store";
import { Button, download } from "../ui/button";
import { Await, Progress } from "../ui/feedback";
import { FileField, Form } from "../ui/fields";
import { readFile } from "../ui/files";
import { moment } from "../ui/format";
import { cardSchema } from "./stored";

/** Signing happens in another program, so the challenge outlives a reload. */
function waiting(store: Store): z.infer<typeof cardSchema> | undefined {
  const entry = store.read("card", cardSchema);
  return entry && entry.expiresAt > Date.now() ? entry : undefined;
}

/** The provider of a card login that is under way. */
export function waitingCard(store: Store): string | undefined {
  return waiting(store)?.provider;
}

export function CardStep({ provider, onLogin }: { provider: string; onLogin: (login: Login) => void }): VNode {
  const { network, store, file } = useApp();
  const [signed, setSigned] = useState<File>();
  const action = useAction();
  const started = useLoad(async () => {
    const entry = waiting(store);
    if (entry?.provider === provider) return CardLogin.resume(network, entry.saved);
    const login = await CardLogin.start(network, { provider });
    store.write("card", { version: 1, provider, expiresAt: login.expiresAt.getTime(), saved: login.save() });
    return login;
  }, [provider]);

  return (
    <Await loaded={started} what="the challenge">
      {(login) => (
        <ol class="steps">
          <li>
            <h2>Download the challenge</h2>
            <p class="muted">
              It says what signing it allows, and works in this browser until {moment(login.expiresAt)}.
            </p>
            <div class="row">
              <Button icon="download" onClick={() => download("challenge.json", login.challenge)}>
                Download challenge.json
              </Button>
            </div>
          </li>
          <li>
            <h2>Sign it in your card's app</h2>
            <p class="muted">
              {provider === "dic.ee"
                ? "In DigiDoc4, sign it alone in a new container (.asice)."
                : "Choose the format CAdES (.p7m), not PDF."}
            </p>
            {file.devnet && (
              <small>
                On this devnet, <code>loi card sign challenge.json</code> signs it with a made-up card.
              </small>
            )}
          </li>
          <li>
            <h2>Bring the signed file back</h2>
            <Form onSubmit={() => action.run(async () => onLogin(await login.finishFile(await readFile(signed))))}>
              <FileField label="Signed file" hint="The nodes see your card's certificate." onChange={setSigned} />
              <Progress action={action} />
              <Button submit kind="primary" busy={action.busy}>
                Log in
              </Button>
            </Form>
          </li>
        </ol>
      )}
    </Await>
  );
}
