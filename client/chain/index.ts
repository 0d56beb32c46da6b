// The one place that sends transactions and reads logs.
export { providerOf, readAfter, watchBlocks, type WatchOptions } from "./blocks";
export { explained, explainFailure, explainRevert, TransactionError, type Explanation, type Refusals } from "./errors";
export { gasLimitFor } from "./fees";
export { followTransaction, type FollowOptions } from "./follow";
export { eventsOfBlocks, logsInRange, logsOfBlocks, logsUpTo, missingLog, type LogFilter } from "./logs";
export { connectRpc, type RpcOptions } from "./provider";
export { deployContract, sendTransaction, type SendOptions } from "./send";
export { endpointsOf, rpcFallbacksField } from "./settings";
