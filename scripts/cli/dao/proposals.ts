import type { Command } from "commander";
import type { Dao, Page, PageOptions, Proposal, ReaderTokens, Reading } from "../../../client/dao";
import { toHex } from "../../../client/encoding/bytes";
import { LoIError, messageOf } from "../../../client/errors";
import { loadProposalFiles } from "../fs/load";
import { withExamples } from "../support/examples";
import { addTokenOption } from "../support/keys";
import { note, print, printJson, usageError } from "../support/output";
import { callName } from "./members";
import {
  addDaoOptions,
  addPageOptions,
  noteNextPage,
  noteWhatItLacks,
  openDao,
  proposalNumber,
  type DaoFlags,
  type OpenDao,
} from "./open";
import { proposalText, whyClosed, type Shown, type ShownVote } from "./proposal-text";
import { readerTokens, tokensFor } from "./reader-tokens";

type ProposalsFlags = DaoFlags & PageOptions & { token?: string; save?: string };

/** Names and votes are in old logs, which an endpoint may lack. The proposal is worth showing without them. */
function orNote<T>(what: string, reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => void note(`could not read ${what}: ${messageOf(error)}`));
}

/** What to call each member. One who cannot be named goes by their account. */
async function naming(dao: Dao, ids: string[], tokens: ReaderTokens): Promise<(id: string, account: string) => string> {
  const names = await orNote("the members' names", dao.names(ids, tokens));
  return (id, account) => {
    const name = names?.get(id);
    return name ? callName(name) : account;
  };
}

async function votersOf(dao: Dao, proposal: Proposal, tokens: ReaderTokens): Promise<ShownVote[]> {
  const votes = await dao.votes(proposal);
  const nameOf = await naming(
    dao,
    votes.map(({ memberId }) => memberId),
    tokens,
  );
  return Promise.all(
    votes.map(async (vote) => ({
      ...vote,
      name: nameOf(vote.memberId, vote.account),
      reason: dao.readReason(proposal, vote, await tokensFor(tokens, vote.reason?.identity)),
    })),
  );
}

async function saveFiles(opened: OpenDao, content: Reading, tokens: ReaderTokens, folder: string): Promise<void> {
  if (content.status !== "open")
    throw new LoIError("token_needed", `its files cannot be fetched ${whyClosed(content)}`);
  if (!content.attachments?.length) return note("this proposal has no attachments");
  await loadProposalFiles().saveFromProposal(opened, content.attachments, tokens, folder);
}

async function proposals(number: number | undefined, flags: ProposalsFlags): Promise<void> {
  const { limit, cursor } = flags;
  if (number !== undefined && (limit ?? cursor) !== undefined) {
    throw usageError("--limit and --cursor are for the list; leave them out, or the number");
  }
  if (number === undefined && flags.save !== undefined) throw usageError("--save needs a proposal's number");
  const opened = await openDao(flags);
  const { dao } = opened;
  const { items, next }: Page<Proposal> =
    number === undefined ? (await dao.overview({ limit, cursor })).proposals : { items: [await dao.proposal(number)] };
  const tokens = readerTokens(opened, flags);
  const nameOf = await naming(
    dao,
    items.map(({ proposerId }) => proposerId),
    tokens,
  );
  const shown: [Proposal, Shown][] = [];
  for (const proposal of items) {
    const content = dao.read(proposal, await tokensFor(tokens, proposal.sealed?.identity));
    if (flags.save !== undefined) await saveFiles(opened, content, tokens, flags.save);
    const described = await dao.describe(proposal, { reading: content, tokens });
    const voters = number === undefined ? undefined : await orNote("the votes", votersOf(dao, proposal, tokens));
    shown.push([
      proposal,
      { content, proposerName: nameOf(proposal.proposerId, proposal.proposer), described, voters },
    ]);
  }
  if (flags.json) {
    const whole = shown.map(([{ sealed, ...proposal }, more]) => {
      return { ...proposal, sealed: sealed && { ...sealed, envelope: toHex(sealed.envelope) }, ...more };
    });
    return printJson({ items: whole, next });
  }
  if (items.length === 0) note(`${dao.name} has no proposals yet`);
  else print(shown.map((each) => proposalText(...each)).join("\n\n"));
  noteNextPage(next);
  noteWhatItLacks(dao);
}

export function defineProposals(command: Command): void {
  addTokenOption(
    addPageOptions(addDaoOptions(withExamples(command, "loi dao proposals", "loi dao proposals 3 --save files"))),
  )
    .argument("[number]", "show this one alone, with who voted and why", proposalNumber)
    .option("--save <folder>", "fetch its attachments into this folder")
    .action(proposals);
}
