import { z } from "zod";
import { databaseField } from "../../common/database-field";

export interface PinSettings {
  /** A PostgreSQL URL, or the path of an SQLite file. */
  database: string;
  /** Anyone can ask for a pin, so their number is capped. */
  maxPins: number;
}

/** The `pins` part of a config file. */
export function pinSettingsSchema(folder: string): z.ZodType<PinSettings, Partial<PinSettings>> {
  return z.strictObject({
    database: databaseField(folder).prefault("pins.sqlite"),
    maxPins: z.int().min(1).default(5_000_000),
  });
}
