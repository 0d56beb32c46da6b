import { createPrivateKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { existsSync } from "node:fs";
import { hasCode, LoIError } from "../../client/errors";
import { readText, writeAtomically } from "./files";

/** The private key in a PEM file (PKCS #8), which is made on first use and never replaced. */
export function serverKey(path: string, type: "ed25519" | "ec"): KeyObject {
  if (!existsSync(path)) {
    const { privateKey } =
      type === "ec" ? generateKeyPairSync(type, { namedCurve: "P-256" }) : generateKeyPairSync(type);
    try {
      writeAtomically(path, privateKey.export({ type: "pkcs8", format: "pem" }), { secret: true });
    } catch (error) {
      if (!hasCode(error, "file_exists")) throw error;
    }
  }
  const pem = readText(path, "the key file").trim();
  try {
    const key = createPrivateKey(pem);
    if (key.asymmetricKeyType === type) return key;
  } catch {
    // Reported below, without the file's content.
  }
  throw new LoIError(
    "invalid_format",
    `${path} is not an unencrypted ${type === "ec" ? "P-256" : "Ed25519"} key in PEM`,
  );
}
