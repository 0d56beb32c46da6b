// What the commands about names share: the store in LOI_HOME, and the board of the network file.
import type { Command } from "commander";
import { decodeText } from "../../../client/encoding/text";
import { LoIError } from "../../../client/errors";
import { Board } from "../../../client/names/board/board";
import { Egos, type Ego } from "../../../client/names/zones/egos";
import type { NetworkFile } from "../../../client/network/file";
import { readBytes, readText, writeAtomically } from "../../../nodes/common/files";
import { FileStore } from "../../../nodes/common/file-store";
import { addAccountOptions, openChain, payingAccount, type AccountFlags } from "../support/chain";
import { homePath } from "../support/home";
import { addNetworkOption, findNetworkFile, requireNetworkFile, type NetworkFlags } from "../support/network-file";
import { note, print, usageError } from "../support/output";

export type BoardFlags = NetworkFlags & AccountFlags;

export function addBoardOptions(command: Command): Command {
  return addAccountOptions(addNetworkOption(command));
}

export function homeStore(): FileStore {
  return new FileStore(homePath("names"));
}

export function homeEgos(): Egos {
  return new Egos(homeStore());
}

function addressOf({ names }: NetworkFile): string {
  if (names) return names;
  throw new LoIError("invalid_format", "this command needs a names contract: add names to the network file");
}

/** The board, to read from. */
export async function readingBoard(flags: NetworkFlags): Promise<Board> {
  const file = requireNetworkFile(flags);
  const address = addressOf(file);
  return new Board(await openChain(file), address, { store: homeStore() });
}

/** The board, with an account that pays for what is published. */
export async function payingBoard(flags: BoardFlags): Promise<Board> {
  const file = requireNetworkFile(flags);
  const address = addressOf(file);
  const provider = await openChain(file);
  const account = await payingAccount(flags, file, provider);
  if ((await provider.getBalance(account)) === 0n) {
    throw new LoIError("insufficient_funds", `the account ${account.address} has no ether to pay with; send it some`);
  }
  return new Board(account, address, { store: homeStore() });
}

/** Whether a network with a names contract is named. Without one, zones are local. */
export function hasBoard(flags: NetworkFlags): boolean {
  return findNetworkFile(flags)?.names !== undefined;
}

/** The ego of this name, or with no name the only one there is. */
export async function chooseEgo(name: string | undefined): Promise<Ego> {
  if (name !== undefined) return homeEgos().get(name);
  const all = await homeEgos().list();
  // The subzones of an import do not count.
  const [first, ...others] = all.filter((ego) => !all.some((parent) => ego.name.endsWith(`.${parent.name}`)));
  if (!first) throw new LoIError("unknown_ego", "there is no ego yet; run loi ego create NAME");
  if (others.length > 0) throw usageError("there are several egos; name one of those that loi ego list shows");
  return first;
}

/** Writes to a new file, or with no path to stdout. */
export function deliver(text: string, path: string | undefined, { secret }: { secret: boolean }): void {
  if (path === undefined) return print(text.trimEnd());
  writeAtomically(path, `${text.trimEnd()}\n`, { secret });
  note(`wrote ${path}`);
}

/** The text of a file, or with `-` of stdin. */
export function readInput(path: string, what: string, limit?: number): string {
  return path === "-" ? decodeText(readBytes(0, what, limit), what) : readText(path, what, limit);
}
