import { Argument, type Command } from "commander";
import type { Account } from "../../../client/accounts";
import { loadAccount } from "../support/chain";
import { withExamples } from "../support/examples";
import { note, printJson, printTable } from "../support/output";
import {
  addOwnerOptions,
  addPersonOptions,
  onePerson,
  openAccount,
  openAccounts,
  type MoneyFlags,
  type OwnerFlags,
} from "./open";
import { nameOf, report } from "./payment";

const SOME_KEY = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";

async function ownAccount(flags: OwnerFlags): Promise<Account> {
  const open = await openAccounts(flags);
  return openAccount(open, onePerson(open.mpk, flags), flags);
}

async function keys(flags: MoneyFlags): Promise<void> {
  const { accounts, mpk } = await openAccounts(flags);
  const person = onePerson(mpk, flags);
  const signers = await accounts.signers(person);
  if (flags.json) return printJson(signers);
  printTable([["login", signers.loginOn ? nameOf(person) : "off"], ...signers.keys.map((key) => ["key", key])]);
}

async function addKey(address: string | undefined, flags: OwnerFlags): Promise<void> {
  const account = await ownAccount(flags);
  const key = address ?? (await loadAccount(flags)).address;
  report(flags, `${key} can now spend from the account`, await account.addKey(key), { key });
}

async function removeKey(key: string, flags: OwnerFlags): Promise<void> {
  report(flags, `${key} can no longer spend from the account`, await (await ownAccount(flags)).removeKey(key), { key });
}

async function login(state: "on" | "off", flags: OwnerFlags): Promise<void> {
  const account = await ownAccount(flags);
  if (state === "on") return report(flags, "the login is on", await account.turnLoginOn());
  const key = await loadAccount(flags);
  report(flags, "the login is off", await account.turnLoginOff(key), { key: key.address });
  note(`back up the key of ${key.address} now: no login can recover this account`);
  note("see with loi wallet keys that every other key is yours");
}

export function defineKeys(command: Command): void {
  withExamples(addPersonOptions(command), "loi wallet keys").action(keys);
}

export function defineAddKey(command: Command): void {
  addOwnerOptions(command)
    .argument("[address]", "the key's address (default: that of your ordinary key)")
    .action(addKey);
  withExamples(command, "loi wallet add-key", `loi wallet add-key ${SOME_KEY}`);
}

export function defineRemoveKey(command: Command): void {
  addOwnerOptions(command).argument("<address>", "the key's address").action(removeKey);
  withExamples(command, `loi wallet remove-key ${SOME_KEY}`);
}

export function defineLogin(command: Command): void {
  const state = new Argument("<state>", "off also adds your ordinary key, which must sign").choices(["on", "off"]);
  addOwnerOptions(command).addArgument(state).action(login);
  withExamples(command, "loi wallet login off --keystore savings.json", "loi wallet login on --keystore savings.json");
}
