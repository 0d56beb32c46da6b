import { createCipheriv, createDecipheriv, createSecretKey } from "node:crypto";
import { TAG_BYTES, type Cipher } from "../../../../client/files/payload";

const NAME = "chacha20-poly1305";
const OPTIONS = { authTagLength: TAG_BYTES };

/** OpenSSL's ChaCha20-Poly1305. */
export const nodeCipher: Cipher = (bytes) => {
  const key = createSecretKey(bytes);
  return {
    seal(nonce, plain) {
      const cipher = createCipheriv(NAME, key, nonce, OPTIONS);
      const sealed = cipher.update(plain);
      cipher.final();
      return [sealed, cipher.getAuthTag()];
    },
    open(nonce, sealed) {
      const cipher = createDecipheriv(NAME, key, nonce, OPTIONS).setAuthTag(sealed.subarray(-TAG_BYTES));
      const plain = cipher.update(sealed.subarray(0, -TAG_BYTES));
      // This is what checks the tag, so nothing is returned before it.
      cipher.final();
      return plain;
    },
  };
};
