import { getBytes, id, type ContractTransaction } from "ethers";
import { LoIVerifier__factory } from "../../../client/abi/factories/contracts/crypto/LoIVerifier__factory";
import { signatureToEvm } from "../../../client/crypto/signature";
import { Identity } from "../../../client/identity/identity";
import { MONTH, type Bench } from "./bench";

const BATCH = 32;

export async function measureVerifier(bench: Bench): Promise<void> {
  const verifier = LoIVerifier__factory.connect(await bench.deployVerifier(), bench.provider);
  const batch = Array.from({ length: BATCH }, (_, i) => {
    const identity = Identity.from({ provider: "google", subject: `member${i}@oldcrypto.com`, month: MONTH });
    const digest = id(String(i));
    return {
      identity: identity.toBytes(),
      digest,
      signature: signatureToEvm(bench.tokenFor(identity).signDigest(digest)),
    };
  });
  const [one] = batch;
  if (
    !one ||
    !(await verifier.verifySignature(one.identity, one.digest, one.signature)) ||
    !(await verifier.verifyBatch(batch))
  ) {
    throw new Error("the verifier refused valid signatures");
  }
  /** What the receipt shows beyond the price of a transaction and of its data. */
  const execution = async (call: ContractTransaction): Promise<number> =>
    getBytes(call.data).reduce((gas, byte) => gas - (byte === 0 ? 4 : 16), (await bench.gasOf(call)) - 21_000);
  const single = await verifier.verifySignature.populateTransaction(one.identity, one.digest, one.signature);
  bench.record("verifySignature, execution", await execution(single), 133_000);
  const all = await execution(await verifier.verifyBatch.populateTransaction(batch));
  bench.record(`verifyBatch of ${BATCH}, execution per signature`, Math.ceil(all / BATCH), 42_000);
}
