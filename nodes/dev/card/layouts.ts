// Each country's certificates, laid out as on its real cards.
import { generateKeyPairSync } from "node:crypto";
import { USAGE } from "../../issuer/providers/card/certificate";
import { OID } from "../../issuer/providers/card/oids";
import { extension, generalizedTime, oid, sequence, set } from "./der";
import type { CardProvider, Person } from "./people";
import { DAY_MS, type CertificateFields, type KeyPair } from "./signer";

const rsa = (): KeyPair => generateKeyPairSync("rsa", { modulusLength: 2048 });
const p384 = (): KeyPair => generateKeyPairSync("ec", { namedCurve: "P-384" });

/** The policy of Italian cards' authentication certificates. */
const ITALIAN_CARD = "1.3.76.47.4";

/** In the name of every made-up CA. */
export const MADE_UP = "not for real use";

export function caFields(provider: CardProvider, role: string, pathLength: number): CertificateFields {
  const name: CertificateFields["name"] = [
    [OID.country, provider.slice(-2).toUpperCase()],
    [OID.commonName, `League of Identity test ${role}, ${MADE_UP}`],
  ];
  return { name, pathLength, notBefore: Date.now() - 3650 * DAY_MS };
}

export function layoutOf(provider: CardProvider, { name, born, codes, identifier }: Person): CertificateFields {
  const [given, code] = [name.toUpperCase(), codes[provider]];
  const subject = (serialNumber: string, commonName: string): CertificateFields["name"] => [
    [OID.country, provider.slice(-2).toUpperCase()],
    [OID.serialNumber, serialNumber],
    [OID.commonName, commonName],
  ];
  const usage = USAGE.nonRepudiation;
  switch (provider) {
    case "dic.it":
      return {
        name: subject(`IDCIT-CA0${born}AA`, `${code}/${identifier}`),
        keys: rsa(),
        purposes: [OID.clientAuth],
        extensions: [extension(OID.policies, sequence(sequence(oid(ITALIAN_CARD))))],
      };
    case "dic.ee":
      return { name: subject(`PNOEE-${code}`, `TEST,${given},${code}`), keys: p384(), usage };
    case "dic.be":
      return { name: subject(code, `${given} Test (Signature)`), keys: p384(), usage };
    case "dic.es": {
      const birth = sequence(oid(OID.dateOfBirth), set(generalizedTime(Date.UTC(born, 0, 1, 12))));
      const extensions = [extension(OID.directoryAttributes, sequence(birth))];
      return { name: subject(code, `TEST, ${given} (FIRMA)`), keys: rsa(), usage, extensions };
    }
  }
}
