// An identity such as facebook+google: every part must attest the same address, so no one company can get the token.
import { z } from "zod";
import { LoIError } from "../../../client/errors";
import { credentialSchema } from "../../../client/tokens/wire";
import { pinningOff, readCredential, refused, type Provider } from "./provider";

export const jointSettingsSchema = z.strictObject({ type: z.literal("joint") });

export function jointProvider(name: string, providers: ReadonlyMap<string, Provider>): Provider {
  const parts = [...providers].filter(([part]) => name.split("+").includes(part));
  const schema = z.strictObject({
    parts: z.strictObject(Object.fromEntries(name.split("+").map((part) => [part, credentialSchema]))),
  });
  if (parts.length < name.split("+").length)
    throw new LoIError("invalid_config", `${name} needs each of its providers`);
  const [listed, ...further] = parts.flatMap(([, { domains }]) => (domains ? [domains] : []));
  return {
    // No pseudonyms: one person can pair accounts in many ways, and so has no one lasting id.
    options: ["group"],
    login: { type: "joint" },
    domains: listed?.filter((domain) => further.every((each) => each.includes(domain))),
    pinning: parts.some(([, provider]) => provider.pinning),
    async attest(claim) {
      const credentials = readCredential(schema, claim.credential).parts;
      const [first, ...others] = await Promise.all(
        parts.map(([part, provider]) =>
          provider.attest({
            ...claim,
            credential: credentials[part] ?? {},
            pinned: provider.pinning ? claim.pinned : () => Promise.reject(pinningOff(part)),
          }),
        ),
      );
      if (first?.email === undefined || others.some(({ email }) => email !== first.email)) {
        throw refused("the accounts do not have the same email address");
      }
      return { subject: first.subject };
    },
  };
}
