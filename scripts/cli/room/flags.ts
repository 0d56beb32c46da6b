// The flags that say which room, and as whom.
import { Option, type Command } from "commander";
import { normalizeProvider } from "../../../client/identity/provider";
import { proposalNumber } from "../dao/open";
import { collect, type HostFlags } from "../fs/hosts";
import { addKeyOptions, addTokenOption, type KeyFlags } from "../support/keys";

export interface RoomFlags extends HostFlags, KeyFlags {
  room?: string;
  roomFile?: string;
  proposal?: number;
  domain?: string;
  inbox?: boolean;
  to?: string;
  toProvider?: string;
  provider?: string;
  token?: string;
  ego?: string;
}

const PLACES = ["room", "roomFile", "proposal", "domain", "inbox", "to"];

function place(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.conflicts(PLACES.filter((name) => name !== option.attributeName()));
}

export function addRoomOptions(command: Command): Command {
  command
    .optionsGroup("Which room (default: the DAO's):")
    .option("--dao <address>", "the DAO, also for hosts that serve only members (default: the network file's)")
    .addOption(place("--proposal <number>", "the thread under one of the DAO's proposals").argParser(proposalNumber))
    .addOption(place("-r, --room <key>", "the room of all who know this key"))
    .addOption(place("--room-file <file>", "the same, with the key in a file, where other users cannot see it"))
    .addOption(place("--domain <domain>", "the room of all with an address at this domain"))
    .addOption(place("--to <recipient>", "private messages with an email address, or an ego's zone key"))
    .option("--to-provider <name>", "what the recipient logs in with (default: the same as you)", normalizeProvider)
    .addOption(place("--inbox", "all your private messages"))
    .optionsGroup("As whom (default: your kept token; with a room key, anonymous):")
    .option("-e, --email <subject>", "the kept token of this subject")
    .option("-P, --provider <name>", "its login provider (default: google)", normalizeProvider)
    .addOption(new Option("--ego <name>", "one of your egos").conflicts(["email", "token"]));
  addTokenOption(command).optionsGroup("Options:");
  return addKeyOptions(command).option(
    "--host <url>",
    "a host in place of the network file's; it may be repeated",
    collect,
  );
}
