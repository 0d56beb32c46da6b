// Identity cards: the credential is a challenge, signed with the card as a CMS file or in an ASiC-E container.
import { LoIError } from "../../../../client/errors";
import { cardCredentialSchema, readChallenge } from "../../../../client/login/card-challenge";
import { isZip, openContainer } from "../../../../client/login/card-container";
import { openSignedFile } from "../../../../client/login/card-file";
import { readCredential, type Provider, type ProviderContext } from "../provider";
import { readCertificates } from "./certificate-files";
import { Anchors, faultOf, type Chain } from "./chain";
import { readCmsSigners } from "./cms";
import { COUNTRIES } from "./countries";
import { Revocation } from "./revocation";
import type { CardSettings } from "./settings";
import type { Signatures } from "./signers";
import { attestationOf, holderOf } from "./subject";
import { checkTerms } from "./terms";
import { readXadesSigners } from "./xades";

export { cardSettingsSchema } from "./settings";

const withStatus = (status: number, codes: string[]): Record<string, number> =>
  Object.fromEntries(codes.map((code) => [code, status]));

/** HTTP statuses of this provider's own error codes. */
export const CARD_STATUSES: Record<string, number> = {
  ...withStatus(401, ["untrusted_card", "not_an_issuer", "invalid_card_signature", "content_changed"]),
  ...withStatus(401, ["card_expired", "card_not_yet_valid", "card_revoked", "issuer_revoked", "card_unknown"]),
  ...withStatus(403, ["wrong_key_usage", "wrong_card_policy", "wrong_country", "beyond_challenge", "age_not_met"]),
  ...withStatus(502, ["invalid_ocsp_answer", "stale_ocsp_answer", "invalid_crl", "stale_crl"]),
  revocation_unavailable: 503,
};

export function isCardProvider(name: string): boolean {
  return COUNTRIES.has(name);
}

export function cardProvider(settings: CardSettings, context: ProviderContext): Provider {
  const { name, now } = context;
  const country = COUNTRIES.get(name);
  if (!country) throw new LoIError("invalid_config", `a card provider is one of ${[...COUNTRIES.keys()].join(", ")}`);
  const listed = readCertificates(settings.anchors);
  if (!listed.every(({ isCa }) => isCa)) {
    throw new LoIError("invalid_config", `one of the anchors of ${name} is not the certificate of a CA`);
  }
  const anchors = new Anchors(listed);
  const revocation = new Revocation(settings, anchors, context, country.rootList);

  return {
    options: country.hasIdentifier ? ["anonymous", "age", "crossCountry"] : ["age", "crossCountry"],
    login: { type: "card" },
    async attest(claim) {
      const { signedFile } = readCredential(cardCredentialSchema, claim.credential);
      const bytes = Buffer.from(signedFile, "base64");
      const file = isZip(bytes)
        ? await readXadesSigners(await openContainer(bytes))
        : readCmsSigners(openSignedFile(bytes));
      const [chain, ...others] = signingCards(file, anchors, settings, now());
      checkTerms(readChallenge(file.content), claim, name, now());
      const holder = holderOf(chain[0], country);
      for (const [card] of others) {
        const { code, identifier } = holderOf(card, country);
        if (code === holder.code && identifier === holder.identifier) continue;
        throw new LoIError("several_signers", "the file is signed with several cards; sign the challenge with one");
      }
      const attestation = attestationOf(holder, country, claim.options);
      // Last, so that only a genuine card with a fresh challenge makes the node call out.
      for (const each of [chain, ...others]) await revocation.check(each);
      return attestation;
    },
  };
}

/** The chains of the cards that signed the file. A signer from outside the country's CAs is passed over. */
function signingCards(file: Signatures, anchors: Anchors, settings: CardSettings, now: number): [Chain, ...Chain[]] {
  const { signers, certificates } = file;
  const extra = settings.listedIssuersOnly ? [] : certificates;
  const [first, ...others] = signers.flatMap((signer) => {
    const chains = anchors.chainsOf(signer.certificate, extra);
    const faults = chains.map((chain) => faultOf(chain, now, settings.policies));
    const sound = chains.find((_chain, i) => !faults[i]);
    if (!sound && faults[0]) throw faults[0];
    if (sound) signer.check();
    return sound ? [sound] : [];
  });
  if (first) return [first, ...others];
  throw anchors.refusal(
    signers.map(({ certificate }) => certificate),
    extra,
  );
}
