// Prints the name of a rule, which is the subject to encrypt to and the --policy to get its token with.
import type { Command } from "commander";
import { getBytes, hexlify, type Provider } from "ethers";
import { z } from "zod";
import { LoIHolderPolicy__factory } from "../../client/abi/factories/contracts/policies/LoIHolderPolicy__factory";
import { LoITimeLockPolicy__factory } from "../../client/abi/factories/contracts/policies/LoITimeLockPolicy__factory";
import { deployContract } from "../../client/chain";
import { parseAddress } from "../../client/encoding/address";
import { LoIError } from "../../client/errors";
import { describePolicySubject } from "../../client/identity/policy-words";
import { holderResource, timeLockResource, type HolderRule } from "../../client/policies/resources";
import { addAccountOptions, openChain, payingAccount, type AccountFlags } from "./support/chain";
import { withExamplesUnder } from "./support/examples";
import { addNetworkOption, requireNetworkFile, type NetworkFlags } from "./support/network-file";
import { note, print, printJson, usageError } from "./support/output";
import { bigInteger } from "./support/values";

const STANDARDS = ["erc20", "erc721", "erc1155"] as const;

interface Flags extends AccountFlags, NetworkFlags {
  at?: string;
  json?: boolean;
}

interface HolderFlags extends Flags, Partial<Record<(typeof STANDARDS)[number], string>> {
  id?: bigint;
  minimum?: bigint;
}

interface Shipped {
  bytecode: string;
}

export function define(command: Command): void {
  const rule = (name: string, summary: string): Command =>
    addAccountOptions(addNetworkOption(command.command(name).description(summary)))
      .option("--at <address>", "a deployment of the policy to use (default: deploy one)", (text) =>
        parseAddress(text, "--at"),
      )
      .option("--json", "print the parts too");

  const holders = rule("holders", "the holders of an ERC-20, ERC-721 or ERC-1155 asset");
  for (const standard of STANDARDS) holders.option(`--${standard} <address>`, "the asset");
  holders
    .option("--id <id>", "one NFT, or one id of an ERC-1155", bigInteger("--id"))
    .option("--minimum <amount>", "the least balance, in the smallest unit (default: 1)", bigInteger("--minimum"))
    .action((flags: HolderFlags) => {
      const [standard, ...others] = STANDARDS.filter((each) => flags[each] !== undefined);
      if (!standard || others.length > 0)
        throw usageError("name the asset with one of --erc20, --erc721 and --erc1155");
      const { id, minimum, [standard]: asset = "" } = flags;
      return run(
        LoIHolderPolicy__factory,
        holderResource({ standard, asset, id, minimum } as HolderRule),
        flags,
        asset,
      );
    });

  rule("after", "anyone, once a time has come")
    .argument("<time>", "such as 2027-01-31T12:00:00Z")
    .action((text: string, flags: Flags) => run(LoITimeLockPolicy__factory, timeLockResource(timeOf(text)), flags));
  withExamplesUnder(command, {
    holders: "loi policy holders --erc721 0x5FbDB2315678afecb367f032d93F642f64180aa3",
    after: "loi policy after 2027-01-31T12:00:00Z",
  });
}

/** Without a zone, the time would depend on the machine. */
function timeOf(text: string): Date {
  const time = text
    .trim()
    .toUpperCase()
    .replace(" ", "T")
    .replace(/(T\d\d:\d\d)(?=[Z+-])/, "$1:00");
  if (z.iso.datetime({ offset: true }).safeParse(time).success) return new Date(time);
  throw usageError("write the time with its zone, such as 2027-01-31T12:00:00Z or 2027-01-31T13:00+01:00");
}

async function run(shipped: Shipped, resource: string, flags: Flags, asset?: string): Promise<void> {
  const file = requireNetworkFile(flags);
  const chain = await openChain(file);
  try {
    if (asset !== undefined && (await chain.getCode(parseAddress(asset))) === "0x") {
      throw new LoIError("invalid_policy", `there is no contract at ${parseAddress(asset)}, so no one could decrypt`);
    }
    let address = flags.at;
    if (address === undefined) {
      ({ address } = await deployContract(await payingAccount(flags, file, chain), { data: shipped.bytecode }));
      note(`deployed the policy; use it again with --at ${address}`);
    } else await requireShipped(chain, address, shipped);
    const chainId = Number((await chain.getNetwork()).chainId);
    const policy = `${chainId}:${address}:${resource}`;
    note(`for ${describePolicySubject(policy)}`);
    if (flags.json) printJson({ policy, chainId, address, resource });
    else print(policy);
  } finally {
    chain.destroy();
  }
}

/** Whoever wrote another contract at that address would decide who reads the messages. */
async function requireShipped(chain: Provider, address: string, { bytecode }: Shipped): Promise<void> {
  const [found, expected] = await Promise.all([chain.getCode(address), chain.call({ data: bytecode })]);
  if (withoutMetadata(found) === withoutMetadata(expected)) return;
  throw new LoIError("invalid_policy", `the contract at ${address} is not this policy; leave out --at to deploy one`);
}

/** The compiler ends the code with a hash of the sources, and then with that part's length. */
function withoutMetadata(code: string): string {
  const bytes = getBytes(code);
  return hexlify(bytes.subarray(0, -2 - Number(`0x0${code.slice(2).slice(-4)}`)));
}
