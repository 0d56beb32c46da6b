import type { VNode } from "preact";
import type { Action } from "../app/hooks";
import { Progress } from "../ui/feedback";
import { Checkbox } from "../ui/fields";
import { usePayer } from "../wallet/payer";
import { isRelayed, isRelayerRefusal } from "./acting";
import type { DaoView } from "./view";

/** How an action is going. Fees are mentioned only where the relayer does not pay them. */
export function Sending({ view, action }: { view: DaoView; action: Action }): VNode {
  const { app, visit, account } = view;
  const payer = usePayer();
  const [relayed, refused] = [isRelayed(view), isRelayerRefusal(action.error)];
  return (
    <>
      <Progress action={action} />
      {app.file.relayer && (refused || !relayed) && (
        <Checkbox
          label="Pay the fee myself"
          hint={relayed && "This takes a browser wallet with some ether. With none, tell whoever runs this site."}
          value={!relayed}
          onChange={(direct) => visit.accounts.setDirect(direct)}
        />
      )}
      {!relayed && !visit.accounts.has(account) && payer.field}
    </>
  );
}
