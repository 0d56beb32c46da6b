// One client's TLS connection to an exit: the proofs that it has shown, and the services that they let it into.
import { setMaxListeners } from "node:events";
import type { Http2Session } from "node:http2";
import type { MasterKey } from "../../client/crypto/master-key";
import { LoIError } from "../../client/errors";
import type { Identity } from "../../client/identity/identity";
import { lapseOf, type Gate } from "./gate";
import { provenBy } from "./protocol";

/** Each proof costs a pairing. */
const MAX_PROOFS = 16;

export interface VisitParts {
  exitKey: Uint8Array;
  recheckMs: number;
  mpk?: MasterKey;
}

export class Visit {
  readonly #proven = new Map<string, Identity | undefined>();
  /** By service and identity. Streams that come at once share one check. */
  readonly #passes = new Map<string, Promise<AbortSignal>>();
  readonly #over = new AbortController();

  constructor(
    private readonly session: Http2Session,
    private readonly parts: VisitParts,
  ) {
    setMaxListeners(0, this.#over.signal);
    session.once("close", () => this.#over.abort());
  }

  /** Lets the proof's owner in, or throws. The signal aborts when they are no longer let in. */
  pass(service: string, gate: Gate, proof: string | undefined): Promise<AbortSignal> {
    if (proof === undefined) throw new LoIError("token_needed", "the service needs a login");
    const identity = this.#identityIn(proof);
    const key = `${service} ${identity.toString()}`;
    const known = this.#passes.get(key);
    if (known) return known;
    const pass = this.#admit(gate, identity, () => this.#passes.delete(key));
    this.#passes.set(key, pass);
    pass.catch(() => this.#passes.delete(key));
    return pass;
  }

  #identityIn(proof: string): Identity {
    const { mpk, exitKey } = this.parts;
    if (!this.#proven.has(proof)) {
      if (this.#proven.size >= MAX_PROOFS) throw new LoIError("overloaded", "too many proofs on one connection");
      this.#proven.set(proof, mpk && provenBy(proof, mpk, this.session, exitKey));
    }
    const identity = this.#proven.get(proof);
    if (identity) return identity;
    throw new LoIError("invalid_proof", "the proof is not for this connection, or the token is of another network");
  }

  async #admit(gate: Gate, identity: Identity, forget: () => void): Promise<AbortSignal> {
    const admitted = await gate.admits(identity).catch(() => {
      throw new LoIError("chain_unavailable", "the exit cannot read who the members are; try again later");
    });
    if (!admitted) throw new LoIError("not_admitted", `the service is not open to ${identity.describe()}`);
    const lapsed = new AbortController();
    setMaxListeners(0, lapsed.signal);
    void lapseOf(gate, identity, this.parts.recheckMs, this.#over.signal).then(() => {
      forget();
      lapsed.abort();
    });
    return lapsed.signal;
  }
}
