// Does at a stand-in's login page what a person with a browser would.
import { LoIError } from "../../client/errors";
import { isLoopback } from "../../client/http/fetch";

const MAX_STEPS = 10;

/**
 * Follows a login from `url`, types `account` into the form,
 * and returns the address that the provider ends at, or what its last page gives to copy.
 */
export async function signInAs(account: string, url: string): Promise<string> {
  const { origin, hostname } = new URL(url);
  if (!isLoopback(hostname)) {
    throw new LoIError("not_a_devnet", `--dev-login works only with a devnet's provider, and ${hostname} is not one`);
  }
  const cookies = new Map<string, string>();
  let at = new URL(url);
  let form: URLSearchParams | undefined;
  for (let step = 0; step < MAX_STEPS; step++) {
    if (at.origin !== origin) return at.href;
    const response = await fetch(at, {
      method: form ? "POST" : "GET",
      body: form,
      headers: { cookie: [...cookies.values()].join("; ") },
      redirect: "manual",
      signal: AbortSignal.timeout(30_000),
    });
    for (const [pair = ""] of response.headers.getSetCookie().map((cookie) => cookie.split(";"))) {
      cookies.set(pair.slice(0, pair.indexOf("=")), pair);
    }
    const page = await response.text();
    const location = response.headers.get("location");
    if (!location && !response.ok) throw refusal(page, response.status);
    if (!location && response.headers.get("content-type")?.startsWith("text/plain")) return page;
    const link = /<a id="answer" href="(.*?)">/.exec(page)?.[1];
    if (link) return unescapeHtml(link);
    at = new URL(location ?? at, at);
    form = location ? undefined : filledIn(page, account);
  }
  throw new LoIError("login_refused", "the devnet's provider did not finish the login");
}

/** The page's form, with `account` typed into every field that is not hidden. */
function filledIn(page: string, account: string): URLSearchParams {
  const inputs = [...page.matchAll(/<input\b[^>]*\bname="(\w+)"[^>]*>/g)];
  const valueOf = (tag: string): string =>
    tag.includes('type="hidden"') ? unescapeHtml(/\bvalue="(.*?)"/.exec(tag)?.[1] ?? "") : account;
  return new URLSearchParams(inputs.map(([tag, name = ""]): [string, string] => [name, valueOf(tag)]));
}

function refusal(page: string, status: number): LoIError {
  const alert = /<p role="alert">(.*?)<\/p>/.exec(page)?.[1];
  const reason = alert && unescapeHtml(alert);
  return new LoIError("login_refused", `the devnet's provider refused the login: ${reason ?? `HTTP ${status}`}`);
}

function unescapeHtml(html: string): string {
  return html.replace(/&#(\d+);/g, (_entity, code) => String.fromCharCode(Number(code)));
}
