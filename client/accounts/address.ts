// Who has an account, and where it is. `accounts` is always the factory's address, as in the network file.
import { concat, getCreate2Address, getCreateAddress, keccak256, toBeHex, ZeroHash } from "ethers";
import { utf8 } from "../encoding/bytes";
import { quote } from "../encoding/text";
import { LoIError } from "../errors";
import { Identity } from "../identity/identity";
import { subjectKind } from "../identity/provider";

/** A personal identity without its month. An `Identity` will do. */
export interface Person {
  /** `google` if left out. */
  provider?: string;
  subject: string;
}

/** The person in their one spelling. It refuses at least what `LoIAccountFactory` does. */
export function personOf(person: Person): Required<Person> {
  const identity = Identity.from(person);
  const { provider, subject } = identity;
  const reason = whyNotPersonal(identity);
  if (reason !== undefined) throw new LoIError("no_account", `${quote(subject)} has no account: ${reason}`);
  return { provider, subject };
}

export function hasAccount(identity: Identity): boolean {
  return whyNotPersonal(identity) === undefined;
}

function whyNotPersonal({ provider, subject, minimum, anonymous }: Identity): string | undefined {
  const kind = subjectKind(provider);
  if (kind === "ethereum") return "it is a wallet already; use its address";
  if (kind === "contract") return "a policy's token goes to many people";
  if (kind === "email" && !anonymous && !subject.includes("@")) return "it is a whole domain; name one address";
  // A pseudonym from a list of members would otherwise pass for a mailbox.
  if (anonymous || /^[0-9a-f]{64}@/.test(subject)) return "it is a pseudonym; use the person's own name";
  if (minimum !== undefined) return "this identity has a minimum; use the one without";
  return kind === "card" && subject.includes("@") ? "it has an age bound; use the personal code alone" : undefined;
}

/** Needs no chain. */
export function accountAddress(accounts: string, person: Person): string {
  const { provider, subject } = personOf(person);
  const name = utf8(`${provider}..${subject}`);
  // OpenZeppelin's `Clones`: an ERC-1167 proxy of 45 bytes, followed by its arguments.
  const code = concat([
    "0x61",
    toBeHex(45 + name.length, 2),
    "0x3d81600a3d39f3363d3d373d3d3d363d73",
    getCreateAddress({ from: accounts, nonce: 1 }),
    "0x5af43d82803e903d91602b57fd5bf3",
    name,
  ]);
  return getCreate2Address(accounts, ZeroHash, keccak256(code));
}

export function escrowAddress(accounts: string): string {
  return getCreateAddress({ from: accounts, nonce: 2 });
}
