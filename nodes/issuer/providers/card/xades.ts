// The XAdES signatures of an ASiC-E container (ETSI EN 319 132, on XML Signature 1.1).
// xml-crypto cannot follow a reference to another file, so it gives the canonical forms and the references are
// checked here. Against signature wrapping, whatever counts is read from the very bytes that were hashed.
import { constants, verify, type SigningOptions } from "node:crypto";
import { equalBytes } from "../../../../client/encoding/bytes";
import { LoIError } from "../../../../client/errors";
import type { Container } from "../../../../client/login/card-container";
import { invalidFile, parseAsn1 } from "../../../../client/login/card-file";
import { Certificate } from "./certificate";
import { digest } from "./signature";
import {
  contentChanged,
  notTheCards,
  otherCertificate,
  requireCounts,
  weakHash,
  type Signatures,
  type Signer,
} from "./signers";
import { allAt, base64In, canonicalForm, oneAt, parseXml } from "./xml";

const DIGESTS = new Map([
  ["http://www.w3.org/2001/04/xmlenc#sha256", "sha256"],
  ["http://www.w3.org/2001/04/xmldsig-more#sha384", "sha384"],
  ["http://www.w3.org/2001/04/xmlenc#sha512", "sha512"],
]);

const PSS = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST };

/** RFC 9231. ECDSA signatures are two plain numbers here, not DER. */
const METHODS = new Map<string, { hash: string; key: string; options?: SigningOptions }>();
for (const hash of DIGESTS.values()) {
  const options = { dsaEncoding: "ieee-p1363" } as const;
  METHODS.set(`http://www.w3.org/2001/04/xmldsig-more#ecdsa-${hash}`, { hash, key: "ec", options });
  METHODS.set(`http://www.w3.org/2001/04/xmldsig-more#rsa-${hash}`, { hash, key: "rsa" });
  METHODS.set(`http://www.w3.org/2007/05/xmldsig-more#${hash}-rsa-MGF1`, { hash, key: "rsa", options: PSS });
}

const PROPERTIES = "ds:Object/xades:QualifyingProperties";
const OWN_CERTIFICATES = "ds:KeyInfo/ds:X509Data/ds:X509Certificate";
const FURTHER_CERTIFICATES = `${PROPERTIES}/xades:UnsignedProperties/xades:UnsignedSignatureProperties/xades:CertificateValues/xades:EncapsulatedX509Certificate`;

/** The signers of a container, and all of its certificates. No signature is checked yet. */
export async function readXadesSigners(container: Container): Promise<Signatures> {
  try {
    requireCounts(0, container.signatureFiles.length);
    const roots = await Promise.all(container.signatureFiles.map(parseXml));
    roots.forEach(requireUniqueIds);
    const signatures = roots.flatMap((root) => allAt(root, "ds:Signature"));
    const encoded = signatures.flatMap((each) => [
      ...allAt(each, OWN_CERTIFICATES),
      ...allAt(each, FURTHER_CERTIFICATES),
    ]);
    requireCounts(encoded.length, signatures.length);
    if (signatures.length === 0) throw invalidFile("holds no XAdES signature; sign it before you save it");
    const signers = await Promise.all(signatures.map((signature) => readSigner(signature, container)));
    return { content: container.content, signers, certificates: encoded.map(certificateIn) };
  } catch (error) {
    throw error instanceof LoIError ? error : invalidFile();
  }
}

function certificateIn(element: Element): Certificate {
  return new Certificate(parseAsn1(base64In(element)));
}

function requireUniqueIds(root: Element): void {
  const ids = Array.from(root.getElementsByTagName("*"), (each) => each.getAttribute("Id")).filter(Boolean);
  if (new Set(ids).size < ids.length) throw invalidFile("gives one Id to two parts of its signature");
}

async function readSigner(signature: Element, { name, content }: Container): Promise<Signer> {
  const written = oneAt(signature, "ds:SignedInfo");
  const signedBytes = await canonicalForm(written, oneAt(written, "ds:CanonicalizationMethod"));
  const signedInfo = await parseXml(signedBytes);
  const properties = oneAt(signature, `${PROPERTIES}/xades:SignedProperties`);
  const references = allAt(signedInfo, "ds:Reference");
  const referenceTo = (uri: string): Element | undefined =>
    references.find((each) => decodeURIComponent(each.getAttribute("URI") ?? "") === uri);
  const [toContent, toProperties] = [referenceTo(name), referenceTo(`#${properties.getAttribute("Id")}`)];
  if (!toContent || !toProperties || toContent === toProperties || references.length > 2) {
    throw invalidFile("has a signature that is not for exactly its document and its own properties");
  }
  const [transform, ...further] = allAt(toProperties, "ds:Transforms/ds:Transform");
  if (further.length > 0 || allAt(toContent, "ds:Transforms").length > 0) {
    throw invalidFile("has a transform that is not supported");
  }
  const propertyBytes = await canonicalForm(properties, transform);
  const certificate = namedCertificate(signature, await parseXml(propertyBytes));
  const method = METHODS.get(oneAt(signedInfo, "ds:SignatureMethod").getAttribute("Algorithm") ?? "");
  const value = base64In(oneAt(signature, "ds:SignatureValue"));
  return {
    certificate,
    check() {
      if (!method) throw weakHash();
      const { key } = certificate;
      const fits = key?.asymmetricKeyType === method.key;
      if (!fits || !verify(method.hash, signedBytes, { key, ...method.options }, value)) throw notTheCards();
      if (!isDigestOf(propertyBytes, toProperties)) throw notTheCards();
      if (!isDigestOf(content, toContent)) throw contentChanged();
    },
  };
}

/** The certificate that the signed properties name. `KeyInfo` is not signed, and only supplies it. */
function namedCertificate(signature: Element, properties: Element): Certificate {
  const names = ["SigningCertificateV2", "SigningCertificate"].flatMap((form) =>
    allAt(properties, `xades:SignedSignatureProperties/xades:${form}/xades:Cert/xades:CertDigest`),
  );
  const named = allAt(signature, OWN_CERTIFICATES).find((each) =>
    names.some((name) => isDigestOf(base64In(each), name)),
  );
  if (named) return certificateIn(named);
  throw otherCertificate();
}

function isDigestOf(data: Uint8Array, parent: Element): boolean {
  const hash = DIGESTS.get(oneAt(parent, "ds:DigestMethod").getAttribute("Algorithm") ?? "");
  if (!hash) throw weakHash();
  return equalBytes(digest(hash, data), base64In(oneAt(parent, "ds:DigestValue")));
}
