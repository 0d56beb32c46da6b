// The flags that the dao commands share, and the DAO that they point to.
import type { Command } from "commander";
import type { JsonRpcProvider } from "ethers";
import type { MasterKey } from "../../../client/crypto/master-key";
import { Dao, type DaoNetwork, type Receipt, type SendOptions } from "../../../client/dao";
import { MAX_PAGE_ITEMS } from "../../../client/dao/page";
import { parseAddress } from "../../../client/encoding/address";
import { Network } from "../../../client/network";
import type { NetworkFile } from "../../../client/network/file";
import { Relayer } from "../../../client/relayer/client";
import { addAccountOptions, openChain, payingAccount, type AccountFlags } from "../support/chain";
import { masterKeyOf } from "../support/keys";
import { addNetworkOption, requireNetworkFile, type NetworkFlags } from "../support/network-file";
import { note, print, printJson, usageError } from "../support/output";
import { integer } from "../support/values";
import { refuseBoth } from "./units";

export interface DaoFlags extends NetworkFlags {
  dao?: string;
  json?: boolean;
}

export interface SendFlags extends DaoFlags, AccountFlags {
  /** `false` for `--no-relayer`. */
  relayer?: string | false;
}

export interface OpenNetwork {
  network: DaoNetwork;
  nodes: () => Promise<Network>;
  mpk: MasterKey;
  file: NetworkFile;
  provider: JsonRpcProvider;
}

export interface OpenDao extends OpenNetwork {
  dao: Dao;
}

export const proposalNumber = integer("a proposal's number", 1, 2 ** 32 - 1);

export function addDaoOptions(command: Command): Command {
  return addNetworkOption(command)
    .option("--dao <address>", "the DAO (default: the network file's)")
    .option("--json", "print JSON");
}

export function addSendOptions(command: Command): Command {
  return addPayingOptions(addDaoOptions(command));
}

export function addPayingOptions(command: Command): Command {
  return refuseBoth(addAccountOptions(command), "relayer")
    .option("--relayer <url>", "a relayer that pays (default: the network file's, if the account has no ether)")
    .option("--no-relayer", "always send it yourself");
}

export function addPageOptions(command: Command): Command {
  return command
    .option("--limit <count>", "how many to show (default: 20)", integer("--limit", 1, MAX_PAGE_ITEMS))
    .option("--cursor <cursor>", "go on where an earlier list ended");
}

/** The network as far as its file tells. The nodes are asked only when they are needed, so most commands work without. */
export async function openNetwork(flags: NetworkFlags): Promise<OpenNetwork> {
  const file = requireNetworkFile(flags);
  const [mpk, provider] = await Promise.all([masterKeyOf(flags), openChain(file)]);
  let opened: Promise<Network> | undefined;
  const nodes = (): Promise<Network> => (opened ??= Network.from(file));
  const { factory, ballotBox, accounts, ballotKey, factoryPolls } = file;
  const registry = file.registry === undefined ? undefined : { provider, address: parseAddress(file.registry) };
  const providers: DaoNetwork["providers"] = async () => (await nodes()).providers();
  const network = { mpk, registry, factory, ballotBox, accounts, ballotKey, factoryPolls, providers };
  return { network, nodes, mpk, file, provider };
}

export async function openDao(flags: DaoFlags): Promise<OpenDao> {
  const address = flags.dao ?? requireNetworkFile(flags).dao;
  if (address === undefined) throw usageError("name the DAO with --dao ADDRESS, or as dao in the network file");
  const opened = await openNetwork(flags);
  return { ...opened, dao: await Dao.connect(opened.network, address, opened.provider) };
}

/** The same DAO, able to ask the nodes for a secret vote's count, or for its key. */
export async function withNodes({ dao, nodes, provider }: OpenDao): Promise<Dao> {
  return Dao.connect(await nodes(), dao.address, provider);
}

/** Who is to pay: a relayer, or the user's own account. */
export async function payment({ file, provider }: OpenNetwork, flags: SendFlags): Promise<SendOptions> {
  if (flags.relayer) return { relayer: new Relayer(flags.relayer), onSent };
  const payer = await payingAccount(flags, file, provider);
  if (flags.relayer === false || file.relayer === undefined || (await provider.getBalance(payer)) > 0n) {
    return { payer, onSent };
  }
  note(`${payer.address} has no ether, so the network's relayer is asked to pay`);
  return { relayer: new Relayer(file.relayer), onSent };
}

/** Said at once, so that the hash is not lost if the command is stopped while it waits. */
export function onSent(hash: string): void {
  note(`sent the transaction ${hash}`);
}

export function linkTo(app: string, { address }: Pick<Dao, "address">, number?: number): string {
  return new URL(`#/dao/${address}${number === undefined ? "" : `/proposals/${number}`}`, app).href;
}

export function noteWhatItLacks({ name, lacks }: Dao): void {
  if (lacks.length === 0) return;
  note(
    `${name} is of the first release, and lacks: ${lacks.join(", ")}; see --move-treasury in loi dao propose --help`,
  );
}

/** Says what was done, and prints `result`, which is the transaction's hash if left out. */
export function report(flags: DaoFlags, done: string, receipt: Receipt, result: string = receipt.hash): void {
  note(`${done} (${receipt.gasUsed.toLocaleString("en-US")} gas)`);
  if (flags.json) printJson(receipt);
  else print(result);
}

export function noteNextPage(next: string | undefined): void {
  if (next !== undefined) note(`there are more: add --cursor ${next}`);
}

export function formatTime(time: Date): string {
  return `${time.toISOString().slice(0, 19).replace("T", " ")} UTC`;
}
