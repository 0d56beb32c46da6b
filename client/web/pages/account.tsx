import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useApp } from "../app/context";
import { useAction } from "../app/hooks";
import { navigate } from "../app/route";
import { hasStoredKeys } from "../dao/accounts";
import { providerName } from "../login/providers";
import { keptAtLogout, Leftovers } from "../money/leftovers";
import { Avatar } from "../ui/avatar";
import { Button } from "../ui/button";
import { Dialog } from "../ui/dialog";
import { Notice } from "../ui/feedback";
import { shortSubject } from "../ui/format";
import { Icon } from "../ui/icon";
import { LoginNeeded } from "../ui/login-needed";
import { Card, Page } from "../ui/page";

export function AccountPage(): VNode {
  const { session } = useApp();
  const [leaving, setLeaving] = useState(false);
  const { identity } = session;
  if (!identity) {
    return (
      <Page narrow title="Account">
        <LoginNeeded to="see your account" />
      </Page>
    );
  }
  return (
    <Page narrow title="Account">
      <Card>
        <div class="row nowrap">
          <Avatar large name={identity.subject} />
          <div class="grow">
            <h2>{shortSubject(identity.subject)}</h2>
            <small>{providerName(identity.provider)}</small>
          </div>
        </div>
        <div class="row">
          <a class="button" href="#/login?next=%23%2Faccount">
            Log in again
          </a>
          <Button kind="danger" onClick={() => setLeaving(true)}>
            Log out
          </Button>
        </div>
      </Card>
      <Card title="Tokens in this browser">
        <p class="muted">
          A token decrypts and signs for one identity in one month. Others are fetched as you need them.
        </p>
        <ul class="list">
          {session.identities.map((each) => (
            <li key={each.toString()}>
              <span class="tile">
                <Icon name="key" />
              </span>
              <div class="grow">
                <strong>
                  <bdi>{each.provider === "contract" ? "A DAO's proposals" : shortSubject(each.subject)}</bdi>
                </strong>
                <small>
                  {each.month.describe()} · {providerName(each.provider)}
                  {each.anonymous && " · anonymous"}
                  {each.minimum !== undefined && ` · at least ${each.minimum}`}
                </small>
              </div>
            </li>
          ))}
        </ul>
      </Card>
      {leaving && <LogOut onClose={() => setLeaving(false)} />}
    </Page>
  );
}

function LogOut({ onClose }: { onClose: () => void }): VNode {
  const app = useApp();
  const { session, store } = app;
  const action = useAction();
  const logOut = (): void =>
    action.run(async () => {
      const kept = await keptAtLogout(app);
      navigate("#/");
      session.logOut(kept);
    });
  return (
    <Dialog title="Log out?" onClose={onClose}>
      <p>This erases your login, your keys and your drafts from this browser.</p>
      <p class="muted">Your memberships, votes and money stay yours. Log in again, here or anywhere, to use them.</p>
      {hasStoredKeys(store) && (
        <Notice tone="warning">
          An earlier release made an account for you in this browser alone. If a DAO still uses it, you lose the votes
          that are open there now, so cast them first.
        </Notice>
      )}
      <Leftovers />
      <div class="row end">
        <Button onClick={onClose}>Cancel</Button>
        <Button kind="danger" busy={action.busy} onClick={logOut}>
          Log out and erase
        </Button>
      </div>
    </Dialog>
  );
}
