import type { Identity } from "league-of-identity";
import { Changes } from "../app/changes";

/** What pages ask of the call bar, whose script may not be there yet. */
class Desk extends Changes {
  awake = false;
  /** Whom the visitor has just asked to call. */
  wanted?: Identity;
}

export const desk = new Desk();
