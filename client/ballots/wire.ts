// What a client and a node say about a tally. A request names an election, and never holds a point.
import * as z from "zod";
import { addressField, wireHex } from "../encoding/fields";
import { TALLY_SHARE_BYTES } from "./share";

export const TALLY_PATH = "/v1/tally";

export const tallyRequestSchema = z.strictObject({
  epoch: z.int().min(1).max(0xffff_ffff),
  chainId: z.int().min(1),
  box: addressField,
  organiser: addressField,
  number: wireHex(32),
});
export type TallyRequest = z.infer<typeof tallyRequestSchema>;

export const tallyReplySchema = z.object({ share: wireHex(TALLY_SHARE_BYTES) });
export type TallyReply = z.infer<typeof tallyReplySchema>;
