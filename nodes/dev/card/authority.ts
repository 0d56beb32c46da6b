// A test CA: it issues and revokes certificates, and writes OCSP answers and CRLs about them.
import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { OID } from "../../issuer/providers/card/oids";
import {
  encode,
  generalizedTime,
  integer,
  octets,
  oid,
  raw,
  sequence,
  tagged,
  taggedBytes,
  time,
  type Value,
} from "./der";
import { DAY_MS, Signer, type CertificateFields } from "./signer";

export interface Dates {
  thisUpdate?: number;
  nextUpdate?: number;
}

export class Authority {
  /** The time of revocation by serial number, or nothing for a certificate in good standing. */
  readonly #issued = new Map<bigint, number | undefined>();
  readonly responder: Signer;

  /** `sources` go into the certificates that it issues. */
  constructor(
    readonly signer: Signer,
    private readonly sources: Pick<CertificateFields, "ocspUrl" | "crlUrl"> = {},
  ) {
    this.responder = new Signer(
      { name: [[OID.commonName, "Test OCSP responder"]], purposes: [OID.ocspSigning] },
      signer,
    );
  }

  issue(fields: CertificateFields): Signer {
    const issued = new Signer({ ...this.sources, ...fields }, this.signer);
    this.#issued.set(issued.serial, undefined);
    return issued;
  }

  revoke({ serial }: Pick<Signer, "serial">): void {
    this.#issued.set(serial, Date.now());
  }

  crl({ thisUpdate = Date.now(), nextUpdate = thisUpdate + DAY_MS }: Dates = {}, ...extensions: Value[]): Uint8Array {
    const entries = [...this.#issued].flatMap(([serial, at]) => (at ? [sequence(integer(serial), time(at))] : []));
    const body = sequence(
      integer(1),
      this.signer.algorithm,
      this.signer.name,
      time(thisUpdate),
      time(nextUpdate),
      entries.length > 0 && new asn1.Sequence({ value: entries }),
      extensions.length > 0 && tagged(0, sequence(...extensions)),
    );
    return encode(this.signer.seal(body));
  }

  /** Whether an OCSP request is about a certificate that this CA issued. */
  isAskedBy(request: Uint8Array): boolean {
    const { requestList } = pki.OCSPRequest.fromBER(Uint8Array.from(request)).tbsRequest;
    return requestList.some(({ reqCert }) => this.#issued.has(reqCert.serialNumber.toBigInt()));
  }

  /** Throws if `request` is not an OCSP request. */
  answer(request: Uint8Array, dates: Dates = {}, responder: Signer = this.responder): Uint8Array {
    const { thisUpdate = Date.now(), nextUpdate = thisUpdate + DAY_MS } = dates;
    const { requestList, requestExtensions } = pki.OCSPRequest.fromBER(Uint8Array.from(request)).tbsRequest;
    const singles = requestList.map(({ reqCert }) =>
      sequence(
        reqCert.toSchema(),
        this.#statusOf(reqCert.serialNumber.toBigInt()),
        generalizedTime(thisUpdate),
        tagged(0, generalizedTime(nextUpdate)),
      ),
    );
    const nonce = requestExtensions?.find(({ extnID }) => extnID === OID.ocspNonce);
    const body = sequence(
      tagged(1, responder.name),
      generalizedTime(thisUpdate),
      sequence(...singles),
      nonce && tagged(1, sequence(nonce.toSchema())),
    );
    const basic = responder.seal(body, tagged(0, sequence(raw(responder.certificate))));
    const successful = new asn1.Enumerated({ value: 0 });
    return encode(sequence(successful, tagged(0, sequence(oid(OID.ocspBasic), octets(encode(basic))))));
  }

  #statusOf(serial: bigint): Value {
    const revokedAt = this.#issued.get(serial);
    if (revokedAt) return tagged(1, generalizedTime(revokedAt));
    return taggedBytes(this.#issued.has(serial) ? 0 : 2, new Uint8Array());
  }
}
