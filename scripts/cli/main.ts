#!/usr/bin/env node
// The `loi` command. Only the file of the command that was asked for is loaded.
import type { Command } from "commander";
import { withExamples } from "./support/examples";
import { runProgram } from "./support/program";

/** The commands and their summaries, under the headings of the help. */
const GROUPS: Record<string, Record<string, string>> = {
  "Try it:": {
    demo: "run the whole story on a fresh devnet",
    devnet: "run a chain, nodes and login providers on this machine",
    card: "sign a file with a made-up identity card of the devnet",
  },
  "Take part in a DAO:": {
    token: "log in and get a token from the nodes",
    dao: "create or join a DAO, propose and vote",
  },
  "Pay and be paid:": {
    pay: "pay an email address, whose owner needs no wallet",
    refund: "take back a payment that no one has claimed",
    wallet: "see and spend what your address has been paid",
  },
  "Encrypt and sign:": {
    encrypt: "encrypt a message or file to an identity",
    decrypt: "decrypt with a token",
    sign: "sign a message or file with a token",
    verify: "check a signature",
    policy: "name an on-chain rule to encrypt to: asset holders or a time",
  },
  "Names and attributes:": {
    ego: "manage the keys of your name zones",
    zone: "edit and publish the records of a zone",
    resolve: "look up a name or an email address",
    dns: "run a DNS gateway to the names",
    reclaim: "keep attributes and share them by ticket",
    openid: "run an OpenID Connect provider for your attributes",
  },
  "Share files and talk:": {
    fs: "publish, search for and download files",
    room: "discuss in a room or under a proposal, and send private messages",
    call: "ring an email address or a name, or wait for a call",
  },
  "Reach a private service:": {
    tunnel: "connect to a service by its name",
    proxy: "run a SOCKS5 proxy, so that a browser opens such names",
    exit: "offer services to the people that you let in",
  },
  "Run a network:": {
    network: "deploy a network's contracts, show its state or recover it",
    deal: "make a master key and split it into shares",
    dkg: "generate or reshare a master key with no dealer",
    share: "import, back up and restore a node's share",
    node: "set up, check and run a node",
    web: "serve the web app, or write a folder to host",
    relayer: "run a relayer that pays for members' transactions",
    host: "run a host for files and messages",
  },
};

const [first, second] = process.argv.slice(2);
const wanted = first === "help" ? second : first;

runProgram("loi", "League of Identity: turns an ordinary login into a key that a blockchain can check", (program) => {
  for (const [heading, commands] of Object.entries(GROUPS)) {
    for (const [name, summary] of Object.entries(commands)) {
      const command = program.command(name).description(summary).helpGroup(heading);
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- loading every command would slow each one
      if (name === wanted) (require(`./${name}`) as { define(command: Command): void }).define(command);
    }
  }
  program.commandsGroup("Help:").helpCommand("help [command]", "show a command's flags and examples");
  withExamples(program, "loi demo", "loi dao --help");
});
