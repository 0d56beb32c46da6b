// What nodes publish for the logins that are not OpenID Connect.
import { z, type ZodType } from "zod";
import { secureUrlField } from "../encoding/fields";
import { LoIError } from "../errors";
import type { NetworkView } from "../network/view";

export const nintendoLoginSettingsSchema = z.object({
  type: z.literal("nintendo"),
  issuer: secureUrlField,
  clientId: z.string().regex(/^[0-9a-f]{16}$/),
});
export type NintendoLoginSettings = z.infer<typeof nintendoLoginSettingsSchema>;

export const walletLoginSettingsSchema = z.object({
  type: z.literal("wallet"),
  /** The domain that programs other than web pages sign for. */
  domain: z.string(),
  chainIds: z.tuple([z.int()], z.int()),
});
export type WalletLoginSettings = z.infer<typeof walletLoginSettingsSchema>;

export const accessTokenLoginSettingsSchema = z.object({
  type: z.literal("accessToken"),
  tokenPage: secureUrlField.optional(),
});
export type AccessTokenLoginSettings = z.infer<typeof accessTokenLoginSettingsSchema>;

/** The settings of a provider, which must be of the kind that `schema` reads. `kind` is such as "a wallet". */
export async function settingsOf<T>(
  network: NetworkView,
  provider: string,
  schema: ZodType<T>,
  kind: string,
): Promise<T> {
  const settings = schema.safeParse(await network.loginSettings(provider)).data;
  if (!settings) throw new LoIError("unsupported_login", `${provider} does not take a login with ${kind}`);
  return settings;
}
