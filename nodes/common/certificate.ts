// Self-signed X.509 certificates, for servers that are known by their key. Node can read certificates, but not make them.
import { createPublicKey, randomBytes, sign, X509Certificate, type KeyObject } from "node:crypto";
import * as asn1 from "asn1js";

const OIDS = { ed25519: "1.3.101.112", ecdsaWithSha256: "1.2.840.10045.4.3.2", name: "2.5.4.3", altNames: "2.5.29.17" };

const sequence = (...value: asn1.AsnType[]): asn1.Sequence => new asn1.Sequence({ value });
const oid = (value: string): asn1.ObjectIdentifier => new asn1.ObjectIdentifier({ value });
const tagged = (tagNumber: number, inner: asn1.AsnType): asn1.Constructed =>
  new asn1.Constructed({ idBlock: { tagClass: 3, tagNumber }, value: [inner] });

/** In PEM, for an Ed25519 or a P-256 key. It is for one host name, cannot sign other certificates and does not expire. */
export function selfSigned(key: KeyObject, host: string): string {
  const edwards = key.asymmetricKeyType === "ed25519";
  const algorithm = sequence(oid(edwards ? OIDS.ed25519 : OIDS.ecdsaWithSha256));
  const name = sequence(new asn1.Set({ value: [sequence(oid(OIDS.name), new asn1.Utf8String({ value: host }))] }));
  const dnsName = new asn1.Primitive({ idBlock: { tagClass: 3, tagNumber: 2 }, valueHex: Buffer.from(host) });
  const body = sequence(
    tagged(0, new asn1.Integer({ value: 2 })),
    // The leading 1 keeps the serial number positive.
    new asn1.Integer({ valueHex: Buffer.concat([Buffer.of(1), randomBytes(15)]) }),
    algorithm,
    name,
    sequence(
      new asn1.UTCTime({ valueDate: new Date("2020-01-01T00:00:00Z") }),
      new asn1.GeneralizedTime({ value: "99991231235959Z" }),
    ),
    name,
    asn1.fromBER(createPublicKey(key).export({ type: "spki", format: "der" })).result,
    tagged(3, sequence(sequence(oid(OIDS.altNames), new asn1.OctetString({ valueHex: sequence(dnsName).toBER() })))),
  );
  const signature = sign(edwards ? null : "sha256", Buffer.from(body.toBER()), key);
  const whole = sequence(body, algorithm, new asn1.BitString({ valueHex: signature }));
  return new X509Certificate(Buffer.from(whole.toBER())).toString();
}
