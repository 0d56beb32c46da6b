import { checkAttachable } from "league-of-identity/fs";
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { useAction } from "../app/hooks";
import { Button } from "../ui/button";
import { ErrorNotice } from "../ui/feedback";
import { Icon } from "../ui/icon";
import "./attachments.css";
import { fileSize } from "./size";

export interface PickerProps {
  files: readonly File[];
  onChange: (files: File[]) => void;
}

const isSame = (a: File, b: File): boolean =>
  a.name === b.name && a.size === b.size && a.lastModified === b.lastModified;

/** Takes files that are chosen, or dropped anywhere: a drop beside it would make the browser leave the page. */
export function FilePicker({ files, onChange }: PickerProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [over, setOver] = useState(false);
  const adding = useAction();
  const add = (given: File[]): void =>
    adding.run(() => {
      const all = [...files, ...given.filter((file) => !files.some((other) => isSame(file, other)))];
      checkAttachable(all);
      onChange(all);
    });
  useLayoutEffect(() => {
    const listening = new AbortController();
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setOver(event.type === "dragover");
      if (event.type === "drop") add([...event.dataTransfer.files]);
    };
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, onDrag, { signal: listening.signal });
    return () => listening.abort();
  }, [files]);
  const onChosen = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    add([...(currentTarget.files ?? [])]);
    // Or choosing the same file again would change nothing.
    currentTarget.value = "";
  };
  return (
    <div class="stack">
      {files.length > 0 && (
        <ul class="list attachments" aria-label="Files to attach">
          {files.map((file) => (
            <li key={`${file.name} ${file.size} ${file.lastModified}`}>
              <Icon name="file" />
              <span class="grow">
                <bdi>{file.name}</bdi> <small>{fileSize(file.size)}</small>
              </span>
              <Button
                small
                kind="quiet"
                label={`Remove ${file.name}`}
                onClick={() => onChange(files.filter((other) => other !== file))}
              >
                Remove
              </Button>
            </li>
          ))}
        </ul>
      )}
      <div class={over ? "row drop over" : "row drop"}>
        <Button small icon="plus" onClick={() => input.current?.click()}>
          Attach files
        </Button>
        <small>or drop them here. They are encrypted, and are not kept with a draft.</small>
        <input ref={input} hidden multiple type="file" onChange={onChosen} />
      </div>
      <ErrorNotice error={adding.error} />
    </div>
  );
}
