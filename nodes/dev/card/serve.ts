import express, { type Express } from "express";
import type { Authority } from "./authority";

/** OCSPResponseStatus malformedRequest. */
const MALFORMED_REQUEST = Uint8Array.of(0x30, 3, 0x0a, 1, 1);

export function serveCrl(app: Express, path: string, authority: Authority): void {
  app.get(path, (_request, response) => void response.type("application/pkix-crl").send(authority.crl()));
}

/** One responder for several CAs. The first answers for a certificate that none of them issued. */
export function serveOcsp(app: Express, path: string, ...authorities: Authority[]): void {
  app.post(path, express.raw({ type: "application/ocsp-request" }), ({ body }, response) => {
    response.type("application/ocsp-response");
    try {
      const request = body as Uint8Array;
      response.send((authorities.find((each) => each.isAskedBy(request)) ?? authorities[0])?.answer(request));
    } catch {
      response.send(MALFORMED_REQUEST);
    }
  });
}
