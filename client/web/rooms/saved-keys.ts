import { z } from "zod";

/** The rooms with a shared key that this browser has opened. */
export const savedKeysSchema = z.object({
  version: z.literal(1),
  rooms: z.array(z.object({ name: z.string(), key: z.string() })),
});

export type SavedRoom = z.infer<typeof savedKeysSchema>["rooms"][number];
