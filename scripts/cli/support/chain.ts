// The chain and the account that a command sends transactions from.
import { existsSync } from "node:fs";
import type { Command } from "commander";
import { parseEther, Wallet, type JsonRpcProvider, type Provider } from "ethers";
import { z } from "zod";
import { connectRpc, endpointsOf, sendTransaction } from "../../../client/chain";
import { parseBytes, randomBytes, toHex } from "../../../client/encoding/bytes";
import { hexField } from "../../../client/encoding/fields";
import { hasCode, LoIError } from "../../../client/errors";
import type { NetworkFile } from "../../../client/network/file";
import { readJson, readText, writeJson } from "../../../nodes/common/files";
import { readExactPassphrase } from "../../../nodes/common/passphrase";
import { homePath } from "./home";
import { note } from "./output";

export interface AccountFlags {
  keystore?: string;
  keystorePassphraseFile?: string;
}

const accountFileSchema = z.strictObject({ version: z.literal(1), privateKey: hexField(32) });

/** Opening a keystore is slow, and a passphrase from a pipe can be read only once. */
const opened = new Map<string, Promise<Wallet>>();

export function addAccountOptions(command: Command): Command {
  return command
    .option(
      "--keystore <file>",
      "an encrypted Ethereum keystore (default: $LOI_PRIVATE_KEY, or a key kept in LOI_HOME)",
    )
    .option("--keystore-passphrase-file <file>", "its passphrase (default: $LOI_KEYSTORE_PASSPHRASE)");
}

export function openChain({
  rpc,
  rpcFallbacks,
  chainId,
}: Pick<NetworkFile, "rpc" | "rpcFallbacks" | "chainId">): Promise<JsonRpcProvider> {
  if (!rpc) throw new LoIError("invalid_format", "this command needs a chain: add rpc to the network file");
  return connectRpc(endpointsOf({ rpc, rpcFallbacks }), { chainId });
}

/** The account of a keystore file or of `LOI_PRIVATE_KEY`, if the user gave one. */
export async function givenAccount({ keystore, keystorePassphraseFile }: AccountFlags): Promise<Wallet | undefined> {
  if (keystore === undefined) {
    const key = process.env.LOI_PRIVATE_KEY;
    return key ? walletOf(key, "LOI_PRIVATE_KEY") : undefined;
  }
  const wallet = opened.get(keystore) ?? openKeystore(keystore, keystorePassphraseFile);
  opened.set(keystore, wallet);
  return wallet;
}

async function openKeystore(keystore: string, keystorePassphraseFile: string | undefined): Promise<Wallet> {
  const json = readText(keystore, "the keystore");
  const passphrase = readExactPassphrase(keystorePassphraseFile, "LOI_KEYSTORE_PASSPHRASE", "the keystore");
  try {
    return new Wallet((await Wallet.fromEncryptedJson(json, passphrase)).privateKey);
  } catch {
    throw new LoIError("wrong_passphrase", `cannot open ${keystore}: the passphrase is wrong, or it is no keystore`);
  }
}

/** The user's account, else the one kept in `LOI_HOME`, made on first use. */
export async function loadAccount(flags: AccountFlags): Promise<Wallet> {
  return (await givenAccount(flags)) ?? keptAccount();
}

/** The account, connected and ready to pay. On a devnet it is topped up from the faucet. */
export async function payingAccount(
  flags: AccountFlags,
  file: Pick<NetworkFile, "devnet">,
  provider: Provider,
): Promise<Wallet> {
  const account = (await loadAccount(flags)).connect(provider);
  const faucet = file.devnet?.faucet;
  if (faucet && (await provider.getBalance(account)) < parseEther("10")) {
    const gift = { to: account.address, value: parseEther("100") };
    await sendTransaction(walletOf(faucet, "the faucet key").connect(provider), gift);
  }
  return account;
}

function keptAccount(): Wallet {
  const path = homePath("account.json");
  if (!existsSync(path)) {
    try {
      writeJson(path, { version: 1, privateKey: toHex(randomBytes(32)) }, { secret: true });
      note(`made a new account and kept its key in ${path}`);
    } catch (error) {
      if (!hasCode(error, "file_exists")) throw error;
    }
  }
  return walletOf(readJson(path, "the account file", accountFileSchema).privateKey, "the account's key");
}

function walletOf(key: string, what: string): Wallet {
  const hex = `0x${toHex(parseBytes(key, what, 32))}`;
  try {
    return new Wallet(hex);
  } catch {
    throw new LoIError("invalid_scalar", `${what} is not a valid Ethereum private key`);
  }
}
