// What an operator does on its own, outside a round.
import type { Command } from "commander";
import { ZeroHash, type ContractTransaction, type Provider } from "ethers";
import { LoIRegistry__factory } from "../../../client/abi/factories/contracts/network/LoIRegistry__factory";
import { attestBallotKey, tieBox } from "../../../client/dkg/attest";
import { DkgChannel } from "../../../client/dkg/channel";
import { validate } from "../../../client/encoding/json";
import { LoIError } from "../../../client/errors";
import { nodeUrlField } from "../../../client/network/operators";
import { readRoster, type Roster } from "../../../client/network/registry";
import { paidBy, transact } from "../../../nodes/dkg/transact";
import { findShare } from "../../../nodes/issuer/keys/key-folder";
import { sharePassphrase } from "../../../nodes/issuer/keys/settings";
import { openShare } from "../../../nodes/issuer/keys/share-file";
import { keySettingsOf } from "../share/key-settings";
import { addAccountOptions, loadAccount, type AccountFlags } from "../support/chain";
import { withExamples } from "../support/examples";
import { note, print } from "../support/output";
import { addRegistryOptions, withRegistry, type RegistryFlags } from "./registry-flags";

type Flags = AccountFlags & RegistryFlags;

export function defineOperator(parent: Command): void {
  addAccountOptions(withExamples(parent.command("address"), "loi dkg address"))
    .description("print the account that a plan must list for this operator")
    .action(async (flags: AccountFlags) => print((await loadAccount(flags)).address));

  addAccountOptions(addRegistryOptions(withExamples(parent.command("withdraw"), "loi dkg withdraw --config node.json")))
    .description("withdraw this operator's approval of a plan whose round has not begun")
    .action((flags: Flags) =>
      sendAsOperator(flags, "withdrew the approval", async (provider, registry, operator) => {
        const channel = await DkgChannel.open(provider, registry);
        const round = (await channel.lastRound()) + 1;
        if ((await channel.contract.approvalOf(round, operator)) === ZeroHash) {
          throw new LoIError("not_found", `this operator approves no plan for round ${round}, the next to begin`);
        }
        return channel.contract.approve.populateTransaction(round, ZeroHash);
      }),
    );

  const example = "loi dkg set-url https://loi.one.example --config node.json";
  addAccountOptions(addRegistryOptions(withExamples(parent.command("set-url"), example)))
    .description("change the URL of this operator's node in the registry")
    .argument("<url>", "the new URL")
    .action((text: string, flags: Flags) => {
      const url = validate(nodeUrlField, text, "the URL");
      return sendAsOperator(flags, `the node's URL is now ${url}`, (provider, registry) =>
        LoIRegistry__factory.connect(registry, provider).setUrl.populateTransaction(url),
      );
    });

  addAccountOptions(withExamples(parent.command("attest"), "loi dkg attest --config node.json"))
    .description("tell the ballot box this epoch's ballot key, if it was dealt or the box is newer than the round")
    .requiredOption("--config <file>", "the node's config file")
    .action(attest);
}

async function attest(flags: AccountFlags & { config: string }): Promise<void> {
  const settings = keySettingsOf({ config: flags.config });
  const { folder, ballotBox } = settings;
  if (!ballotBox) throw new LoIError("invalid_config", `set key.ballotBox in ${flags.config} to the box's address`);
  const account = await loadAccount(flags);
  const isPublished = await withRegistry(flags, async (provider, registry) => {
    const roster = await rosterWith(account.address, provider, registry);
    const file = findShare(folder, roster);
    if (!file) throw new LoIError("share_needed", `${folder} holds no share of the present epoch`);
    const { ballot } = openShare(file, sharePassphrase(settings));
    if (!ballot) throw new LoIError("no_ballot_key", "this epoch has no ballot key; the next loi dkg run makes one");
    const signer = account.connect(provider);
    return paidBy(signer, async () => {
      await tieBox(signer, ballotBox, registry);
      return attestBallotKey(signer, ballotBox, roster, ballot.commitments);
    });
  });
  note(isPublished ? "the ballot box has this epoch's ballot key" : "attested; the box takes it once a quorum has");
}

async function rosterWith(account: string, provider: Provider, registry: string): Promise<Roster> {
  const roster = await readRoster(provider, registry);
  if (roster.nodes.some(({ operator }) => operator === account)) return roster;
  throw new LoIError("not_operator", `the account ${account} runs no node in this epoch`);
}

async function sendAsOperator(
  flags: Flags,
  done: string,
  prepare: (provider: Provider, registry: string, operator: string) => Promise<ContractTransaction>,
): Promise<void> {
  const account = await loadAccount(flags);
  await withRegistry(flags, async (provider, registry) => {
    await rosterWith(account.address, provider, registry);
    await transact(account.connect(provider), await prepare(provider, registry, account.address));
  });
  note(done);
}
