import { requireOptionalPackages } from "../support/optional";
import type * as proposalFiles from "./proposal-files";

export function requireFilePackages(what: string): void {
  requireOptionalPackages(what, "nostr-tools", "pako", "twofish-ts", "ws");
}

export function loadProposalFiles(): typeof proposalFiles {
  requireFilePackages("an attachment");
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it loads optional packages
  return require("./proposal-files") as typeof proposalFiles;
}
