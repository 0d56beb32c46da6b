// How endpoints word their errors. JSON-RPC's codes differ between clients and hosts, so the text must decide.

export interface RpcError {
  code?: number;
  message: string;
  data?: unknown;
}

const CALL_FAILED =
  /revert|out ?of ?gas|gas required exceeds|invalid (opcode|jump)|stack (under|over)flow|EVM error|VM (execution|exception)/i;
const POOL_REFUSED =
  /nonce|underpriced|intrinsic gas|gas limit|base ?fee|fee ?cap|gas price|(fee|tip) .*too low|oversized|invalid (sender|chain)|replay-protected|transaction type/i;
const RATE_LIMITED = /rate.?limit|too many requests|request (limit|rate)|per second|capacity/i;
const NO_SUCH_BLOCK =
  /(header|block)\b.*\bnot (be )?found|unknown block|invalid block tag|BlockOutOfRange|beyond (the )?current head|after last accepted|finalized data/i;
const NO_FUNDS = /insufficient funds|enough funds|exceeds (the )?balance/i;

export const ALREADY_KNOWN = /already ?(known|imported|exists)|known transaction/i;
export const NONCE_USED = /nonce.*(too low|already been used)|old ?nonce/i;
export const UNDERPRICED = /replacement.*(underpriced|too low)|replacement ?not ?allowed/i;
export const TOO_MANY_LOGS =
  /range|too many (logs|results|blocks)|more than \S+ (logs|results)|response size|limited to/i;

/** The call ran, and failed. */
export function callFailed({ code, message }: RpcError): boolean {
  return code === 3 || CALL_FAILED.test(message);
}

/** The chain or its pool said no, so asking again or asking elsewhere gives the same. */
export function isVerdict(method: string, error: RpcError): boolean {
  const { message } = error;
  if (/^eth_send(Raw)?Transaction$/.test(method) && (POOL_REFUSED.test(message) || ALREADY_KNOWN.test(message))) {
    return true;
  }
  return callFailed(error) || lacksFunds(error);
}

/** A contract's reason for reverting can hold any words, and must not pass for the endpoint's. */
function endpointSays(error: RpcError, words: RegExp): boolean {
  return !callFailed(error) && words.test(error.message);
}

export function isRateLimit(error: RpcError): boolean {
  return error.code === 429 || endpointSays(error, RATE_LIMITED);
}

export function isAboutBatch(error: RpcError): boolean {
  return endpointSays(error, /batch/i);
}

/** The server that answered has not got the block yet. */
export function lacksBlock(error: RpcError): boolean {
  return endpointSays(error, NO_SUCH_BLOCK);
}

export function lacksFunds(error: RpcError): boolean {
  return !/revert/i.test(error.message) && NO_FUNDS.test(error.message);
}

/** The endpoint will never serve this request as it stands. */
export function isUnserved(method: string, { code, message }: RpcError): boolean {
  return code === -32601 || code === -32602 || (method === "eth_getLogs" && TOO_MANY_LOGS.test(message));
}
