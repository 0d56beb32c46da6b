// Opens a .p7m file in any of the forms that signing programs save. Nothing here checks a signature.
import { base64nopad } from "@scure/base";
import * as asn1 from "asn1js";
import { concat } from "../encoding/bytes";
import { decodeText } from "../encoding/text";
import { LoIError } from "../errors";

export const MAX_SIGNED_FILE_BYTES = 128 * 1024;
/** Signed files inside one another, the outermost included. */
export const MAX_SIGNED_LAYERS = 4;
const MAX_BASE64_LAYERS = 2;
/** A signed file with a timestamp is about 20 deep. */
const ASN1_LIMITS = { maxDepth: 40, maxNodes: 10_000 };
const SIGNED_DATA = "1.2.840.113549.1.7.2";

export interface SignedFile {
  /** The innermost CMS SignedData: its signers are the ones who signed the content itself. */
  signedData: asn1.AsnType;
  content: Uint8Array;
}

function malformed(): LoIError {
  const advice = "sign the challenge as CAdES (.p7m) or ASiC-E (.asice), not PDF";
  return new LoIError("invalid_signed_file", `this is not a signed file; ${advice}`);
}

export function invalidFile(reason: string = "is damaged; sign the challenge again"): LoIError {
  return new LoIError("invalid_signed_file", `the signed file ${reason}`);
}

/** One BER value within the limits, or nothing if the bytes are not BER. */
export function parseAsn1(bytes: Uint8Array): asn1.AsnType | undefined {
  let parsed: asn1.FromBerResult;
  try {
    parsed = asn1.fromBER(bytes, { ...ASN1_LIMITS, parseEmbedded: false });
  } catch {
    // The library throws on some malformed times and strings.
    return undefined;
  }
  if (parsed.offset !== -1) return parsed.result;
  if (!/^Maximum ASN\.1 (nesting|node)/.test(parsed.result.error)) return undefined;
  const { maxDepth, maxNodes } = ASN1_LIMITS;
  throw new LoIError("too_nested", `the file's ASN.1 is more than ${maxDepth} deep or has more than ${maxNodes} parts`);
}

export function childrenOf(value: unknown): asn1.AsnType[] {
  const block = value as asn1.Constructed | undefined;
  return (block?.idBlock.isConstructed && block.valueBlock.value) || [];
}

/** The binary form of DER, BER, PEM or base64, or nothing if the bytes are none of them. */
export function unarmor(bytes: Uint8Array, layers: number = MAX_BASE64_LAYERS): Uint8Array | undefined {
  // Every file of interest is a SEQUENCE with a long or indefinite length.
  if (bytes[0] === 0x30 && (bytes[1] ?? 0) >= 0x80) return bytes;
  if (layers === 0) return undefined;
  try {
    const text = decodeText(bytes, "the file");
    const body = /-----BEGIN [A-Z0-9 #]{1,40}-----([^-]*)-----END/.exec(text)?.[1] ?? text;
    return unarmor(base64nopad.decode(body.replace(/\s+/g, "").replace(/={1,2}$/, "")), layers - 1);
  } catch {
    return undefined;
  }
}

/** A streamed file has its content in chunks. */
function octetsOf(value: asn1.AsnType | undefined): Uint8Array {
  if (!(value instanceof asn1.OctetString)) throw malformed();
  return value.idBlock.isConstructed ? concat(...childrenOf(value).map(octetsOf)) : value.valueBlock.valueHexView;
}

function openLayer(binary: Uint8Array): SignedFile {
  const [type, wrapper] = childrenOf(parseAsn1(binary));
  const [signedData] = childrenOf(wrapper);
  if (!(type instanceof asn1.ObjectIdentifier) || type.getValue() !== SIGNED_DATA || !signedData) throw malformed();
  const [contentType, content] = childrenOf(childrenOf(signedData)[2]);
  if (!contentType) throw malformed();
  if (!content) {
    throw new LoIError("detached_signature", "the signature is detached; sign again with the content attached (.p7m)");
  }
  return { signedData, content: octetsOf(childrenOf(content)[0]) };
}

export function requireSignedFileSize(file: Uint8Array): void {
  if (file.length > MAX_SIGNED_FILE_BYTES) {
    throw new LoIError("too_large", `the signed file is larger than ${MAX_SIGNED_FILE_BYTES} bytes`);
  }
}

export function openSignedFile(file: Uint8Array): SignedFile {
  requireSignedFileSize(file);
  let binary = unarmor(file);
  if (!binary) throw malformed();
  for (let layer = 1; layer <= MAX_SIGNED_LAYERS; layer++) {
    const opened = openLayer(binary);
    binary = unarmor(opened.content);
    if (!binary) return opened;
  }
  throw new LoIError("too_nested", `the file is signed more than ${MAX_SIGNED_LAYERS} times over; sign it once`);
}
