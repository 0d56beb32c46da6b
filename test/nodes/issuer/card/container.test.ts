import { constants, createHash, sign } from "node:crypto";
import { expect } from "chai";
import fc from "fast-check";
import { Zip, ZipDeflate } from "fflate";
import { concat, utf8 } from "../../../../client/encoding/bytes";
import { LoIError } from "../../../../client/errors";
import { ASICE_TYPE, MAX_ENTRIES, MAX_UNPACKED_BYTES } from "../../../../client/login/card-container";
import { packContainer, xadesSignature } from "../../../../nodes/dev/card/container";
import { layoutOf } from "../../../../nodes/dev/card/layouts";
import { findPerson } from "../../../../nodes/dev/card/people";
import { Signer } from "../../../../nodes/dev/card/signer";
import { canonicalForm, oneAt, parseXml } from "../../../../nodes/issuer/providers/card/xml";
import { rejects } from "../../../support/errors";
import { challenge, pemFile, testPki, type TestPki } from "./support";

const [NAME, SIGNATURE, CODE] = ["challenge.json", "META-INF/signatures0.xml", "49501019992"];
const sha256 = (data: Uint8Array) => createHash("sha256").update(data).digest("base64");
const part = (xml: string, tag: string) => RegExp(`<${tag}[ >].*</${tag}>`, "s").exec(xml)[0];

/** As a streaming writer packs: in this order, with any names, and with the sizes after the data. */
function zipOf(entries: [string, Uint8Array | string][]) {
  const chunks: Uint8Array[] = [];
  const zip = new Zip((_error, chunk) => chunks.push(chunk));
  for (const [name, data] of entries) {
    const entry = new ZipDeflate(name);
    zip.add(entry);
    entry.push(typeof data === "string" ? utf8(data) : data, true);
  }
  zip.end();
  return concat(...chunks);
}

