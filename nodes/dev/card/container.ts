// Writes an .asice file as DigiDoc4 does, but with no timestamp or OCSP answer inside: nodes read neither.
// The XML is written in its canonical form, so that this shares no code with what checks it.
import { createHash, sign } from "node:crypto";
import { utf8 } from "../../../client/encoding/bytes";
import { ASICE_TYPE } from "../../../client/login/card-container";
import { escapeHtml } from "../../common/html";
import { C14N_11 } from "../../issuer/providers/card/xml";
import type { Signer } from "./signer";

const NAMESPACES = [
  'xmlns:asic="http://uri.etsi.org/02918/v1.2.1#"',
  'xmlns:ds="http://www.w3.org/2000/09/xmldsig#"',
  'xmlns:xades="http://uri.etsi.org/01903/v1.3.2#"',
].join(" ");

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64");
const lines = (bytes: Uint8Array): string => base64(bytes).replace(/.{64}/g, "$&\n");
const algorithm = (tag: string, uri: string): string => `<ds:${tag} Algorithm="${uri}"></ds:${tag}>`;

/** Alone, an element carries the namespaces that it inherits in the file. */
const canonical = (xml: string): Uint8Array => utf8(xml.replace(/^<[\w:]+/, `$& ${NAMESPACES}`));

function digestOf(data: Uint8Array): string {
  const value = createHash("sha256").update(data).digest("base64");
  return `${algorithm("DigestMethod", "http://www.w3.org/2001/04/xmlenc#sha256")}<ds:DigestValue>${value}</ds:DigestValue>`;
}

/** A signature file for the document `name`. `edit` can change `SignedInfo` before it is signed. */
export function xadesSignature(
  card: Signer,
  name: string,
  content: Uint8Array,
  edit = (xml: string): string => xml,
): string {
  const [kind, hash] = card.keys.publicKey.asymmetricKeyType === "rsa" ? ["rsa", "sha256"] : ["ecdsa", "sha384"];
  const properties = `<xades:SignedProperties Id="S0-SignedProperties">
  <xades:SignedSignatureProperties>
    <xades:SigningTime>${new Date().toISOString().replace(/\.\d+/, "")}</xades:SigningTime>
    <xades:SigningCertificateV2><xades:Cert><xades:CertDigest>${digestOf(card.certificate)}</xades:CertDigest></xades:Cert></xades:SigningCertificateV2>
  </xades:SignedSignatureProperties>
  <xades:SignedDataObjectProperties>
    <xades:DataObjectFormat ObjectReference="#S0-RefId0"><xades:MimeType>application/octet-stream</xades:MimeType></xades:DataObjectFormat>
  </xades:SignedDataObjectProperties>
</xades:SignedProperties>`;
  const signedInfo = edit(`<ds:SignedInfo>
  ${algorithm("CanonicalizationMethod", C14N_11)}
  ${algorithm("SignatureMethod", `http://www.w3.org/2001/04/xmldsig-more#${kind}-${hash}`)}
  <ds:Reference Id="S0-RefId0" URI="${encodeURIComponent(name)}">${digestOf(content)}</ds:Reference>
  <ds:Reference Id="S0-RefId1" Type="http://uri.etsi.org/01903#SignedProperties" URI="#S0-SignedProperties">
    <ds:Transforms>${algorithm("Transform", C14N_11)}</ds:Transforms>${digestOf(canonical(properties))}
  </ds:Reference>
</ds:SignedInfo>`);
  const value = sign(hash, canonical(signedInfo), { key: card.keys.privateKey, dsaEncoding: "ieee-p1363" });
  return `<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<asic:XAdESSignatures ${NAMESPACES}>
<ds:Signature Id="S0">
${signedInfo}
<ds:SignatureValue Id="S0-SIG">${lines(value)}</ds:SignatureValue>
<ds:KeyInfo><ds:X509Data><ds:X509Certificate>${lines(card.certificate)}</ds:X509Certificate></ds:X509Data></ds:KeyInfo>
<ds:Object><xades:QualifyingProperties Target="#S0">
${properties}
<xades:UnsignedProperties><xades:UnsignedSignatureProperties><xades:CertificateValues>
<xades:EncapsulatedX509Certificate Id="S0-CA-CERT">${lines((card.issuer ?? card).certificate)}</xades:EncapsulatedX509Certificate>
</xades:CertificateValues></xades:UnsignedSignatureProperties></xades:UnsignedProperties>
</xades:QualifyingProperties></ds:Object>
</ds:Signature>
</asic:XAdESSignatures>
`;
}

export async function packContainer(name: string, content: Uint8Array, signatures: string[]): Promise<Uint8Array> {
  const { zipSync } = await import("fflate");
  const manifest = `<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<manifest:manifest xmlns:manifest="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0" manifest:version="1.2">
  <manifest:file-entry manifest:full-path="/" manifest:media-type="${ASICE_TYPE}"/>
  <manifest:file-entry manifest:full-path="${escapeHtml(name)}" manifest:media-type="application/octet-stream"/>
</manifest:manifest>
`;
  return zipSync({
    mimetype: [utf8(ASICE_TYPE), { level: 0 }],
    "META-INF/manifest.xml": utf8(manifest),
    [name]: content,
    ...Object.fromEntries(signatures.map((xml, i) => [`META-INF/signatures${i}.xml`, utf8(xml)])),
  });
}
