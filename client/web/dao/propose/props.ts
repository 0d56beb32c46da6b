import type { DaoView } from "../view";
import type { DraftForm } from "./draft";

/** What each part of the form is given. */
export interface FieldsProps {
  view: DaoView;
  form: DraftForm;
  onChange: (changes: Partial<DraftForm>) => void;
}
