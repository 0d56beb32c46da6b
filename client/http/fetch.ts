// Every outside HTTP call goes through here: TLS or loopback, a deadline, a size limit and no redirects.
import { printable } from "../encoding/text";
import { isLoopback, isSecureUrl } from "../encoding/url";
import { LoIError } from "../errors";

export type Fetch = (url: string, init?: RequestInit) => Promise<Response>;

export const DEFAULT_TIMEOUT_MS = 10_000;
export const MAX_REPLY_BYTES = 1024 * 1024;

export { isLoopback, isSecureUrl };

/** Refuses plain HTTP except on loopback. The error shows the host alone: a path may hold an API key. */
export function requireSecureUrl(url: string, what: string): void {
  if (isSecureUrl(url)) return;
  const shown = URL.canParse(url) ? ` (${printable(new URL(url).host)})` : "";
  throw new LoIError("insecure_url", `${what}${shown} must be an https address; plain http is for loopback only`);
}

export interface CallOptions extends Omit<RequestInit, "redirect"> {
  fetch?: Fetch;
  timeoutMs?: number;
  maxBytes?: number;
  /** For replies that are signed in their own right, such as OCSP answers and CRLs. */
  allowPlainHttp?: boolean;
}

export interface Reply {
  status: number;
  headers: Headers;
  body: Uint8Array;
  /** The body as JSON, or `undefined` if it is not JSON. */
  json(): unknown;
}

/** Makes one call and reads the whole reply. Throws `timeout`, `unreachable` or `too_large`, but not for a status. */
export async function call(url: string, what: string, options: CallOptions = {}): Promise<Reply> {
  const { fetch = globalThis.fetch, timeoutMs = DEFAULT_TIMEOUT_MS, maxBytes, allowPlainHttp, ...init } = options;
  if (!allowPlainHttp) requireSecureUrl(url, what);
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, timeoutMs);
  init.signal?.addEventListener("abort", abort);
  try {
    init.signal?.throwIfAborted();
    const response = await fetch(url, { ...init, redirect: "error", signal: stop.signal });
    const body = await readBody(response, maxBytes ?? MAX_REPLY_BYTES, what);
    return { status: response.status, headers: response.headers, body, json: () => jsonOf(body) };
  } catch (error) {
    if (error instanceof LoIError) throw error;
    if (init.signal?.aborted) throw new LoIError("cancelled", `the call to ${what} was cancelled`);
    if (stop.signal.aborted) throw new LoIError("timeout", `${what} did not answer within ${timeoutMs / 1000} s`);
    const code = (error as { cause?: { code?: unknown } }).cause?.code;
    throw new LoIError("unreachable", `${what} cannot be reached${typeof code === "string" ? ` (${code})` : ""}`);
  } finally {
    clearTimeout(timer);
    init.signal?.removeEventListener("abort", abort);
  }
}

async function readBody(response: Response, limit: number, what: string): Promise<Uint8Array> {
  const reader = response.body?.getReader();
  const chunks: Uint8Array[] = [];
  let total = 0;
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
    total += next.value.length;
    if (total > limit) {
      await reader?.cancel();
      throw new LoIError("too_large", `${what} sent more than ${limit} bytes`);
    }
    chunks.push(next.value);
  }
  const body = new Uint8Array(total);
  chunks.reduce((offset, chunk) => (body.set(chunk, offset), offset + chunk.length), 0);
  return body;
}

function jsonOf(body: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    return undefined;
  }
}
