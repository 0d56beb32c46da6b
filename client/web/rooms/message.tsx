import { openAttachment } from "league-of-identity/fs";
import type { RoomMessage } from "league-of-identity/rooms";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../app/hooks";
import { AttachmentList } from "../attachments/list";
import { Avatar } from "../ui/avatar";
import { Button } from "../ui/button";
import { Dialog } from "../ui/dialog";
import { Badge, ErrorNotice } from "../ui/feedback";
import { moment } from "../ui/format";
import { Markdown } from "../ui/markdown";
import { nameOf, Quote } from "./names";
import { Poll } from "./poll";
import type { OpenRoom } from "./use-room";

export interface MessageProps {
  open: OpenRoom;
  message: RoomMessage;
  parent?: RoomMessage;
  /** Absent for someone who can only read. */
  onReply?: () => void;
}

export function Message({ open, message, parent, onReply }: MessageProps): VNode {
  const { sender, time, own, text, replyTo, attachments, options } = message;
  const [deleting, setDeleting] = useState(false);
  return (
    <article class="message">
      <Avatar name={nameOf(sender)} />
      <div class="grow">
        <div class="row">
          <strong>
            <bdi>{nameOf(sender)}</bdi>
          </strong>
          {sender.standing === "expelled" && <Badge tone="danger">Expelled</Badge>}
          <span class="meta">{moment(time)}</span>
          {onReply && (
            <button type="button" class="act" onClick={onReply}>
              Reply
            </button>
          )}
          {own && (
            <button type="button" class="act" onClick={() => setDeleting(true)}>
              Delete
            </button>
          )}
        </div>
        {replyTo && <Quote of={parent} />}
        {text && <Markdown text={text} />}
        {attachments.length > 0 && (
          <AttachmentList attachments={attachments} open={(each) => openAttachment(open.hosts, each)} />
        )}
        {options && <Poll room={open.room} poll={message} canAnswer={onReply !== undefined} />}
      </div>
      {deleting && <Deleting open={open} message={message} onClose={() => setDeleting(false)} />}
    </article>
  );
}

function Deleting({ open, message, onClose }: Pick<MessageProps, "open" | "message"> & { onClose: () => void }): VNode {
  const action = useAction();
  return (
    <Dialog title="Delete this message?" onClose={onClose}>
      <Quote of={message} />
      <p>It disappears for everyone. Those who have read it may have kept a copy.</p>
      <ErrorNotice error={action.error} />
      <div class="row end">
        <Button onClick={onClose}>Keep it</Button>
        <Button
          kind="danger"
          busy={action.busy}
          onClick={() => action.run(() => open.room.delete(message.id).then(open.changed))}
        >
          Delete it
        </Button>
      </div>
    </Dialog>
  );
}
