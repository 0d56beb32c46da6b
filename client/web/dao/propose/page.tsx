import type { DaoFeature, Draft, Simulation } from "league-of-identity";
import type { ComponentType, VNode } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { useAction } from "../../app/hooks";
import { navigate } from "../../app/route";
import { FilePicker } from "../../attachments";
import { Button } from "../../ui/button";
import { Progress } from "../../ui/feedback";
import { Checkbox, Choices, Form, TextField } from "../../ui/fields";
import { Card, Page } from "../../ui/page";
import { NextStep } from "../next-step";
import { readerTokens } from "../reading";
import { isActive, type DaoView } from "../view";
import { draftOf, draftSchema, EMPTY_DRAFT, kindSchema, prefilled, type DraftForm } from "./draft";
import { CancelFields, MemberChanges, RuleChanges } from "./governance";
import { MoveFields, NftFields, PaymentFields, RefundFields } from "./money";
import type { FieldsProps } from "./props";
import { Review } from "./review";

interface Kind {
  label: string;
  Fields?: ComponentType<FieldsProps>;
  needs?: DaoFeature;
}

const KINDS: Record<DraftForm["kind"], Kind> = {
  decision: { label: "Record a decision" },
  payment: { label: "Pay someone", Fields: PaymentFields },
  nft: { label: "Send an NFT", Fields: NftFields },
  rules: { label: "Change the rules", Fields: RuleChanges },
  members: { label: "Change who belongs", Fields: MemberChanges, needs: "expelling" },
  cancel: { label: "Cancel a proposal", Fields: CancelFields, needs: "canceling" },
  refund: { label: "Take back a payment", Fields: RefundFields },
  move: { label: "Move the treasury", Fields: MoveFields },
};

export function ProposePage({ view, query }: { view: DaoView; query: URLSearchParams }): VNode {
  if (isActive(view)) return <Writing view={view} query={query} />;
  return (
    <Page narrow title="New proposal" back={{ href: view.href, label: view.dao.name }}>
      <Card title="Members write proposals">
        <NextStep view={view} />
      </Card>
    </Page>
  );
}

function Writing({ view, query }: { view: DaoView; query: URLSearchParams }): VNode {
  const { app, dao, href, status } = view;
  const entry = `draft:${dao.address}:${app.session.holder}`;
  const [form, setForm] = useState({ ...(app.store.read(entry, draftSchema) ?? EMPTY_DRAFT), ...prefilled(query) });
  const [files, setFiles] = useState<File[]>([]);
  const [reviewed, setReviewed] = useState<{ draft: Draft; simulation: Simulation }>();
  const [discarded, setDiscarded] = useState<DraftForm>();
  const [keeping, checking] = [useAction(), useAction()];
  const onChange = (changes: Partial<DraftForm>): void => setForm((last) => ({ ...last, ...changes }));
  const isEmpty = JSON.stringify(form) === JSON.stringify(EMPTY_DRAFT);
  useLayoutEffect(() => keeping.run(() => (isEmpty ? app.store.remove(entry) : app.store.write(entry, form))), [form]);
  // A reload must not fill in again what the member has changed since.
  useEffect(() => void (query.size > 0 && navigate(`${href}/propose`, { replace: true })), []);
  useEffect(() => scrollTo(0, 0), [reviewed]);

  if (reviewed) {
    const onSent = (): void => app.store.remove(entry);
    return <Review view={view} {...reviewed} files={files} onBack={() => setReviewed(undefined)} onSent={onSent} />;
  }
  const review = (): void =>
    checking.run(async (report) => {
      report("Trying it out…");
      const draft = await draftOf(form, dao, status);
      setReviewed({ draft, simulation: await dao.simulate(draft, { tokens: readerTokens(view) }) });
    });
  const discard = (): void => (setDiscarded(form), setForm(EMPTY_DRAFT));
  const kinds = kindSchema.options
    .map((value) => ({ value, ...KINDS[value] }))
    .filter(({ needs }) => !needs || !dao.lacks.includes(needs))
    .filter(({ value }) => value !== "refund" || app.file.accounts);
  const { Fields } = KINDS[form.kind];
  const mayBeSecret = app.file.ballotBox !== undefined && !dao.lacks.includes("secret ballots") && !status.allSecret;
  return (
    <Page narrow title="New proposal" back={{ href, label: dao.name }}>
      <Form onSubmit={review}>
        <Card>
          <TextField label="Title" value={form.title} onChange={(title) => onChange({ title })} />
          <TextField
            label="Text"
            hint="Optional. You can use Markdown: **bold**, lists, tables and links."
            optional
            rows={7}
            value={form.text}
            onChange={(text) => onChange({ text })}
          />
          {Boolean(app.file.hosts?.length) && <FilePicker files={files} onChange={setFiles} />}
        </Card>
        <Card>
          <Choices
            compact
            label="If it passes"
            options={kinds}
            value={form.kind}
            onChange={(kind) => onChange({ kind })}
          />
          {Fields && <Fields view={view} form={form} onChange={onChange} />}
        </Card>
        {mayBeSecret && (
          <Checkbox
            label="Make this vote secret"
            hint="Only the totals are ever shown. It then needs three ballots or more."
            value={form.secret}
            onChange={(secret) => onChange({ secret })}
          />
        )}
        <Progress action={checking} />
        <Progress action={keeping} />
        <div class="row end">
          {!isEmpty && keeping.error === undefined && <small class="grow">Draft kept in this browser</small>}
          {!isEmpty && <Button onClick={discard}>Discard</Button>}
          {isEmpty && discarded && <Button onClick={() => setForm(discarded)}>Undo</Button>}
          <Button submit kind="primary" busy={checking.busy}>
            Review
          </Button>
        </div>
      </Form>
    </Page>
  );
}
