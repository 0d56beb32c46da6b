// Serves a new epoch as soon as the registry shows it, and the old one until the new one is final.
import { setTimeout as sleep } from "node:timers/promises";
import type { Provider } from "ethers";
import { MasterKey } from "../../../client/crypto/master-key";
import { hasCode, LoIError } from "../../../client/errors";
import { readRoster, type Roster } from "../../../client/network/registry";
import { traceOf, type Logger } from "../../common/log";
import { wrongEpoch, type Keyring, type NodeKey } from "./keyring";
import { DEFAULT_POLL_MS, finalBlock, type KeySettings } from "./settings";
import {
  eraseReplacedShares,
  findShare,
  listShares,
  openShare,
  sameMasterKey,
  sameSharing,
  type ShareFile,
} from "./share-file";

/** However many requests name an unknown epoch, the registry is read at most this often. */
const MIN_GAP_MS = 500;

export interface RegistryKeyringParts extends Pick<KeySettings, "folder" | "finality" | "pollMs"> {
  provider: Provider;
  registry: string;
  passphrase: string;
  log: Logger;
}

export class RegistryKeyring implements Keyring {
  readonly #parts: RegistryKeyringParts;
  readonly #keys = new Map<number, NodeKey>();
  /** Files that did not open, by their salt. Trying one again at every read would waste the KDF's time. */
  readonly #unopenable = new Set<string>();
  #roster: Roster;
  #mpk?: MasterKey;
  #finalEpoch = 0;
  #reading: Promise<unknown> = Promise.resolve();
  #nextRead?: Promise<void>;
  #timer?: NodeJS.Timeout;
  #closed = false;

  private constructor(parts: RegistryKeyringParts, roster: Roster) {
    this.#parts = parts;
    this.#roster = roster;
  }

  /** Takes over `parts.provider`, and destroys it at the end. */
  static async open(parts: RegistryKeyringParts): Promise<Keyring> {
    try {
      const roster = await readRoster(parts.provider, parts.registry);
      refuseForeignShares(listShares(parts.folder), roster);
      const keyring = new RegistryKeyring(parts, roster);
      keyring.#adopt(roster);
      if (!keyring.#keys.has(roster.epoch)) parts.log.warn({ epoch: roster.epoch }, "no share of the present epoch");
      keyring.#schedule();
      return keyring;
    } catch (error) {
      parts.provider.destroy();
      throw error;
    }
  }

  get mpk(): MasterKey {
    if (this.#mpk) return this.#mpk;
    throw new LoIError("not_ready", "the network has no key yet");
  }

  current(): NodeKey {
    const key = this.#keys.get(this.#roster.epoch);
    if (key) return key;
    throw new LoIError("not_ready", `this node has no share of the present epoch, ${this.#roster.epoch}`);
  }

  async forEpoch(epoch: number): Promise<NodeKey> {
    if (!this.#keys.has(epoch) && epoch >= this.#roster.epoch) await this.#refresh();
    const key = this.#keys.get(epoch);
    if (key) return key;
    throw wrongEpoch(epoch, this.#roster.epoch);
  }

  /** A node stays ready while its RPC endpoint is down: it needs no chain to issue. */
  checkReady(): void {
    this.current();
  }

  close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#parts.provider.destroy();
    return Promise.resolve();
  }

  #schedule(): void {
    const poll = async (): Promise<void> => {
      await this.#refresh();
      await this.#retire().catch((error: unknown) => this.#warn(error, "cannot retire old shares"));
      if (!this.#closed) this.#schedule();
    };
    this.#timer = setTimeout(() => void poll(), this.#parts.pollMs ?? DEFAULT_POLL_MS).unref();
  }

  /** Waits for a read that begins after this call: one under way may have missed the new epoch. */
  #refresh(): Promise<void> {
    this.#nextRead ??= this.#reading.then(() => {
      this.#nextRead = undefined;
      const read = readRoster(this.#parts.provider, this.#parts.registry)
        .then((roster) => this.#adopt(roster))
        .catch((error: unknown) => this.#warn(error, "cannot follow the registry"));
      this.#reading = Promise.all([read, sleep(MIN_GAP_MS)]);
      return read;
    });
    return this.#nextRead;
  }

  #adopt(roster: Roster): void {
    // A reorganisation can undo an epoch, but not a final one: that is an endpoint that lags.
    if (roster.epoch < this.#finalEpoch) return;
    if (this.#finalEpoch > 0 && !sameMasterKey(roster, this.#roster)) {
      throw new LoIError("wrong_network", "the RPC endpoint now shows another master public key");
    }
    if (!this.#mpk || !sameMasterKey(roster, this.#roster)) {
      this.#mpk = roster.commitments[0] && MasterKey.from(roster.commitments[0]);
    }
    this.#roster = roster;
    const held = this.#keys.get(roster.epoch);
    if (held && sameSharing(held.committee, roster)) held.committee = roster;
    else this.#load(roster);
  }

  #load(roster: Roster): void {
    const { folder, passphrase, log } = this.#parts;
    this.#keys.delete(roster.epoch);
    const file = findShare(folder, roster);
    if (!file || this.#unopenable.has(file.secret.salt)) return;
    this.#unopenable.add(file.secret.salt);
    if (!roster.nodes.some(({ index }) => index === file.index)) {
      throw new LoIError("share_mismatch", `${file.path} is for node ${file.index}, which the registry does not list`);
    }
    const { share, ballot } = openShare(file, passphrase);
    this.#keys.set(roster.epoch, { share, ballot, committee: roster });
    this.#unopenable.delete(file.secret.salt);
    log.info({ epoch: roster.epoch, index: file.index }, "serving an epoch");
  }

  async #retire(): Promise<void> {
    const { provider, registry, finality, folder, log } = this.#parts;
    if (this.#finalEpoch >= this.#roster.epoch) return;
    const final = await readRoster(provider, registry, await finalBlock(provider, finality)).catch((error: unknown) => {
      // The registry is younger than the final block.
      if (!hasCode(error, "not_a_registry")) throw error;
    });
    if (!final || !sameMasterKey(final, this.#roster)) return;
    for (const epoch of this.#keys.keys()) if (epoch < final.epoch) this.#keys.delete(epoch);
    for (const { epoch } of eraseReplacedShares(folder, final)) log.info({ epoch }, "erased a replaced share");
    this.#finalEpoch = final.epoch;
  }

  #warn(error: unknown, message: string): void {
    if (this.#closed) return;
    const facts = error instanceof LoIError ? { code: error.code, reason: error.message } : traceOf(error);
    this.#parts.log.warn(facts, message);
  }
}

/** A node that is about to join has no share, or only old ones. One that was set up wrongly has another key's. */
function refuseForeignShares(files: ShareFile[], roster: Roster): void {
  if (files.some((file) => sameSharing(file, roster))) return;
  const foreign = files.find((file) => !sameMasterKey(file, roster) || file.epoch === roster.epoch);
  if (!foreign || roster.epoch === 0) return;
  throw new LoIError(
    "share_mismatch",
    `${foreign.path} does not match the registry's key of epoch ${roster.epoch}; check key.registry and key.folder`,
  );
}
