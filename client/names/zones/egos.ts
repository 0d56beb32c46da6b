import { z } from "zod";
import { hexField, parsedBy } from "../../encoding/fields";
import { quote } from "../../encoding/text";
import { LoIError } from "../../errors";
import { APEX, splitName } from "../records/label";
import type { ZoneType } from "../keys/schemes";
import { readStored, writeStored, type Store } from "../store";
import { ZoneId, ZoneKey } from "../keys/zone-key";

export const EGOS_FILE = "egos";

export const storedKeyFields = {
  type: z
    .string()
    .trim()
    .toUpperCase()
    .pipe(z.enum(["EDKEY", "PKEY"])),
  secret: hexField(32),
};

const egosSchema = z.strictObject({
  version: z.literal(1),
  egos: z.array(z.strictObject({ name: parsedBy(egoName), zone: z.string(), ...storedKeyFields })),
  suffixes: z.array(z.strictObject({ suffix: z.string(), zone: z.string() })),
});

type Content = Omit<z.output<typeof egosSchema>, "version">;

/** A zone's key under a local name. On this machine the name is the zone's top-level domain. */
export interface Ego {
  name: string;
  key: ZoneKey;
}

/** The name of an ego or a suffix. It may have several labels, and a dot in front. */
export function egoName(text: string): string {
  const labels = splitName(text.trim().replace(/^\./, ""));
  if (labels.some((label) => label === APEX || label === "+" || looksLikeZoneKey(label))) {
    throw new LoIError("invalid_name", `${quote(text)} cannot be a name: @, + and zone keys have their own meaning`);
  }
  return labels.join(".");
}

/** Whether a label is meant as a zTLD, mistyped or not. */
export function looksLikeZoneKey(label: string): boolean {
  return /^[0o]{3}g[0-9a-z]{54}$/i.test(label);
}

function egoOf({ name, type, secret }: Content["egos"][number]): Ego {
  return { name, key: ZoneKey.from(type, secret) };
}

function find({ egos }: Content, name: string): Content["egos"][number] {
  const wanted = egoName(name);
  const ego = egos.find((each) => each.name === wanted);
  if (ego) return ego;
  throw new LoIError("unknown_ego", `there is no ego ${quote(name)}; see loi ego list, or run loi ego create`);
}

function requireFree({ egos, suffixes }: Content, name: string): string {
  if (egos.some((ego) => ego.name === name) || suffixes.some(({ suffix }) => suffix === name)) {
    throw new LoIError("name_taken", `${quote(name)} is already an ego or a suffix, and was left as it is`);
  }
  return name;
}

/** A user's egos, and the suffixes under which other people's zones are reached. */
export class Egos {
  /** @internal */
  readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  async list(): Promise<Ego[]> {
    return (await this.#read()).egos.map(egoOf);
  }

  /** Throws `unknown_ego` if there is none of this name. */
  async get(name: string): Promise<Ego> {
    return egoOf(find(await this.#read(), name));
  }

  create(name: string, type?: ZoneType): Promise<Ego> {
    return this.add(name, ZoneKey.generate(type));
  }

  /** Keeps an existing key. A name or a key that is already here is refused. */
  add(name: string, key: ZoneKey): Promise<Ego> {
    return this.addAfter(name, key, () => Promise.resolve());
  }

  /**
   * Runs `prepare` once the name and the key are known to be free.
   * @internal
   */
  addAfter(name: string, key: ZoneKey, prepare: () => Promise<void>): Promise<Ego> {
    return this.#change(async (content) => {
      const zone = key.id.toString();
      const twin = content.egos.find((each) => each.zone === zone);
      if (twin) throw new LoIError("key_exists", `this key is already the ego ${quote(twin.name)}`);
      const ego = { name: requireFree(content, egoName(name)), zone, type: key.id.type, secret: key.exportSecret() };
      await prepare();
      content.egos.push(ego);
      return egoOf(ego);
    });
  }

  rename(name: string, newName: string): Promise<void> {
    return this.#change((content) => {
      find(content, name).name = requireFree(content, egoName(newName));
    });
  }

  /** Forgets the key and the zone's local records. What it has published stays on the chain. */
  async delete(name: string): Promise<void> {
    const { key } = await this.#change((content) => {
      const ego = find(content, name);
      content.egos = content.egos.filter((each) => each !== ego);
      return egoOf(ego);
    });
    await this.store.write(zoneFileOf(key.id), undefined);
  }

  async suffixes(): Promise<Map<string, ZoneId>> {
    return new Map((await this.#read()).suffixes.map(({ suffix, zone }) => [suffix, ZoneId.parse(zone)]));
  }

  /** Makes names that end in `suffix`, such as `.friend` or `example.org`, start in `zone`. With no zone, removes the suffix. */
  setSuffix(suffix: string, zone: ZoneId | undefined): Promise<void> {
    return this.#change((content) => {
      const name = egoName(suffix);
      const others = content.suffixes.filter((each) => each.suffix !== name);
      if (!zone && others.length === content.suffixes.length) {
        throw new LoIError("unknown_suffix", `there is no suffix ${quote(name)}`);
      }
      if (zone) content.suffixes.push({ suffix: requireFree(content, name), zone: zone.toString() });
      else content.suffixes = others;
    });
  }

  /**
   * The zone of the longest suffix or ego that ends the name, and how many labels that takes.
   * @internal
   */
  async startOf(labels: readonly string[]): Promise<{ zone: ZoneId; length: number } | undefined> {
    const { egos, suffixes } = await this.#read();
    for (let length = labels.length; length > 0; length--) {
      const name = labels.slice(-length).join(".");
      const zone = suffixes.find(({ suffix }) => suffix === name)?.zone;
      if (zone) return { zone: ZoneId.parse(zone), length };
      const ego = egos.find((each) => each.name === name);
      if (ego) return { zone: egoOf(ego).key.id, length };
    }
    return undefined;
  }

  /** @internal */
  async has(zone: ZoneId): Promise<boolean> {
    return (await this.#read()).egos.some((ego) => ego.zone === zone.toString());
  }

  async #read(): Promise<Content> {
    return (await readStored(this.store, EGOS_FILE, egosSchema)) ?? { egos: [], suffixes: [] };
  }

  #change<T>(change: (content: Content) => T | Promise<T>): Promise<T> {
    return this.store.exclusive(EGOS_FILE, async () => {
      const content = await this.#read();
      const result = await change(content);
      await writeStored(this.store, EGOS_FILE, content);
      return result;
    });
  }
}

export function zoneFileOf(zone: ZoneId): string {
  return `zone-${zone.toString().toLowerCase()}`;
}
