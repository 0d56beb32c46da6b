// Money in the accounts that the first release of the app made for DAOs. Their keys exist in this browser alone.
import { BaseWallet, SigningKey } from "ethers";
import { formatAmount, readAssets, type Asset } from "league-of-identity";
import { moveEther } from "league-of-identity/accounts";
import type { VNode } from "preact";
import { z } from "zod";
import { chainOf, useApp, type App } from "../app/context";
import { useAction, useLoad } from "../app/hooks";
import { Button, download } from "../ui/button";
import { Notice, Progress } from "../ui/feedback";
import { Hex } from "../ui/page";
import { accountsOf, personOf } from "./open";
import { readSaved, save } from "./saved";

const keySchema = z.object({ key: z.string().regex(/^0x[0-9a-f]{64}$/) });

interface Leftover {
  /** Of the stored entry: `accounts:{dao}:{holder}`. */
  name: string;
  key: BaseWallet;
  /** Ether comes last, since it pays for moving the others. */
  held: { amount: bigint; asset?: Asset }[];
}

async function readLeftovers(app: App): Promise<Leftover[]> {
  const { assets, dust } = readSaved(app.store);
  const read = async (name: string): Promise<Leftover[]> => {
    const secret = app.store.read(name, keySchema)?.key;
    if (secret === undefined) return [];
    const chain = chainOf(app);
    const key = new BaseWallet(new SigningKey(secret), chain);
    const [others, wei] = await Promise.all([readAssets(chain, assets, key.address), chain.getBalance(key.address)]);
    const ether = wei > BigInt(dust[key.address] ?? 0) ? [{ amount: wei }] : [];
    const held = [...others.filter(({ amount }) => amount > 0n), ...ether];
    return held.length > 0 ? [{ name, key, held }] : [];
  };
  return (await Promise.all(app.store.names("accounts:").map(read))).flat();
}

/** Whether erasing the stored keys could lose money. True also if the chain cannot be read. */
export function hasLeftovers(app: App): Promise<boolean> {
  return readLeftovers(app).then(
    (found) => found.length > 0,
    () => true,
  );
}

function OldAccount({ leftover: { key, held }, onMoved }: { leftover: Leftover; onMoved: () => void }): VNode {
  const app = useApp();
  const action = useAction();
  const person = personOf(app);
  const move = (): void =>
    action.run(async (report) => {
      if (!person) return;
      report("Moving it…");
      const accounts = await accountsOf(app);
      for (const { amount, asset } of held) {
        if (asset) await accounts.pay(key, { to: person, amount, asset: asset.address });
        else {
          const left = await moveEther(accounts, key, person);
          save(app.store, ({ dust }) => ({ dust: { ...dust, [key.address]: left.toString() } }));
        }
      }
      onMoved();
    });
  return (
    <Notice tone="warning">
      <div class="stack">
        <p>
          Your old account <Hex value={key.address} what="the old account's address" /> holds{" "}
          <strong>{held.map(({ amount, asset }) => formatAmount(amount, asset)).join(" and ")}</strong>. Only this
          browser has its key.{" "}
          {person && "Moving it shows everyone that the account was yours, even under a pseudonym."}
        </p>
        <Progress action={action} />
        <div class="row">
          {person && (
            <Button small kind="primary" busy={action.busy} onClick={move}>
              Move to my wallet
            </Button>
          )}
          <Button small icon="download" onClick={() => download(`key-${key.address}.txt`, `${key.privateKey}\n`)}>
            Save its key
          </Button>
        </div>
      </div>
    </Notice>
  );
}

/** Renders nothing unless an old account of the visitor holds something. */
export function Leftovers({ onMoved }: { onMoved?: () => void }): VNode {
  const app = useApp();
  const { holder } = app.session;
  const loaded = useLoad(() => readLeftovers(app), [holder], { revision: readSaved(app.store).assets.join() });
  const own = loaded.value?.filter(({ name }) => name.split(":").slice(2).join(":") === holder) ?? [];
  return (
    <>
      {own.map((leftover) => (
        <OldAccount key={leftover.name} leftover={leftover} onMoved={() => (loaded.reload(), onMoved?.())} />
      ))}
    </>
  );
}
