// Italy's CAs, laid out as the real ones. Two roots have one name. No issuing CA names an OCSP responder, and the
// first names its own list in place of the root's. The lists' http addresses redirect.
import type { Express } from "express";
import { Authority } from "./authority";
import { caFields } from "./layouts";
import { serveCrl, serveOcsp } from "./serve";
import { Signer } from "./signer";

/** The addresses that certificates and redirects name. The routes are `/dic.it/` and the field's name. */
export interface ItalianAddresses {
  lists: string;
  movedLists: string;
  ocsp: string;
}

export interface ItalianCas {
  /** Of 2016 and of 2024. The first signs the one list that both name. */
  roots: [Authority, Authority];
  /** SUBCA1 and SUBCA002 under the first root, and SUBCA003 under the second. */
  issuing: [Authority, Authority, Authority];
}

export function serveItaly(app: Express, { lists, movedLists, ocsp }: ItalianAddresses): ItalianCas {
  const root = (): Authority =>
    new Authority(new Signer(caFields("dic.it", "root", 1)), { crlUrl: `${lists}/cierootca.crl` });
  const roots: ItalianCas["roots"] = [root(), root()];
  const issuingCa = (parent: Authority, name: string): Authority => {
    const crlUrl = `${lists}/cie${name.toLowerCase()}.crl`;
    const signer = parent.issue({ ...caFields("dic.it", name, 0), ...(name === "SUBCA1" && { crlUrl }) });
    const authority = new Authority(signer, { crlUrl, ocspUrl: ocsp });
    serveCrl(app, `/dic.it/movedLists/cie${name.toLowerCase()}.crl`, authority);
    return authority;
  };
  const [old, renewed] = roots;
  const issuing: ItalianCas["issuing"] = [
    issuingCa(old, "SUBCA1"),
    issuingCa(old, "SUBCA002"),
    issuingCa(renewed, "SUBCA003"),
  ];
  serveCrl(app, "/dic.it/movedLists/cierootca.crl", old);
  serveOcsp(app, "/dic.it/ocsp", ...issuing);
  app.get("/dic.it/lists/:name", ({ params }, response) => response.redirect(301, `${movedLists}/${params.name}`));
  return { roots, issuing };
}
