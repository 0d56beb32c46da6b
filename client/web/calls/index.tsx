// Calls, for pages to use. The phone's script is large, so it is fetched only once a page has shown.
import { Identity, type ListedMember } from "league-of-identity";
import type { ComponentType, VNode } from "preact";
import { useApp } from "../app/context";
import { useChanges, useLoad } from "../app/hooks";
import type { DaoView } from "../dao/view";
import "./button.css";
import { desk } from "./desk";

const HANDSET =
  "M5 4h4l1.5 4.5L8.3 10a11 11 0 0 0 5.7 5.7l1.5-2.2L20 15v4a1 1 0 0 1-1 1A15 15 0 0 1 4 5a1 1 0 0 1 1-1z";

export function wakePhone(): void {
  if (desk.awake) return;
  desk.awake = true;
  desk.notify();
}

/** Rings on every page, for whoever is logged in. */
export function Calls(): VNode | null {
  const { file, session } = useApp();
  useChanges(desk);
  const on = desk.awake && Boolean(file.hosts?.length) && session.holder !== "";
  const load = async (): Promise<{ CallBar?: ComponentType }> => (on ? import("./bar") : {});
  const CallBar = useLoad(load, [on]).value?.CallBar;
  return CallBar ? <CallBar key={session.holder} /> : null;
}

/** It rings the member's own address, also in a DAO of pseudonyms, so it needs their name. */
export function CallButton({ view, member }: { view: DaoView; member: ListedMember }): VNode | null {
  const { app, dao } = view;
  const { provider } = dao.policy;
  const { name, expelled, id } = member;
  if (!app.file.hosts?.length || !app.session.identity || expelled || id === view.member?.id) return null;
  if (name === undefined || !/^\+\d+$|@.+\./.test(name)) return null;
  const call = (): void => {
    desk.wanted = Identity.from({ provider, subject: name });
    desk.notify();
  };
  return (
    <button type="button" class="icon-button call-button" aria-label={`Call ${name}`} title="Call" onClick={call}>
      <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
        <path d={HANDSET} />
      </svg>
    </button>
  );
}
