import type { Draft, Simulation } from "league-of-identity";
import type { VNode } from "preact";
import { useAction } from "../../app/hooks";
import { navigate } from "../../app/route";
import { attachToProposal } from "../../attachments";
import { Button } from "../../ui/button";
import { sentence } from "../../ui/explain";
import { Notice } from "../../ui/feedback";
import { duration } from "../../ui/format";
import { Markdown } from "../../ui/markdown";
import { Card, Page } from "../../ui/page";
import { transact } from "../acting";
import { Effects } from "../effects";
import { readerTokens } from "../reading";
import { Sending } from "../sending";
import type { DaoView } from "../view";

export interface ReviewProps {
  view: DaoView;
  draft: Draft;
  files: File[];
  simulation: Simulation;
  onBack: () => void;
  onSent: () => void;
}

/** The proposal as others will see it, and what a trial of its calls showed. */
export function Review({ view, draft, files, simulation: { calls, warnings }, onBack, onSent }: ReviewProps): VNode {
  const { dao, href, status } = view;
  const action = useAction();
  const submit = (): void =>
    action.run(async (report) => {
      const attachments = await attachToProposal(view, files, report);
      report("Encrypting and sending…");
      const { number } = await transact(view, (acting, options) =>
        acting.propose({ ...draft, attachments }, { ...options, tokens: readerTokens(view) }),
      );
      onSent();
      navigate(`${href}/proposals/${number}`, { replace: true });
    });
  const readers = dao.readers === "domain" ? `people at ${dao.policy.suffix.slice(1)}` : "members";
  return (
    <Page narrow title="Review your proposal" lead="It cannot be edited once it is sent.">
      <Card title={draft.title}>
        {draft.text && <Markdown text={draft.text} />}
        {files.length > 0 && <p class="muted">Attached: {files.map(({ name }) => name).join(", ")}</p>}
      </Card>
      {calls.length > 0 && (
        <Card title="What it does if it passes">
          <Effects calls={calls} />
          {warnings.map(({ message }) => (
            <Notice key={message} tone="warning">
              {sentence(message)}
            </Notice>
          ))}
          {warnings.length === 0 && <Notice tone="success">Tried out: if it passed now, it would work.</Notice>}
        </Card>
      )}
      <Notice tone="neutral" icon="lock">
        Only {readers} can read the title{files.length > 0 ? ", the text and the files" : " and the text"}. What it pays
        or changes is public. The vote is {draft.secret || status.allSecret ? "secret" : "not secret"}, and lasts{" "}
        {duration(status.votingPeriod)}.
      </Notice>
      <Sending view={view} action={action} />
      <div class="row end">
        <Button disabled={action.busy} onClick={onBack}>
          Edit
        </Button>
        <Button kind="primary" busy={action.busy} onClick={submit}>
          {warnings.length > 0 ? "Submit anyway" : "Submit proposal"}
        </Button>
      </div>
    </Page>
  );
}
