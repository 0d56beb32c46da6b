// werift compares the other end's certificate with the fingerprint, but checks no signature of the DTLS handshake.
// A certificate is public, so anyone on the path, such as a TURN server, could show it with a key share of their own.
// This adds the checks of RFC 5246, sections 7.4.3 and 7.4.8.
import { verify, X509Certificate } from "node:crypto";
import type { DtlsSocket } from "werift";

const CERTIFICATE = 11;
const SERVER_KEY_EXCHANGE = 12;
const CERTIFICATE_VERIFY = 15;
const CLIENT_KEY_EXCHANGE = 16;
const WATCHED = [CERTIFICATE, SERVER_KEY_EXCHANGE, CERTIFICATE_VERIFY, CLIENT_KEY_EXCHANGE];
/** A signature follows its algorithm (2) and length (2). */
const SIGNATURE_AT = 4;

/** Call before the first packet. Once connected, the result tells whether the certificate's holder signed the key share. */
export function watchHandshake(socket: DtlsSocket, role: "client" | "server"): () => boolean {
  const seen = new Map<number, Buffer>();
  const handle = socket.onHandleHandshakes;
  // werift would take its keys from the last of two differing messages, so only the first reaches it.
  const isFirst = ({ msg_type: type, fragment }: { msg_type: number; fragment: Buffer }): boolean => {
    if (WATCHED.includes(type) && !seen.has(type)) seen.set(type, fragment);
    return seen.get(type)?.equals(fragment) ?? true;
  };
  socket.onHandleHandshakes = (messages) => handle(messages.filter(isFirst));

  return () => {
    try {
      const { signed, signature } = role === "client" ? serversProof(socket, seen) : clientsProof(socket, seen);
      return verify("sha256", signed, new X509Certificate(socket.remoteCertificate ?? "").publicKey, signature);
    } catch {
      return false;
    }
  };
}

interface Proof {
  signed: Buffer;
  signature: Buffer;
}

function required<T>(part: T | undefined): T {
  if (part === undefined) throw new RangeError("the handshake is incomplete");
  return part;
}

/** The server signs both random numbers and its share: curve (3) ‖ length (1) ‖ point. */
function serversProof({ cipher }: DtlsSocket, seen: Map<number, Buffer>): Proof {
  const message = required(seen.get(SERVER_KEY_EXCHANGE));
  const end = 4 + message.readUInt8(3);
  const randoms = [cipher.localRandom, cipher.remoteRandom].map((random) => required(random).serialize());
  required(cipher.masterSecret);
  return {
    signed: Buffer.concat([...randoms, message.subarray(0, end)]),
    signature: message.subarray(end + SIGNATURE_AT),
  };
}

/** The client signs all messages up to its share. */
function clientsProof({ dtls }: DtlsSocket, seen: Map<number, Buffer>): Proof {
  const messages = dtls.sortedHandshakeCache;
  const last = required(messages.find(({ msg_type: type }) => type === CLIENT_KEY_EXCHANGE));
  return {
    signed: Buffer.concat(messages.slice(0, messages.indexOf(last) + 1).map((message) => message.serialize())),
    signature: required(seen.get(CERTIFICATE_VERIFY)).subarray(SIGNATURE_AT),
  };
}
