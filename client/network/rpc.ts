export { connectRpc, type RpcOptions } from "../chain/provider";