describe("an ASiC-E container", () => {
  const layout = layoutOf("dic.ee", findPerson("alice"));
  let pki: TestPki, card: Signer, node: ReturnType<TestPki["node"]>;
  let content: Uint8Array, other: Uint8Array, xml: string;
  before(async () => {
    pki = await testPki();
    [card, node] = [pki.ca.issue(layout), pki.node({}, "dic.ee")];
    [content, other] = [challenge({ provider: "dic.ee" }), utf8("a contract that the holder once signed")];
    xml = xadesSignature(card, NAME, content);
  });
  after(() => pki.close());

  const subject = async (signatures: string | string[], name = NAME) =>
    node.subject(await packContainer(name, content, [signatures].flat()));
  const entries = (): [string, Uint8Array | string][] => [
    ["mimetype", ASICE_TYPE],
    [NAME, content],
    [SIGNATURE, xml],
  ];
  const signedWith = (edit: (info: string) => string) => xadesSignature(card, NAME, content, edit);

  it("logs in with ECDSA or RSA, under any name, with CRLF, and from a streaming writer", async () => {
    const rsa = pki.ca.issue({ ...layout, keys: layoutOf("dic.it", findPerson("alice")).keys });
    expect(await subject(xadesSignature(rsa, NAME, content))).to.equal(CODE);
    expect(await subject(xadesSignature(card, "väljakutse (1).json", content), "väljakutse (1).json")).to.equal(CODE);
    expect(await subject(`\ufeff${xml.replaceAll("\n", "\r\n")}`)).to.equal(CODE);
    expect(await node.subject(zipOf([...entries(), ["META-INF/", ""]]))).to.equal(CODE);
  });

  it("logs in with RSA-PSS", async () => {
    const rsa = pki.ca.issue({ ...layout, keys: layoutOf("dic.it", findPerson("alice")).keys });
    const text = xadesSignature(rsa, NAME, content).replace(
      /2001[^"]*rsa-sha256/,
      "2007/05/xmldsig-more#sha256-rsa-MGF1",
    );
    const signed = await canonicalForm(oneAt(await parseXml(utf8(text)), "ds:Signature/ds:SignedInfo"), undefined);
    const value = sign("sha256", signed, {
      key: rsa.keys.privateKey,
      padding: constants.RSA_PKCS1_PSS_PADDING,
      saltLength: 32,
    });
    expect(await subject(text.replace(/(?<=S0-SIG">)[^<]*/, value.toString("base64")))).to.equal(CODE);
  });

  it("brings its own issuing CA, and passes the checks of any card", async () => {
    const file = await packContainer(NAME, content, [xml]);
    expect(await pki.node({ anchors: [pemFile(pki.root.signer)] }, "dic.ee").subject(file)).to.equal(CODE);
    await rejects(node.attest(file, {}, { nonce: "cd".repeat(32) }), "wrong_nonce");
    await rejects(subject(xadesSignature(new Signer(layout), NAME, content)), "untrusted_card");
    const [revoked, bruno] = [pki.ca.issue(layout), pki.ca.issue(layoutOf("dic.ee", findPerson("bruno")))];
    pki.ca.revoke(revoked);
    await rejects(subject(xadesSignature(revoked, NAME, content)), "card_revoked");
    await rejects(subject([xml, xadesSignature(bruno, NAME, content)]), "several_signers");
  });

  it("refuses a change to the document, the properties, the certificate or the signature", async () => {
    const old = xadesSignature(card, NAME, other);
    await rejects(subject(old), "content_changed");
    await rejects(subject(old.replace(sha256(other), sha256(content))), "invalid_card_signature");
    await rejects(subject(xml.replace(/(?<=SigningTime>)20/, "19")), "invalid_card_signature");
    const twin = xadesSignature(pki.ca.issue(layout), NAME, content);
    await rejects(
      subject(xml.replace(part(xml, "ds:KeyInfo"), part(twin, "ds:KeyInfo"))),
      "invalid_card_signature",
      /another/,
    );
    await rejects(subject(xml.replace(/(?<=S0-SIG">)[^<]*/, "AAAA")), "invalid_card_signature");
  });

  it("is not fooled by signature wrapping", async () => {
    const old = xadesSignature(card, NAME, other);
    const [genuine, forged] = [old, xml].map((each) =>
      part(each, "ds:SignedInfo").replaceAll(/ Id="\w+-RefId\d"/g, each === old ? "$&" : ""),
    );
    const properties = part(old, "xades:SignedProperties");
    const cases: [string, string, RegExp?][] = [
      [old.replace(genuine, genuine + forged), "invalid_signed_file", /exactly one ds:SignedInfo/],
      [old.replace(genuine, forged + genuine), "invalid_signed_file", /exactly one ds:SignedInfo/],
      [old.replace(genuine, `${forged}<ds:Object>${genuine}</ds:Object>`), "invalid_card_signature"],
      [old.replace(sha256(other), `<!--${sha256(content)}-->${sha256(other)}`), "content_changed"],
      [xml.replace("<ds:Object>", `<ds:Object>${properties}`), "invalid_signed_file", /one Id to two/],
      [
        xml.replace('Properties Id="S0-', 'Properties Id="S1-').replace("<ds:Object>", `<ds:Object>${properties}`),
        "invalid_signed_file",
        /its own properties/,
      ],
      [xadesSignature(card, "another.json", content), "invalid_signed_file", /exactly its document/],
      [xml.replace('xmldsig#"', 'other#"'), "invalid_signed_file", /no XAdES signature/],
    ];
    for (const [text, code, message] of cases) await rejects(subject(text), code, message);
  });

  it("refuses further references, transforms and weak algorithms, though the card signed them", async () => {
    const transform = '<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xslt-19991116"></ds:Transform>';
    const cases: [string | RegExp, string, string][] = [
      ["</ds:SignedInfo>", '<ds:Reference URI="more.txt"></ds:Reference>$&', "invalid_signed_file"],
      [`URI="${NAME}">`, `$&<ds:Transforms>${transform}</ds:Transforms>`, "invalid_signed_file"],
      ["</ds:Transforms>", `${transform}$&`, "invalid_signed_file"],
      [/<ds:Transform .*?<\/ds:Transform>/, transform, "invalid_signed_file"],
      ["2001/04/xmlenc#sha256", "2000/09/xmldsig#sha1", "weak_algorithm"],
      ["ecdsa-sha384", "hmac-sha384", "weak_algorithm"],
    ];
    for (const [from, to, code] of cases) await rejects(subject(signedWith((info) => info.replace(from, to))), code);
  });

  it("refuses entities, broken XML and too much of it", async () => {
    const levels = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((n) => `<!ENTITY e${n} "${`&e${n - 1};`.repeat(10)}">`).join("");
    for (const declarations of [`<!ENTITY e0 "ha">${levels}`, '<!ENTITY e9 SYSTEM "absent.txt">']) {
      const text = xml.replace("?>", `?><!DOCTYPE a [${declarations}]>`).replace("<ds:Object>", "$&&e9;");
      await rejects(subject(text), "invalid_signed_file", /document type/);
    }
    await rejects(subject(xml.replace("<ds:Object>", "$&&e9;")), "invalid_signed_file", /well-formed/);
    await rejects(subject(xml.replace("<ds:Object>", `$&${"<a/>".repeat(2000)}`)), "too_large", /tags/);
    await rejects(subject(Array(5).fill(xml)), "too_large", /signers/);
  });

  it("refuses a zip bomb, whatever size it states", async () => {
    const bomb = Buffer.from(await packContainer(NAME, new Uint8Array(8 * MAX_UNPACKED_BYTES), [xml]));
    await rejects(node.attest(bomb), "too_large", /unpacks/);
    // The stated size stands 8 bytes before the name in an entry's own header.
    bomb.writeUInt32LE(100, bomb.indexOf(NAME) - 8);
    await rejects(node.attest(bomb), "too_large", /unpacks/);
    const many = Array.from({ length: MAX_ENTRIES }, (_, i): [string, string] => [`META-INF/${i}`, ""]);
    await rejects(node.attest(zipOf([...entries(), ...many])), "too_large", /entries/);
  });

  it("refuses duplicate entries, a second document, no signature and a plain zip file", async () => {
    await rejects(node.attest(zipOf([[NAME, other], ...entries()])), "invalid_signed_file", /two entries/);
    await rejects(node.attest(zipOf([...entries(), [SIGNATURE, xml]])), "invalid_signed_file", /two entries/);
    await rejects(node.attest(zipOf([...entries(), ["a.pdf", other]])), "invalid_signed_file", /no other document/);
    await rejects(node.attest(zipOf(entries().slice(0, 2))), "invalid_signed_file", /no XAdES/);
    await rejects(node.attest(zipOf(entries().slice(1))), "invalid_signed_file", /no ASiC-E/);
  });

  it("never fails, and never gives another subject, on a mutated file or signature", async () => {
    const file = await packContainer(NAME, content, [xml]);
    const mutation = fc.tuple(fc.nat(), fc.integer({ min: 0, max: 255 }), fc.nat(2));
    const property = fc.asyncProperty(mutation, async ([at, byte, kind]) => {
      const text = [...xml].with(at % xml.length, String.fromCharCode(byte)).join("");
      const bytes = kind === 0 ? file.with(at % file.length, byte) : file.subarray(0, at % file.length);
      const result = await (kind === 2 ? subject(text) : node.subject(bytes)).catch((error) => error);
      if (!(result instanceof LoIError)) expect(result).to.equal(CODE);
    });
    await fc.assert(property, { seed: 12, numRuns: 200 });
  });
});
