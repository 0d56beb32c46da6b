import type { Profile } from "league-of-identity/attributes";

/** Makes one change to the profile, and shows the result. */
export type Change = (edit: (profile: Profile) => Promise<unknown>) => Promise<void>;
