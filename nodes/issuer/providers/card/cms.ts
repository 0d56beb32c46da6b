// The signers of a CMS SignedData (RFC 5652, section 5).
import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { equalBytes } from "../../../../client/encoding/bytes";
import { LoIError } from "../../../../client/errors";
import { childrenOf, invalidFile, type SignedFile } from "../../../../client/login/card-file";
import { Certificate, sameName } from "./certificate";
import { OID } from "./oids";
import { digest, HASHES, isSignedBy } from "./signature";
import { contentChanged, notTheCards, otherCertificate, requireCounts, weakHash, type Signatures } from "./signers";

/** The signers whose certificates are in the file, and all of its certificates. No signature is checked yet. */
export function readCmsSigners({ signedData, content }: SignedFile): Signatures {
  const [, , encapsulated, ...rest] = childrenOf(signedData);
  const infos = childrenOf(rest.at(-1));
  const bag = childrenOf(rest.find(({ idBlock }) => idBlock.tagClass === 3 && idBlock.tagNumber === 0));
  requireCounts(bag.length, infos.length);
  try {
    if (new pki.EncapsulatedContentInfo({ schema: encapsulated }).eContentType !== OID.data) {
      throw invalidFile("does not hold plain data");
    }
    const certificates = bag.filter((each) => each instanceof asn1.Sequence).map((each) => new Certificate(each));
    const signers = infos.flatMap((schema) => {
      const info = new pki.SignerInfo({ schema });
      const certificate = certificates.find((each) => isNamedBy(each, info));
      return certificate ? [{ certificate, check: () => checkSigner(info, certificate, content) }] : [];
    });
    if (signers.length === 0) throw invalidFile("lacks a signer's certificate; sign again and include it");
    return { content, signers, certificates };
  } catch (error) {
    throw error instanceof LoIError ? error : invalidFile();
  }
}

function isNamedBy(certificate: Certificate, info: pki.SignerInfo): boolean {
  const sid = info.sid as pki.IssuerAndSerialNumber | asn1.Primitive;
  if (sid instanceof pki.IssuerAndSerialNumber) {
    const serial = sid.serialNumber.valueBlock.valueHexView;
    return equalBytes(serial, certificate.serial) && sameName(sid.issuer, certificate.fields.issuer);
  }
  const { keyIdentifier } = certificate;
  return keyIdentifier !== undefined && equalBytes(sid.valueBlock.valueHexView, keyIdentifier);
}

/** Checks that the signer signed exactly `content`. */
function checkSigner(info: pki.SignerInfo, certificate: Certificate, content: Uint8Array): void {
  const hash = HASHES.get(info.digestAlgorithm.algorithmId);
  if (!hash) throw weakHash();
  const { signedAttrs, signatureAlgorithm: algorithm } = info;
  // `encodedValue` is the attributes as they came, under the tag of a SET: encoding them again could change them.
  const data = signedAttrs ? new Uint8Array(signedAttrs.encodedValue) : content;
  if (!isSignedBy(certificate.key, { data, algorithm, hash, signature: info.signature.valueBlock.valueHexView })) {
    throw notTheCards();
  }
  if (!signedAttrs) return;

  const attribute = (oid: string): unknown => {
    const values = signedAttrs.attributes.flatMap(({ type, values }) => (type === oid ? (values as unknown[]) : []));
    if (values.length > 1) throw invalidFile("repeats a signed attribute");
    return values[0];
  };
  const type = attribute(OID.contentType);
  if (!(type instanceof asn1.ObjectIdentifier) || type.getValue() !== OID.data) {
    throw invalidFile("is not signed as plain data");
  }
  if (!holds(attribute(OID.messageDigest), digest(hash, content))) {
    throw contentChanged();
  }
  const names = { sha1: attribute(OID.signingCertificate), sha256: attribute(OID.signingCertificateV2) };
  for (const [defaultHash, name] of Object.entries(names)) {
    if (name && !isHashOf(certificate, name, defaultHash)) {
      throw otherCertificate();
    }
  }
}

function holds(value: unknown, bytes: Uint8Array): boolean {
  return value instanceof asn1.OctetString && equalBytes(value.valueBlock.valueHexView, bytes);
}

/** Reads the first ESSCertID of RFC 5035, which may name its hash before the value. */
function isHashOf(certificate: Certificate, signingCertificate: unknown, defaultHash: string): boolean {
  const [first, second] = childrenOf(childrenOf(childrenOf(signingCertificate)[0])[0]);
  const [algorithm] = childrenOf(first);
  const named = algorithm instanceof asn1.ObjectIdentifier;
  const hash = named ? HASHES.get(algorithm.getValue()) : defaultHash;
  return hash !== undefined && holds(named ? second : first, digest(hash, certificate.der));
}
