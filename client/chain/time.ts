/** How many blocks an answer from behind a load balancer may lag. */
export const LAG_BLOCKS = 2;

/** Resolves after `ms`, or as soon as `signal` aborts. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", done);
      resolve();
    };
    const timer = setTimeout(done, signal?.aborted ? 0 : ms);
    signal?.addEventListener("abort", done);
  });
}

/** A pause that doubles with each try, counted from 0. */
export function backoff(tries: number, firstMs: number, longestMs: number): number {
  return Math.min(firstMs * 2 ** tries, longestMs);
}
