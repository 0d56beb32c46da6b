// What the two kinds of signed file have in common.
import { LoIError } from "../../../../client/errors";
import type { Certificate } from "./certificate";

export const MAX_CERTIFICATES = 16;
export const MAX_SIGNERS = 4;

export interface Signer {
  certificate: Certificate;
  /** Throws unless this certificate's key signed exactly the content. Call it only for a trusted certificate. */
  check(): void;
}

export interface Signatures {
  content: Uint8Array;
  signers: Signer[];
  /** All that the file has. */
  certificates: Certificate[];
}

export function requireCounts(certificates: number, signers: number): void {
  if (certificates <= MAX_CERTIFICATES && signers <= MAX_SIGNERS) return;
  const limits = `${MAX_CERTIFICATES} certificates or ${MAX_SIGNERS} signers`;
  throw new LoIError("too_large", `the signed file has more than ${limits}`);
}

export const weakHash = (): LoIError =>
  new LoIError("weak_algorithm", "the file must be signed with SHA-256, SHA-384 or SHA-512");

export const notTheCards = (): LoIError =>
  new LoIError("invalid_card_signature", "the file's signature is not the card's; sign the challenge again");

export const otherCertificate = (): LoIError =>
  new LoIError("invalid_card_signature", "the file was signed for another certificate than the one in it");

export const contentChanged = (): LoIError =>
  new LoIError("content_changed", "the file's content was changed after it was signed");
