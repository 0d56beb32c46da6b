import { LoIError, messageOf } from "../../../client/errors";
import type { Board } from "../../../client/names/board/board";
import type { Ego } from "../../../client/names/zones/egos";
import { Zone } from "../../../client/names/zones/zone";
import { hasBoard, homeEgos, homeStore, payingBoard, type BoardFlags } from "../ego/context";
import { note, printJson } from "../support/output";

export interface PublishFlags extends BoardFlags {
  /** False with `--no-publish`. */
  publish?: boolean;
}

interface Published {
  ego: string;
  labels: string[];
  gasUsed: bigint;
}

async function publishZone({ name, key }: Ego, board: Board, renew: boolean): Promise<Published> {
  const { labels, gasUsed } = await new Zone(homeStore(), key).publish(board, { renew });
  const count = `${labels.length} label${labels.length === 1 ? "" : "s"}`;
  note(labels.length > 0 ? `${name}: published ${count} for ${gasUsed} gas` : `${name}: nothing to publish`);
  return { ego: name, labels, gasUsed };
}

/** Publishes what an edit has changed, if there is a network. A private record needs none. */
export async function publishEdits(egos: readonly Ego[], flags: PublishFlags): Promise<void> {
  try {
    let board: Board | undefined;
    for (const ego of egos) {
      if ((await new Zone(homeStore(), ego.key).unpublished()).length === 0) continue;
      if (flags.publish === false || !hasBoard(flags)) return note("kept here; loi zone publish puts it on the chain");
      await publishZone(ego, (board ??= await payingBoard(flags)), false);
    }
  } catch (error) {
    const message = `the change is kept here, but not published: ${messageOf(error)}; then run loi zone publish`;
    throw new LoIError("not_published", message, { cause: error });
  }
}

/** One zone and its subzones, or all. A zone that fails does not keep the others from being renewed. */
export async function publish(flags: BoardFlags & { zone?: string; json?: boolean }): Promise<void> {
  const root = flags.zone === undefined ? undefined : (await homeEgos().get(flags.zone)).name;
  const egos = (await homeEgos().list()).filter(({ name }) => root === undefined || `.${name}`.endsWith(`.${root}`));
  const board = await payingBoard(flags);
  const [results, failures]: [Published[], string[]] = [[], []];
  for (const ego of egos) {
    try {
      results.push(await publishZone(ego, board, true));
    } catch (error) {
      failures.push(`${ego.name}: ${messageOf(error)}`);
    }
  }
  if (flags.json) printJson(results);
  if (failures.length > 0) throw new LoIError("not_published", failures.join("\n"));
}
