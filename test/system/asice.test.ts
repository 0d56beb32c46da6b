import { execFileSync } from "node:child_process";
import { createHash, X509Certificate } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import { ASICE_TYPE } from "../../client/login/card-container";
import { xadesSignature } from "../../nodes/dev/card/container";
import { layoutOf } from "../../nodes/dev/card/layouts";
import { findPerson } from "../../nodes/dev/card/people";
import { Signer } from "../../nodes/dev/card/signer";
import { C14N_10, C14N_11, EXCLUSIVE_C14N } from "../../nodes/issuer/providers/card/xml";
import { challenge, providerWith } from "../nodes/issuer/card/support";
import { rejects } from "../support/errors";
import { curve, opensslPki, RSA } from "./support/openssl-pki";

const CODE = "49501019992";
const XADES = "http://uri.etsi.org/01903/v1.3.2#";
const SHA256 = '<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>';

describe("containers that xmlsec signs and Info-ZIP packs", () => {
  const ssl = opensslPki();
  const run = (program: string, ...args: string[]) =>
    execFileSync(program, args, { cwd: ssl.path("."), stdio: "pipe" });
  const xmlsec = (action: string, ...args: string[]) =>
    run(
      "xmlsec1",
      action,
      "--id-attr:Id",
      `${XADES}:SignedProperties`,
      "--url-map:challenge.json",
      "challenge.json",
      ...args,
    );
  const logIn = (...flags: string[]) => {
    const file = run("zip", "-q", ...flags, "-", "mimetype", "challenge.json", "META-INF", "META-INF/signatures0.xml");
    return providerWith({ anchors: [ssl.path("root.pem")], revocation: "off" }, "dic.ee").subject(file);
  };

  before(() => {
    ssl.issue("root", {
      subject: "/C=EE/CN=Root",
      key: curve("P-521"),
      extensions: ["basicConstraints=critical,CA:TRUE"],
    });
    const subject = `/C=EE/CN=JÕEORG,MARI,${CODE}/serialNumber=PNOEE-${CODE}`;
    for (const [name, key] of Object.entries({ ec: curve("P-384"), rsa: RSA })) {
      ssl.issue(name, { subject, key, issuer: "root", extensions: ["keyUsage=critical,nonRepudiation"] });
    }
    mkdirSync(ssl.path("META-INF"));
    writeFileSync(ssl.path("mimetype"), ASICE_TYPE);
  });
  beforeEach(() => writeFileSync(ssl.path("challenge.json"), challenge({ provider: "dic.ee" })));

  function sign(card: string, method: string, c14n: string, { transform = true, inside = "", plain = false } = {}) {
    const hash = createHash("sha256")
      .update(new X509Certificate(readFileSync(ssl.path(`${card}.pem`))).raw)
      .digest("base64");
    const template = `<?xml version="1.0" encoding="UTF-8"?>
<asic:XAdESSignatures xmlns:asic="http://uri.etsi.org/02918/v1.2.1#" xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:xades="${XADES}">
  <ds:Signature Id="S0">
    <ds:SignedInfo>
      <ds:CanonicalizationMethod Algorithm="${c14n}">${inside}</ds:CanonicalizationMethod>
      <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#${method}"/>
      <ds:Reference URI="challenge.json" Id="S0-RefId0">${SHA256}<ds:DigestValue/></ds:Reference>
      <ds:Reference URI="#S0-SignedProperties" Type="http://uri.etsi.org/01903#SignedProperties">
        ${transform ? `<ds:Transforms><ds:Transform Algorithm="${c14n}">${inside}</ds:Transform></ds:Transforms>` : ""}
        ${SHA256}<ds:DigestValue/>
      </ds:Reference>
    </ds:SignedInfo>
    <ds:SignatureValue/>
    <ds:KeyInfo><ds:X509Data/></ds:KeyInfo>
    <ds:Object><xades:QualifyingProperties Target="#S0"><xades:SignedProperties Id="S0-SignedProperties">
      <xades:SignedSignatureProperties>
        <xades:SigningCertificate><xades:Cert><xades:CertDigest>${SHA256}<ds:DigestValue>${hash}</ds:DigestValue></xades:CertDigest></xades:Cert></xades:SigningCertificate>
        <xades:SignatureProductionPlace><!-- typed by the user --><xades:City>Võru &amp; "Põlva" &#13;</xades:City><xades:PostalCode/></xades:SignatureProductionPlace>
      </xades:SignedSignatureProperties>
    </xades:SignedProperties></xades:QualifyingProperties></ds:Object>
  </ds:Signature>
</asic:XAdESSignatures>`;
    writeFileSync(ssl.path("template.xml"), plain ? template.replace(/ds:|:ds\b/g, "") : template);
    xmlsec(
      "--sign",
      "--privkey-pem",
      `${card}.key,${card}.pem`,
      "--output",
      "META-INF/signatures0.xml",
      "template.xml",
    );
  }

  const prefixes = `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE_C14N}" PrefixList="asic"/>`;
  const forms: Record<string, Parameters<typeof sign>> = {
    "ECDSA P-384, as DigiDoc4 writes it": ["ec", "ecdsa-sha384", C14N_11],
    "RSA, as DigiDoc4 writes it": ["rsa", "rsa-sha256", C14N_11],
    "no transform, as its older versions write it": ["ec", "ecdsa-sha256", C14N_11, { transform: false }],
    "exclusive canonical XML": ["ec", "ecdsa-sha512", EXCLUSIVE_C14N],
    "exclusive canonical XML with a list of prefixes": ["rsa", "rsa-sha512", EXCLUSIVE_C14N, { inside: prefixes }],
    "a default namespace": ["rsa", "rsa-sha384", C14N_10, { plain: true }],
  };
  for (const [what, form] of Object.entries(forms)) {
    it(`accepts ${what}, for that challenge alone`, async () => {
      sign(...form);
      expect([await logIn(), await logIn("-0")]).to.deep.equal([CODE, CODE]);
      writeFileSync(ssl.path("challenge.json"), challenge({ provider: "dic.ee", month: "2024-01" }));
      await rejects(logIn(), "content_changed");
    });
  }

  it("has xmlsec verify what the devnet's cards sign", () => {
    for (const provider of ["dic.ee", "dic.it"] as const) {
      const card = new Signer(layoutOf(provider, findPerson("alice")));
      writeFileSync(ssl.path("made-up.pem"), card.keys.publicKey.export({ type: "spki", format: "pem" }));
      const verify = (content: Uint8Array) => {
        writeFileSync(ssl.path("made-up.xml"), xadesSignature(card, "challenge.json", content));
        xmlsec("--verify", "--pubkey-pem", "made-up.pem", "--enabled-key-data", "key-name", "made-up.xml");
      };
      verify(readFileSync(ssl.path("challenge.json")));
      expect(() => verify(Uint8Array.of(1))).to.throw(/FAIL/);
    }
  });
});
