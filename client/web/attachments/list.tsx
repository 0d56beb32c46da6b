import { safeFileName, type Attachment } from "league-of-identity/fs";
import type { VNode } from "preact";
import { useAction } from "../app/hooks";
import { Button, download } from "../ui/button";
import { ErrorNotice } from "../ui/feedback";
import { day } from "../ui/format";
import { Icon } from "../ui/icon";
import "./attachments.css";
import { fileSize, percent } from "./size";

type Open = (attachment: Attachment) => ReadableStream<Uint8Array>;

/** A file is only ever saved. Shown as a page, it would run with the app's keys in reach. */
export function AttachmentList({ attachments, open }: { attachments: readonly Attachment[]; open: Open }): VNode {
  return (
    <ul class="list attachments" aria-label="Attachments">
      {attachments.map((attachment, i) => (
        <Item key={i} attachment={attachment} open={open} />
      ))}
    </ul>
  );
}

function Item({ attachment, open }: { attachment: Attachment; open: Open }): VNode {
  const { size, expiresAt } = attachment;
  const name = safeFileName(attachment.name);
  const saving = useAction();
  const save = (): void =>
    saving.run(async (report) => {
      const [whole, reader] = [new Uint8Array(size), open(attachment).getReader()];
      for (let done = 0, next = await reader.read(); !next.done; next = await reader.read()) {
        whole.set(next.value, done);
        report(percent((done += next.value.length), size));
      }
      download(name, whole);
    });
  return (
    <li>
      <Icon name="file" />
      <span class="grow">
        <bdi>{name}</bdi>
        <small>
          {fileSize(size)}, kept until {day(new Date(expiresAt))}
        </small>
      </span>
      <Button small icon="download" label={`Download ${name}`} busy={saving.busy} onClick={save}>
        {saving.step ?? "Download"}
      </Button>
      <ErrorNotice error={saving.error} />
    </li>
  );
}
