import { useFastCurve } from "league-of-identity";
import type { Hosts } from "league-of-identity/fs";
import type { Room } from "league-of-identity/rooms";
import { useEffect, useMemo, useState } from "preact/hooks";
import { useLoad, type Loaded } from "../app/hooks";

export interface OpenRoom {
  room: Room;
  hosts: Hosts;
  /** What keeps new messages from coming. */
  problem?: unknown;
  /** Draws the room again. */
  changed: () => void;
  reopen: () => void;
}

/** Opens a room and follows it, anew whenever `inputs` change, and closes its connections when the page is left. */
export function useRoom(
  connect: () => Hosts,
  open: (hosts: Hosts) => Promise<Room>,
  inputs: unknown[],
): Loaded<OpenRoom> {
  const hosts = useMemo(connect, inputs);
  useEffect(() => () => hosts.close(), [hosts]);
  // Each message takes two pairings to check.
  const loaded = useLoad(
    () =>
      useFastCurve().then(
        () => open(hosts),
        () => open(hosts),
      ),
    [hosts],
  );
  const { value: room, reload: reopen } = loaded;
  const [{ problem }, setState] = useState<{ problem?: unknown }>({});
  const changed = (): void => setState({});
  useEffect(() => {
    let wanted = true;
    const onError = (error: unknown): void => void (wanted && setState({ problem: error }));
    changed();
    room?.follow({ onMessage: changed, onDelete: changed, onError }).catch(onError);
    return () => {
      wanted = false;
      room?.close();
    };
  }, [room]);
  return { ...loaded, value: room && { room, hosts, problem, changed, reopen } };
}
