import { POLL_CAVEAT, type Room, type RoomMessage } from "league-of-identity/rooms";
import type { VNode } from "preact";
import { useAction, useLoad } from "../app/hooks";
import { Bar } from "../dao/parts";
import { ErrorNotice } from "../ui/feedback";
import { Icon } from "../ui/icon";
import { nameOf } from "./names";

const EVERY_MS = 10_000;

export function Poll({ room, poll, canAnswer }: { room: Room; poll: RoomMessage; canAnswer: boolean }): VNode {
  const { value: result, error, refresh } = useLoad(() => room.results(poll.id), [room], { everyMs: EVERY_MS });
  const action = useAction();
  const total = result?.options.reduce((sum, { voters }) => sum + voters.length, 0) ?? 0;
  return (
    <div class="poll" role="group" aria-label="Poll">
      {poll.options?.map((text, i) => {
        const voters = result?.options[i]?.voters;
        return (
          <button
            key={i}
            type="button"
            disabled={!canAnswer}
            aria-pressed={result?.own === i}
            onClick={() => action.run(() => room.answer(poll.id, i).then(refresh))}
          >
            <span>
              <bdi>{text}</bdi> {result?.own === i && <Icon name="check" />}
            </span>
            <strong>{voters?.length ?? "…"}</strong>
            <Bar share={(voters?.length ?? 0) / total} />
          </button>
        );
      })}
      {total > 0 && (
        <details>
          <summary>Who answered</summary>
          {result?.options.map(({ text, voters }) => (
            <p key={text}>
              <bdi>{text}</bdi>: {voters.map(nameOf).join(", ") || "no one"}
            </p>
          ))}
        </details>
      )}
      <small>
        {POLL_CAVEAT} {result?.partial && "The answers of a month that you cannot read are left out."}
      </small>
      <ErrorNotice error={action.error ?? error} />
    </div>
  );
}
