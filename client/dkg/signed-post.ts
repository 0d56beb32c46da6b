// Round keys and dealings end with their operator's EIP-191 signature. The contract knows the sender already, but an
// operator sees the contract through an RPC endpoint, which could otherwise put in keys or dealings of its own.
import { hexlify, verifyMessage, type Signer } from "ethers";
import { concat, parseBytes } from "../encoding/bytes";
import { labelOf, type Phase, type Post, type Round } from "./round";

export const SIGNATURE_BYTES = 65;

function isSigned(phase: Phase): boolean {
  return phase === "register" || phase === "deal";
}

/** What is posted for a message of `phase`. */
export async function signPost(round: Round, phase: Phase, body: Uint8Array, signer: Signer): Promise<Uint8Array> {
  if (!isSigned(phase)) return body;
  return concat(body, parseBytes(await signer.signMessage(concat(labelOf(round, phase), body)), "the signature"));
}

/** The message of a post, or nothing if it lacks its operator's signature. */
export function bodyOf(round: Round, { phase, operator, data }: Post): Uint8Array | undefined {
  if (!isSigned(phase)) return data;
  if (data.length < SIGNATURE_BYTES) return undefined;
  const [body, signature] = [data.slice(0, -SIGNATURE_BYTES), hexlify(data.slice(-SIGNATURE_BYTES))];
  try {
    return verifyMessage(concat(labelOf(round, phase), body), signature) === operator ? body : undefined;
  } catch {
    // ethers throws for 65 bytes that are no signature at all.
    return undefined;
  }
}
