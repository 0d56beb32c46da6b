// The keys that the first release of the app made for DAOs. They exist in this browser alone, and their accounts can
// be paid at any time. So a logout never erases one: it locks an empty one to its owner's login.
import { computeAddress, getBytes, hexlify } from "ethers";
import { Identity, Month } from "league-of-identity";
import { z } from "zod";
import type { App } from "../app/context";

type Keeper = Pick<App, "store" | "session"> & { network: Pick<App["network"], "mpk"> };

/** `accounts:{dao}:{provider} {subject}` */
const PLAIN = "accounts:";
/** `locked:{address}`, which does not say whose it is. */
const LOCKED = "locked:";

const plainSchema = z.object({ key: z.string().regex(/^0x[0-9a-f]{64}$/) });
const lockedSchema = z.object({ version: z.literal(1), month: z.string(), envelope: z.string() });

export interface OldKey {
  /** Of the stored entry. */
  name: string;
  address: string;
  /** The private key, if it is the visitor's. */
  open: () => Promise<string | undefined>;
  /** Stores an encrypted copy. Absent if it is one, or if its owner's identity changes with a balance. */
  lock?: () => void;
}

function plainKey({ store, session, network }: Keeper, name: string): OldKey[] {
  const key = store.read(name, plainSchema)?.key;
  if (key === undefined) return [];
  const address = computeAddress(key);
  const [, holder, provider, subject = ""] = /^[^:]*:[^:]*:((\S+) (.*))$/.exec(name) ?? [];
  const lock = (): void => {
    const owner = Identity.from({ provider, subject });
    const envelope = hexlify(network.mpk.encrypt(owner, getBytes(key)));
    store.write(LOCKED + address, { version: 1, month: owner.month.toString(), envelope });
  };
  const open = (): Promise<string | undefined> => Promise.resolve(holder === session.holder ? key : undefined);
  return [{ name, address, open, lock: provider === "eth" ? undefined : lock }];
}

function lockedKey({ store, session }: Keeper, name: string): OldKey[] {
  const locked = store.read(name, lockedSchema);
  if (!locked) return [];
  const open = async (): Promise<string | undefined> => {
    const token = session.identity && (await session.tokenOf(session.identity.inMonth(Month.parse(locked.month))));
    try {
      return token && hexlify(token.decrypt(getBytes(locked.envelope)));
    } catch {
      // Someone else has used this browser too.
      return undefined;
    }
  };
  return [{ name, address: name.slice(LOCKED.length), open }];
}

export function oldKeys(app: Keeper): OldKey[] {
  return [
    ...app.store.names(PLAIN).flatMap((name) => plainKey(app, name)),
    ...app.store.names(LOCKED).flatMap((name) => lockedKey(app, name)),
  ];
}
