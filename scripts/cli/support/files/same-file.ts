import { fstatSync, statSync, type BigIntStats } from "node:fs";

/** Whether two paths or open descriptors are one regular file, under whatever names. */
export function isSameFile(a: string | number, b: string | number): boolean {
  const [first, second] = [a, b].map(statsOf);
  return first?.isFile() === true && first.dev === second?.dev && first.ino === second.ino;
}

function statsOf(file: string | number): BigIntStats | undefined {
  try {
    return typeof file === "number" ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}
