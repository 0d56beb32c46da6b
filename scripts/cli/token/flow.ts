import type { Command } from "commander";
import type { Network } from "../../../client/network";
import type { NetworkFile } from "../../../client/network/file";
import type { Login, TokenOptions } from "../../../client/tokens/request";
import type { LoginSettings } from "../../../client/tokens/wire";

export interface FlowContext<Flags> {
  network: Network;
  file: NetworkFile;
  provider: string;
  settings: LoginSettings;
  options: TokenOptions;
  flags: Flags & { devLogin?: string };
}

/** One way to log in from the command line. It is chosen by the `type` that the nodes publish for a provider. */
export interface Flow<Flags = object> {
  addOptions?(command: Command): void;
  /** Returns nothing if the user must do something first and then run the command again. */
  logIn(context: FlowContext<Flags>): Promise<Login | undefined>;
}
