import { describeCall, iceConfiguration, Phone, type Call } from "league-of-identity/calls";
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { useApp, type App } from "../app/context";
import { useChanges } from "../app/hooks";
import { Avatar } from "../ui/avatar";
import { Button } from "../ui/button";
import { ErrorNotice } from "../ui/feedback";
import "./calls.css";
import { desk } from "./desk";
import { connect } from "../rooms/hosts";
import { openMedia } from "./media";
import { ring } from "./ring";

const RETRY_MS = 60_000;

/** Keeps a phone on while it is shown, and gives a function that fetches it. */
function usePhone(app: App, onChange: (call: Call) => void): () => Promise<Phone> {
  const [hosts] = useState(() => connect(app));
  const opening = useRef<Promise<Phone>>(undefined);
  const phone = (): Promise<Phone> =>
    (opening.current ??= Phone.open({
      hosts,
      mpk: app.network.mpk,
      as: (month) => app.session.token({ month }),
      openMedia: (events) => openMedia(iceConfiguration(app.file), events),
      onChange,
    }).catch((error: unknown) => {
      opening.current = undefined;
      throw error;
    }));
  useEffect(() => {
    // Why it is off is told only to someone who tries to call.
    const switchOn = (): void => void phone().catch(() => undefined);
    const timer = setInterval(switchOn, RETRY_MS);
    switchOn();
    return () => {
      clearInterval(timer);
      const closing = opening.current?.then((open) => open.close());
      void Promise.allSettled([closing]).then(() => hosts.close());
    };
  }, []);
  return phone;
}

export function CallBar(): VNode | null {
  const [call, setCall] = useState<Call>();
  const [error, setError] = useState<unknown>();
  const phone = usePhone(useApp(), (changed) => (setCall(changed), setError(changed.error)));
  const act = (task: (open: Phone) => void) => (): void => void phone().then(task).catch(setError);
  const phase = call?.phase ?? "ended";
  const engaged = phase !== "ended" && phase !== "incoming";

  const asked = useChanges(desk);
  useEffect(() => {
    const { wanted } = desk;
    desk.wanted = undefined;
    if (wanted) act((open) => open.dial(wanted))();
  }, [asked]);
  useEffect(() => (call && phase === "incoming" ? ring(describeCall(call)) : undefined), [phase]);
  useEffect(() => {
    if (!engaged) return;
    const leave = act((open) => open.hangUp());
    addEventListener("pagehide", leave);
    return () => removeEventListener("pagehide", leave);
  }, [engaged]);

  if (!call && error === undefined) return null;
  return (
    <section class={`call-bar ${phase}`} aria-label="Call">
      {call && <Avatar name={call.peer.name} />}
      <p class="grow" role="alert">
        {call && describeCall(call, `\u2068${call.peer.name}\u2069`)}
      </p>
      <div class="call-buttons">
        {phase === "incoming" && (
          <Button kind="primary" onClick={act((open) => open.accept())}>
            Accept
          </Button>
        )}
        {phase === "talking" && (
          <Button onClick={act((open) => open.hold(!call?.held))}>{call?.held ? "Resume" : "Hold"}</Button>
        )}
        {phase === "ended" ? (
          <Button key="close" onClick={() => (setCall(undefined), setError(undefined))}>
            Close
          </Button>
        ) : (
          <Button key="end" kind="danger" onClick={act((open) => open.hangUp())}>
            {engaged ? "Hang up" : "Decline"}
          </Button>
        )}
      </div>
      <ErrorNotice error={error} />
    </section>
  );
}
