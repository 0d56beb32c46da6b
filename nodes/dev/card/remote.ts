import { quote } from "../../../client/encoding/text";
import { LoIError } from "../../../client/errors";
import { callApi } from "../../../client/http/api";
import { cardCredentialSchema } from "../../../client/login/card-challenge";
import type { NetworkFile } from "../../../client/network/file";
import { CARD_PROVIDERS } from "./people";

/**
 * Has a running devnet sign `content` with a made-up card. `devnet` is that part of its network file.
 * The result is a .p7m file, or an .asice container if `containedAs` names the content in it.
 */
export async function signWithMadeUpCard(
  devnet: NetworkFile["devnet"],
  provider: string,
  holder: string,
  content: Uint8Array,
  containedAs?: string,
): Promise<Uint8Array> {
  if (!devnet?.cards) throw new LoIError("not_a_devnet", "made-up cards work on a devnet only; loi devnet starts one");
  if (!CARD_PROVIDERS.some((name) => name === provider)) {
    throw new LoIError(
      "unknown_provider",
      `the devnet has cards of ${CARD_PROVIDERS.join(", ")}, not ${quote(provider)}`,
    );
  }
  const body = { holder, containedAs, content: Buffer.from(content).toString("base64") };
  const url = `${devnet.cards}/${provider}/sign`;
  const { signedFile } = await callApi(url, "the devnet", cardCredentialSchema, { body, timeoutMs: 60_000 });
  return Buffer.from(signedFile, "base64");
}
