// Tries a proposal's calls without making them: to warn its author, and to say why an execution fails.
import { isError, ZeroAddress } from "ethers";
import { escrowAbi } from "../accounts/calls";
import { isModuleEnabled } from "../accounts/safe";
import { explainFailure, explainRevert, type Refusals } from "../chain";
import { readAssets } from "../chain/assets";
import { describeAmount, ETHER, type Asset } from "../encoding/amount";
import { quote } from "../encoding/text";
import { assetAbi } from "./asset-abis";
import { DAO_REFUSALS } from "./contract-errors";
import type { DaoContracts } from "./contracts";
import { toWire } from "./draft";
import type { Call } from "./known";
import { meaningOf, type Meaning } from "./meaning";
import { columnsOf, governorAbi } from "./transactions";

export interface ProposalWarning {
  /** Such as `zero_address`, `above_treasury` or `would_revert`. */
  code: string;
  message: string;
}

const CALL_REFUSALS: Refusals = {
  abis: [...DAO_REFUSALS.abis, assetAbi, escrowAbi],
  explain(error) {
    const { name, args } = error;
    if (name === "Error") return ["reverted", `the contract says ${quote(String(args[0]))}`];
    if (name.endsWith("InvalidReceiver")) return ["reverted", `${args[0]} cannot receive it`];
    if (/^ERC(721|1155)/.test(name)) return ["reverted", `the sender does not have that NFT (${name})`];
    if (name === "RefundTooEarly") {
      return ["reverted", `the payment can be taken back only from ${new Date(Number(args[0]) * 1000).toISOString()}`];
    }
    return DAO_REFUSALS.explain(error);
  },
};

/** Why the calls would fail if they were made now. Nothing if they would all succeed. */
export async function whyCallsFail(dao: DaoContracts, calls: readonly Call[]): Promise<ProposalWarning | undefined> {
  const meanings = calls.map((call) => meaningOf(dao, call));
  for (const safe of new Set(meanings.flatMap((meaning) => meaning.safe ?? []))) {
    if (await isModuleEnabled(dao.provider, safe, dao.address)) continue;
    return { code: "would_revert", message: `${safe} is no Safe that has enabled this DAO as a module` };
  }
  const fault = await (dao.polls ? faultInOrder(dao, calls) : faultOneByOne(dao, calls));
  // Calls that are tried one by one each find the treasury full, so there a shortfall counts by itself.
  if (!fault && dao.polls) return undefined;
  const short = await shortfall(dao, meanings.slice(0, fault && fault.index + 1));
  if (short) return { code: "above_treasury", message: short };
  const meaning = fault && meanings[fault.index];
  if (!meaning) return undefined;
  return {
    code: "would_revert",
    message: `call ${fault.index + 1} of ${calls.length} fails: ${causeOf(meaning, fault.failure)}`,
  };
}

interface Fault {
  index: number;
  failure: string;
}

/** The bytes that a call reverts with, if it does. */
async function revertOf(dao: DaoContracts, call: Partial<Call> & { from?: string }): Promise<string | undefined> {
  try {
    await dao.provider.call(call);
    return undefined;
  } catch (error) {
    if (isError(error, "CALL_EXCEPTION") && error.data) return error.data;
    const failure = explainFailure(error);
    if (failure.code === "unreachable") throw failure;
    return "0x";
  }
}

async function faultInOrder(dao: DaoContracts, calls: readonly Call[]): Promise<Fault | undefined> {
  const data = governorAbi.encodeFunctionData("simulate", columnsOf(calls.map(toWire)));
  const answer = (await revertOf(dao, { to: dao.address, data })) ?? "0x";
  // With no answer, a call used up all the gas.
  if (answer === "0x") return faultOneByOne(dao, calls);
  const [succeeded, failure] = governorAbi.decodeErrorResult("Simulated", answer);
  return Number(succeeded) < calls.length ? { index: Number(succeeded), failure: String(failure) } : undefined;
}

/** A DAO of the first release cannot try calls in order, so one that follows an approval is passed over. */
async function faultOneByOne(dao: DaoContracts, calls: readonly Call[]): Promise<Fault | undefined> {
  const approved = new Set<string>();
  for (const [index, call] of calls.entries()) {
    const meaning = meaningOf(dao, call);
    const failure = approved.has(call.to) ? undefined : await revertOf(dao, { ...call, from: dao.address });
    if (failure !== undefined) return { index, failure };
    if ("spender" in meaning) approved.add(meaning.spender);
  }
  return undefined;
}

/** Says which payer has less of an asset than the calls spend, if one has. */
async function shortfall(dao: DaoContracts, meanings: readonly Meaning[]): Promise<string | undefined> {
  const totals = new Map<string, { safe?: string; asset?: string; amount: bigint }>();
  for (const meaning of meanings) {
    const spent =
      meaning.act === "pay" ? meaning : meaning.act === "unknown" && { asset: undefined, amount: meaning.call.value };
    if (!spent) continue;
    const [{ safe }, { asset }] = [meaning, spent];
    const key = `${safe} ${asset}`;
    totals.set(key, { safe, asset, amount: (totals.get(key)?.amount ?? 0n) + spent.amount });
  }
  for (const { safe, asset, amount } of totals.values()) {
    const held = await heldBy(dao, safe ?? dao.address, asset);
    if (!held || held.amount >= amount) continue;
    const [has, needs] = [held.amount, amount].map((each) => describeAmount(each, held.asset));
    return `it pays ${needs}, and ${safe ? `the Safe ${safe}` : "the treasury"} holds ${has}`;
  }
  return undefined;
}

async function heldBy(
  { provider }: DaoContracts,
  holder: string,
  asset?: string,
): Promise<{ asset: Asset; amount: bigint } | undefined> {
  if (asset === undefined) return { asset: ETHER, amount: await provider.getBalance(holder) };
  return (await readAssets(provider, [asset], holder))[0];
}

function causeOf(meaning: Meaning, failure: string): string {
  if (meaning.act === "cancel") return "that proposal has been executed, canceled or has expired, or does not exist";
  if (failure !== "0x") return explainRevert(failure, CALL_REFUSALS).message;
  const isEther = meaning.act === "pay" && meaning.asset === undefined && meaning.to !== ZeroAddress;
  return isEther ? `${meaning.to} does not accept ether` : "the contract refuses it, and gives no reason";
}
