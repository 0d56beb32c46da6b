import type { Member } from "league-of-identity";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useAction, useLoad } from "../app/hooks";
import { Button } from "../ui/button";
import { Dialog } from "../ui/dialog";
import { Badge } from "../ui/feedback";
import { day } from "../ui/format";
import { Card } from "../ui/page";
import { useWallets } from "../wallet/wallets";
import { isRelayed, transact } from "./acting";
import { hasNameplate, isRenewable } from "./joining";
import { JoinForm, NextStep, Renew } from "./next-step";
import { Sending } from "./sending";
import { isActive, type DaoView } from "./view";
import { takesNameplates } from "./visit";

/** The visitor's place in the DAO, and the next step. */
export function Membership({ view }: { view: DaoView }): VNode {
  const { member } = view;
  if (member && isActive(view)) return <Active view={view} member={member} />;
  return (
    <Card title={member ? "Your membership" : "Take part"}>
      <NextStep view={view} />
    </Card>
  );
}

function Active({ view, member }: { view: DaoView; member: Member }): VNode {
  const { app, account, revision } = view;
  const wallets = useWallets();
  const [moving, setMoving] = useState(false);
  const naming = useAction();
  const unnamed = useLoad(async () => takesNameplates(view.dao) && !(await hasNameplate(view)), [], { revision }).value;
  const byWallet = account !== undefined && "id" in account;
  const showName = (): void =>
    naming.run(() => transact(view, async (dao, options) => dao.postNameplate(await app.session.token(), options)));
  return (
    <Card title="Your membership" actions={<Badge tone="success">Member</Badge>}>
      <p class="muted">
        Valid until {day(member.expiresAt)}.{" "}
        {byWallet ? "You vote with your wallet." : isRelayed(view) && "It renews when you log in here."}
      </p>
      {isRenewable(view) && <Renew view={view} />}
      {unnamed && (
        <>
          <Button small busy={naming.busy} onClick={showName}>
            Show my name to the others
          </Button>
          <small>They then know, for good, which public votes are yours.</small>
        </>
      )}
      {!isRenewable(view) && <Sending view={view} action={naming} />}
      {wallets.length > 0 && (
        <Button small onClick={() => setMoving(true)}>
          Change how I vote
        </Button>
      )}
      {moving && (
        <Dialog title="Change how you vote" onClose={() => setMoving(false)}>
          <JoinForm view={view} confirm="Move my membership" onDone={() => setMoving(false)} />
          <Button onClick={() => setMoving(false)}>Cancel</Button>
        </Dialog>
      )}
    </Card>
  );
}
