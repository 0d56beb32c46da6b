/** Longer than the words in public endpoints' paths, and shorter than any hosted service's key. */
const KEY_IN_PATH = /[^/]{12}/;
const KEY_IN_HOST = /[0-9a-f]{20}/;

/** Whether a URL looks as if it held an API key or a password. It is a guess, so users can overrule it. */
export function mayHoldKey(url: string): boolean {
  const { username, password, hostname, pathname, search } = new URL(url);
  return Boolean(username || password || search) || KEY_IN_PATH.test(pathname) || KEY_IN_HOST.test(hostname);
}
