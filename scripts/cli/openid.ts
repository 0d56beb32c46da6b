import type { Command } from "commander";
import { LoIError } from "../../client/errors";
import { requireSecureUrl } from "../../client/http/fetch";
import { createLogger } from "../../nodes/common/log";
import { readPassphrase } from "../../nodes/common/passphrase";
import { passphrasePath } from "../../nodes/openid/secrets";
import type * as server from "../../nodes/openid/server";
import { addBoardOptions, homeStore, payingBoard, type BoardFlags } from "./ego/context";
import { withExamples } from "./support/examples";
import { homePath } from "./support/home";
import { masterKeyOf, requireKeptToken } from "./support/keys";
import { requireOptionalPackages } from "./support/optional";
import { note, usageError } from "./support/output";
import { runUntilStopped } from "./support/service";
import { integer } from "./support/values";

const SECRET_VARIABLE = "LOI_OIDC_CLIENT_SECRET";

interface Flags extends BoardFlags {
  port: number;
  origin?: string;
  clientSecretFile?: string;
  hs512?: boolean;
  trustIssuer?: string[];
}

export function define(command: Command): void {
  addBoardOptions(command)
    .option("--port <port>", "the port on loopback; 0 picks a free one", integer("--port", 0, 65535), 7776)
    .option("--origin <url>", "the https address of a proxy in front of it")
    .option("--client-secret-file <file>", `lets sites use this secret in place of PKCE (default: $${SECRET_VARIABLE})`)
    .option("--hs512", "sign ID tokens with the client secret, not with the published key")
    .option("--trust-issuer <url...>", "issuers whose JWTs make an email address or a phone number verified")
    .action(run);
  withExamples(command, "loi openid --port 7776");
}

function clientSecretOf({ clientSecretFile, hs512 }: Flags): string | undefined {
  if (clientSecretFile === undefined && !process.env[SECRET_VARIABLE]) {
    if (hs512) throw usageError(`--hs512 needs --client-secret-file or ${SECRET_VARIABLE}`);
    return undefined;
  }
  const secret = readPassphrase(clientSecretFile, SECRET_VARIABLE, "a site");
  const least = hs512 ? 64 : 16;
  if (secret.length >= least && /^[\x21-\x7e]+$/.test(secret)) return secret;
  throw new LoIError("invalid_config", `the client secret must be at least ${least} ASCII characters, with no spaces`);
}

async function run(flags: Flags): Promise<void> {
  requireOptionalPackages("loi openid", "oidc-provider");
  const { port, hs512, trustIssuer: trustedIssuers = [] } = flags;
  if (flags.origin !== undefined) requireSecureUrl(flags.origin, "--origin");
  const origin = flags.origin && new URL(flags.origin).origin;
  const clientSecret = clientSecretOf(flags);
  const [mpk, board, folder] = [await masterKeyOf(flags), await payingBoard(flags), homePath("openid")];
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it needs an optional package
  const { startOpenIdProvider } = require("../../nodes/openid/server") as typeof server;
  const provider = await startOpenIdProvider({
    ...{ port, origin, clientSecret, hs512, trustedIssuers, mpk, board, folder },
    store: homeStore(),
    tokenOf: (identity) => requireKeptToken(mpk, identity),
    log: createLogger("info"),
    now: Date.now,
  });
  note(`the login page's passphrase is in ${passphrasePath(folder)}`);
  await runUntilStopped(provider);
}
