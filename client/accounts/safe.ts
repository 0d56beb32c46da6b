// Calls that a Safe makes for one of its modules.
import { Interface, isError, type Provider } from "ethers";
import { parseAddress } from "../encoding/address";
import { decodeExactly, type Call } from "./calls";

const safeAbi = new Interface([
  "function execTransactionFromModule(address to, uint256 value, bytes data, uint8 operation)",
  "function isModuleEnabled(address module) view returns (bool)",
]);

const PLAIN_CALL = 0n;

/** If `call` fails, the Safe returns false and does not revert. The module must check. */
export function safeCall(safe: string, { to, value, data }: Call): Call {
  return {
    to: parseAddress(safe, "the Safe's address"),
    value: 0n,
    data: safeAbi.encodeFunctionData("execTransactionFromModule", [to, value, data, PLAIN_CALL]),
  };
}

/** @returns `delegate` if the Safe would run the other contract's code as its own, which can do anything. */
export function readSafeCall(outer: Call): { safe: string; call: Call; delegate: boolean } | undefined {
  const args = decodeExactly<[string, bigint, string, bigint]>(safeAbi, "execTransactionFromModule", outer.data);
  if (!args || outer.value !== 0n) return undefined;
  const [to, value, data, operation] = args;
  return { safe: outer.to, call: { to, value, data }, delegate: operation !== PLAIN_CALL };
}

/** False also if `safe` is no Safe. */
export async function isModuleEnabled(provider: Provider, safe: string, module: string): Promise<boolean> {
  const to = parseAddress(safe, "the Safe's address");
  try {
    const answer = await provider.call({ to, data: safeAbi.encodeFunctionData("isModuleEnabled", [module]) });
    return answer === safeAbi.encodeFunctionResult("isModuleEnabled", [true]);
  } catch (error) {
    if (isError(error, "CALL_EXCEPTION")) return false;
    throw error;
  }
}
