import { createHash, randomBytes } from "node:crypto";
import type { LoIError } from "../../../client/errors";

export function refusal(task: Promise<unknown>) {
  return task.then(
    () => Promise.reject(new Error("it was not refused")),
    (error: LoIError) => error,
  );
}

export function someBlocks(count: number, size = 1000) {
  return Array.from({ length: count }, () => randomBytes(size)).map((bytes) => ({
    query: createHash("sha512").update(bytes).digest("hex"),
    bytes,
  }));
}

export function newLease() {
  const secret = randomBytes(32);
  return { secret, lease: createHash("sha256").update(secret).digest("hex") };
}

export const queriesOf = (blocks: { query: string }[]) => blocks.map(({ query }) => query).sort();
