// A proposal's calls and envelope. The DAO keeps most in its state; the rest are in the logs of their one block.
import { AbiCoder, getBytes, id, keccak256, toBeHex, type Log } from "ethers";
import type { DaoLens } from "../abi/contracts/lens/DaoLens";
import { Month } from "../identity/month";
import { dateOf, type DaoContracts } from "./contracts";
import type { Call, Creation } from "./known";
import { logsAt } from "./logs";
import { governorAbi, sealedDescription } from "./transactions";

const CREATED = governorAbi.getEvent("ProposalCreated").topicHash;
const SEALED = governorAbi.getEvent("ProposalSealed").topicHash;

// Strings are read as bytes, since a member can post a description that is not UTF-8.
const CREATED_FIELDS = "uint256 address address[] uint256[] bytes[] bytes[] uint256 uint256 bytes".split(" ");
type CreatedFields = [bigint, string, string[], bigint[], string[], string[], bigint, bigint, string];

const CONTENT_FIELDS = ["(address[],uint256[],bytes[],bytes,uint16,uint8)", "bytes"];
type ContentFields = [[string[], bigint[], string[], string, bigint, bigint], string];

function decode<Fields>(types: string[], data: string): Fields {
  return AbiCoder.defaultAbiCoder().decode(types, data).toArray(true) as Fields;
}

function textOf(bytes: string): string {
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(getBytes(bytes));
}

function callsOf(targets: string[], values: bigint[], calldatas: string[]): Call[] {
  return targets.map((to, i) => ({ to, value: values[i] ?? 0n, data: calldatas[i] ?? "0x" }));
}

function sealedOf(year: unknown, month: unknown, envelope: unknown): Required<Creation>["sealed"] {
  return { month: new Month(Number(year), Number(month)), envelope: getBytes(String(envelope)) };
}

export function learnFromState({ known }: DaoContracts, row: DaoLens.RowStructOutput): void {
  if (row.content === "0x") return;
  const [[targets, values, calldatas, envelope, year, month], name] = decode<ContentFields>(
    CONTENT_FIELDS,
    row.content,
  );
  const description = sealedDescription({ account: row.proposer, envelope, year: Number(year), month: Number(month) });
  known.creations.set(row.id, {
    calls: callsOf(targets, values, calldatas),
    description,
    descriptionHash: id(description),
    sealed: sealedOf(year, month, envelope),
  });
  if (name !== "0x") known.addName(textOf(name));
}

export async function learnFromLogs(dao: DaoContracts, rows: readonly DaoLens.RowStructOutput[]): Promise<void> {
  const blocks = rows.map(({ entry }) => Number(entry.blockNumber));
  const logs = await logsAt(dao.provider, { address: dao.address, topics: [[CREATED, SEALED]] }, blocks);
  for (const { data } of logs.filter(({ topics }) => topics[0] === CREATED)) {
    const [proposalId, , targets, values, , calldatas, start, , text] = decode<CreatedFields>(CREATED_FIELDS, data);
    dao.known.creations.set(proposalId, {
      calls: callsOf(targets, values, calldatas),
      description: textOf(text),
      descriptionHash: keccak256(text),
      sealed: sealIn(logs, proposalId),
      opensAt: dateOf(start),
    });
  }
}

function sealIn(logs: readonly Log[], proposalId: bigint): Creation["sealed"] {
  const log = logs.find(({ topics }) => topics[0] === SEALED && topics[1] === toBeHex(proposalId, 32));
  if (!log) return undefined;
  const [, year, month, envelope] = governorAbi.decodeEventLog("ProposalSealed", log.data, log.topics);
  return sealedOf(year, month, envelope);
}
