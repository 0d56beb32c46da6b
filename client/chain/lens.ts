// A lens is a contract that gathers many reads, even ones that depend on each other. It is sent along with the call,
// so it works on any chain, takes one request, and sees one block.
import { AbiCoder, concat, id, isError, ZeroAddress, type ContractRunner, type Provider } from "ethers";
import { Deployless__factory } from "../abi/factories/contracts/lens/Deployless__factory";
import { LoIError } from "../errors";
import { explainFailure, explainRevert, type Refusals } from "./errors";

const deployless = Deployless__factory.createInterface();
const ANSWER = id("Answer(bool,bytes)").slice(0, 10);

interface LensFactory<Lens> {
  bytecode: string;
  connect(address: string, runner: ContractRunner): Lens;
}

/** The lens as a contract whose views can be called. They throw only `LoIError`. */
export function openLens<Lens>(factory: LensFactory<Lens>, provider: Provider, refusals?: Refusals): Lens {
  const call: ContractRunner["call"] = async ({ data, blockTag }) => {
    const args = AbiCoder.defaultAbiCoder().encode(["bytes", "bytes"], [factory.bytecode, data]);
    const thrown = await provider
      .call({ data: concat([Deployless__factory.bytecode, args]), blockTag })
      .catch((error: unknown) => error);
    const [succeeded, answer] = answerIn(thrown);
    if (succeeded) return answer;
    throw explainRevert(answer, refusals);
  };
  return factory.connect(ZeroAddress, { provider, call });
}

/** With no answer the lens did not run, which says nothing about the contracts that it was to read. */
function answerIn(thrown: unknown): [succeeded: boolean, data: string] {
  const parsed =
    isError(thrown, "CALL_EXCEPTION") && thrown.data?.startsWith(ANSWER) && deployless.parseError(thrown.data);
  if (parsed) return parsed.args.toArray() as [boolean, string];
  const failure = thrown instanceof Error ? explainFailure(thrown) : undefined;
  if (failure?.code === "unreachable") throw failure;
  throw new LoIError("unreachable", "the RPC endpoint did not run a call that has no recipient; use another endpoint");
}
