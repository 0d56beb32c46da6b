import * as z from "zod";
import { secureUrlField } from "../encoding/fields";

export const MAX_ENDPOINTS = 8;

/** Further endpoints of the same chain, beside `rpc` in a network file or a config. */
export const rpcFallbacksField = z
  .array(secureUrlField)
  .max(MAX_ENDPOINTS - 1)
  .optional();

/** The URLs of a network file or a config, in the order in which they are tried. */
export function endpointsOf({ rpc, rpcFallbacks = [] }: { rpc: string; rpcFallbacks?: readonly string[] }): string[] {
  return [...new Set([rpc, ...rpcFallbacks])];
}
