import type { ComponentChildren, VNode } from "preact";
import { useId } from "preact/hooks";

interface FieldProps<T> {
  label: string;
  hint?: ComponentChildren;
  value: T;
  onChange: (value: T) => void;
}

type Control = (attributes: { id: string; "aria-describedby"?: string }) => VNode;

function Field({ label, hint, children }: { label: string; hint?: ComponentChildren; children: Control }): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, "aria-describedby": hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export interface TextFieldProps extends FieldProps<string> {
  placeholder?: string;
  optional?: boolean;
  /** Makes it a text area. */
  rows?: number;
  /** For keys and addresses. */
  mono?: boolean;
  numeric?: boolean;
  readOnly?: boolean;
}

export function TextField(props: TextFieldProps): VNode {
  const { label, hint, value, onChange, placeholder, optional, rows, mono, numeric, readOnly } = props;
  const common = {
    value,
    placeholder,
    readOnly,
    required: !optional,
    class: mono ? "mono" : undefined,
    // Some browsers send text to a server to check its spelling.
    spellcheck: false,
    autocomplete: "off",
    onInput: (event: { currentTarget: { value: string } }) => onChange(event.currentTarget.value),
  };
  return (
    <Field label={label} hint={hint}>
      {(ids) =>
        rows ? (
          <textarea {...ids} {...common} rows={rows} />
        ) : (
          <input {...ids} {...common} type="text" autocapitalize="none" inputMode={numeric ? "decimal" : undefined} />
        )
      }
    </Field>
  );
}

export interface Option<T extends string> {
  value: T;
  label: string;
  detail?: string;
}

type OptionsProps<T extends string> = FieldProps<T> & { options: Option<T>[] };

export function Select<T extends string>({ label, hint, value, options, onChange }: OptionsProps<T>): VNode {
  return (
    <Field label={label} hint={hint}>
      {(ids) => (
        <select {...ids} value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
          {options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** Radio buttons, drawn as tiles. */
export function Choices<T extends string>(props: OptionsProps<T> & { inline?: boolean; compact?: boolean }): VNode {
  const { label, value, options, onChange, inline, compact } = props;
  const name = useId();
  return (
    <fieldset class={["choices", inline && "inline", compact && "compact"].filter(Boolean).join(" ")}>
      <legend>{label}</legend>
      {options.map((option) => (
        <label key={option.value}>
          <input type="radio" name={name} checked={option.value === value} onChange={() => onChange(option.value)} />
          <span>
            <strong>{option.label}</strong>
            {option.detail && <small>{option.detail}</small>}
          </span>
        </label>
      ))}
    </fieldset>
  );
}

export function Checkbox({ label, hint, value, onChange }: FieldProps<boolean>): VNode {
  return (
    <label class="checkbox">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.currentTarget.checked)} />
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

export function FileField({ label, hint, onChange }: Omit<FieldProps<File | undefined>, "value">): VNode {
  return (
    <Field label={label} hint={hint}>
      {(ids) => <input {...ids} type="file" required onChange={(event) => onChange(event.currentTarget.files?.[0])} />}
    </Field>
  );
}

export function Form({ onSubmit, children }: { onSubmit: () => void; children: ComponentChildren }): VNode {
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return (
    <form class="stack" onSubmit={submit}>
      {children}
    </form>
  );
}
