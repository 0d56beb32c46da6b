const UNITS: [pattern: RegExp, seconds: number][] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hours?)$/, 3600],
  [/^(d|days?)$/, 86400],
  [/^(w|weeks?)$/, 7 * 86400],
  [/^(a|y|years?)$/, 365 * 86400],
];

/** The seconds in `3600`, `1d`, `1h30m` or `2 weeks`, as zone files and gnunet-namestore write them. */
export function parseDuration(text: string): number | undefined {
  const duration = text.trim().toLowerCase();
  if (/^\d{1,10}$/.test(duration)) return Number(duration);
  if (!/^(\d{1,10} ?[a-z]+ ?){1,6}$/.test(duration)) return undefined;
  let total = 0;
  for (const [, count, unit = ""] of duration.matchAll(/(\d+) ?([a-z]+)/g)) {
    total += Number(count) * (UNITS.find(([pattern]) => pattern.test(unit))?.[1] ?? NaN);
  }
  return Number.isNaN(total) ? undefined : total;
}
