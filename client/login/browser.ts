import { z } from "zod";
import { ReplyKey } from "../crypto/reply-key";
import { parseJson, validate } from "../encoding/json";
import { LoIError } from "../errors";
import { normalizeProvider } from "../identity/provider";
import type { NetworkView } from "../network/view";
import type { Login } from "../tokens/request";
import { credentialSchema, type Credential } from "../tokens/wire";
import { finishNintendo, nintendoStepSchema, startNintendo } from "./nintendo";
import { OidcLogin, type OidcLoginOptions } from "./oidc";

export type BrowserLoginOptions = OidcLoginOptions;

/** A page that the user must visit. */
export interface LoginStep {
  provider: string;
  url: string;
  /** The browser comes back to `redirectUri`, or the user copies a link from the provider's page. */
  answer: "redirect" | "paste";
}

const stepSchema = z.union([
  z.object({ provider: z.string(), oidc: z.string() }),
  z.object({ provider: z.literal("nintendo"), nintendo: nintendoStepSchema }),
]);
type Step = z.infer<typeof stepSchema>;

const savedSchema = z.object({
  version: z.literal(1),
  provider: z.string(),
  replyKey: z.string(),
  steps: z.array(stepSchema),
  credentials: z.record(z.string(), credentialSchema),
});
type Saved = z.infer<typeof savedSchema>;

/**
 * A login at a provider's own pages: send the user to `step.url`, and give `next` the address that they come back with.
 * A joint provider has a step for each of its parts, all under one reply key.
 */
export class BrowserLogin {
  readonly #network: NetworkView;
  readonly #saved: Saved;

  private constructor(network: NetworkView, saved: Saved) {
    this.#network = network;
    this.#saved = saved;
  }

  static start(network: NetworkView, options: BrowserLoginOptions): Promise<BrowserLogin> {
    return BrowserLogin.startWith(network, options.provider ?? "google", () => options);
  }

  /** @internal As `start`, where the parts of a joint provider need different redirect addresses. */
  static async startWith(
    network: NetworkView,
    wanted: string,
    optionsOf: (part: string) => BrowserLoginOptions,
  ): Promise<BrowserLogin> {
    const name = normalizeProvider(wanted);
    const parts = name.split("+");
    // No one should log in twice only to learn that the nodes do not offer the pair.
    if (parts.length > 1) await network.loginSettings(name);
    const replyKey = ReplyKey.generate();
    const begin = async (provider: string): Promise<Step> =>
      provider === "nintendo"
        ? { provider, nintendo: await startNintendo(network) }
        : { provider, oidc: (await OidcLogin.start(network, { ...optionsOf(provider), provider }, replyKey)).save() };
    const steps = await Promise.all(parts.map(begin));
    return new BrowserLogin(network, {
      version: 1,
      provider: name,
      replyKey: replyKey.exportSecret(),
      steps,
      credentials: {},
    });
  }

  /** Takes up a login that `save` wrote, as a page must after a redirect. */
  static resume(network: NetworkView, saved: string): BrowserLogin {
    return new BrowserLogin(network, validate(savedSchema, parseJson(saved, "the saved login"), "the saved login"));
  }

  get step(): LoginStep {
    const step = this.#present();
    return "oidc" in step
      ? { provider: step.provider, url: OidcLogin.resume(this.#network, step.oidc).url, answer: "redirect" }
      : { provider: step.provider, url: step.nintendo.url, answer: "paste" };
  }

  /** The unfinished login as text. It holds the reply key, so keep it secret. */
  save(): string {
    return JSON.stringify(this.#saved);
  }

  /** Ends the present step. Returns the login, or nothing if another step follows. After an error the step stands. */
  async next(answer: string | URL): Promise<Login | undefined> {
    const { provider, replyKey, steps, credentials } = this.#saved;
    const step = this.#present();
    const credential: Credential =
      "oidc" in step
        ? (await OidcLogin.resume(this.#network, step.oidc).finish(answer)).credential
        : await finishNintendo(this.#network, step.nintendo, String(answer));
    credentials[step.provider] = credential;
    if (steps.some((each) => !Object.hasOwn(credentials, each.provider))) return undefined;
    return {
      provider,
      replyKey: ReplyKey.fromSecret(replyKey),
      credential: steps.length > 1 ? { parts: credentials } : credential,
    };
  }

  #present(): Step {
    const step = this.#saved.steps.find(({ provider }) => !Object.hasOwn(this.#saved.credentials, provider));
    if (!step) throw new LoIError("login_finished", "this login is finished; start another");
    return step;
  }
}
