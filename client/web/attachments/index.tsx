// Attachments, for pages to use. Their scripts are large, so each part is fetched when it is first needed.
import type { Attachment } from "league-of-identity/fs";
import { lazy } from "../app/lazy";
import type { DaoView } from "../dao/view";

export const FilePicker = lazy(async () => (await import("./picker")).FilePicker);
export const ProposalFiles = lazy(async () => (await import("./proposal")).ProposalFiles);

/** Encrypts files to the DAO's readers and stores them, for a proposal that is about to be sent. */
export async function attachToProposal(
  view: DaoView,
  files: readonly File[],
  report: (step: string) => void,
): Promise<Attachment[]> {
  return files.length === 0 ? [] : (await import("./proposal")).attachToProposal(view, files, report);
}
