// Slack's incoming webhooks, which Mattermost, Rocket.Chat and Discord (at …/slack) copy. Whoever has the URL can
// post, so no message quotes it.
import { unwrapPasted } from "../../../client/encoding/text";
import { LoIError } from "../../../client/errors";
import { call, isSecureUrl } from "../../../client/http/fetch";
import { readText } from "../../../nodes/common/files";
import { existsSync } from "node:fs";
import { usageError } from "../support/output";

const MAX_URL_FILE_BYTES = 8192;

/** The URL of `--webhook` or `LOI_WEBHOOK`, each of which is a URL or the path of a file that holds one. */
export function webhookUrl(given: string | undefined = process.env.LOI_WEBHOOK || undefined): string | undefined {
  if (given === undefined) return undefined;
  const url = unwrapPasted(existsSync(given) ? readText(given, "the webhook's file", MAX_URL_FILE_BYTES) : given);
  if (isSecureUrl(url)) return url;
  throw usageError("the webhook must be an https URL (http on loopback), or a file that holds one");
}

/** Keeps outside text from being a link or a mention, such as `<!channel>` or `@everyone`. */
export function plainInChat(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("@", "@\u200b");
}

/** Throws `webhook_refused` if trying again will not help. */
export async function postToWebhook(url: string, text: string): Promise<void> {
  const headers = { "content-type": "application/json" };
  const { status } = await call(url, "the webhook", { method: "POST", headers, body: JSON.stringify({ text }) });
  if (status < 300) return;
  if (status >= 500 || status === 408 || status === 429) {
    throw new LoIError("unreachable", `the webhook answered HTTP ${status}`);
  }
  throw new LoIError("webhook_refused", `the webhook refused the message with HTTP ${status}; check its URL`);
}
