// The PoC's signature C.E.F.A.z: a token blinded by r, and a Schnorr proof of r that covers the message.
//   C = r·MPK    E = r·g1    F = r·T    A = a·g1    z = a + c·r
//   valid if e(Q, C) = e(F, g2), e(E, MPK) = e(g1, C) and z·g1 = A + c·E
import { concat, parseBytes, toHex, utf8 } from "../encoding/bytes";
import { hasCode } from "../errors";
import type { Identity } from "../identity/identity";
import { curve, readPoint, type G1 } from "./curve";
import { messageBytes, type MasterKey, type Message } from "./master-key";
import { fieldsOf, hashToScalar } from "./poc-fields";
import { dottedSignature } from "./poc-output";
import { mod, ORDER, randomScalar } from "./scalar";
import type { Token } from "./token";

function challenge(e: G1, a: G1, message: Message, { subject }: Identity): bigint {
  const points = [e, a].map((point) => toHex(curve().g1.encode(point))).join(".");
  return hashToScalar(concat(utf8(`${points}.`), messageBytes(message), utf8(`.${subject}`)));
}

export function signPoc(token: Token, message: Message): string {
  const { g1, g2 } = curve();
  const [r, nonce] = [randomScalar(), randomScalar()];
  const [e, f, a] = [g1.multiply(g1.base, r), g1.multiply(token.point(), r), g1.multiply(g1.base, nonce)];
  const z = mod(nonce + challenge(e, a, message, token.identity) * r);
  const points = [g2.encode(g2.multiply(token.mpk.point(), r)), ...[e, f, a].map((point) => g1.encode(point))];
  return [...points.map(toHex), z.toString(16).padStart(64, "0")].join(".");
}

/** A malformed signature gives `false`. */
export function verifyPoc(mpk: MasterKey, identity: Identity, message: Message, signature: string): boolean {
  const backEnd = curve();
  const { g1, g2 } = backEnd;
  try {
    const [cHex = "", eHex = "", fHex = "", aHex = "", zHex = "", ...rest] = fieldsOf(
      dottedSignature(signature),
      "the signature",
    );
    const z = /^[0-9a-f]{1,64}$/i.test(zHex) ? BigInt(`0x${zHex}`) : ORDER;
    if (rest.length > 0 || z >= ORDER) return false;
    const read = (hex: string): G1 => readPoint(g1, parseBytes(hex, "a point"), "a point");
    const [c, e, f, a] = [readPoint(g2, parseBytes(cHex, "a point"), "a point"), read(eHex), read(fHex), read(aHex)];
    return (
      g1.equals(g1.multiplyPublic(g1.base, z), g1.add(a, g1.multiplyPublic(e, challenge(e, a, message, identity)))) &&
      backEnd.pairingsEqual(e, mpk.point(), g1.base, c) &&
      backEnd.pairingsEqual(backEnd.hashToG1(identity.toBytes()), c, f, g2.base)
    );
  } catch (error) {
    if (hasCode(error, "invalid_point", "invalid_encoding", "too_large")) return false;
    throw error;
  }
}
