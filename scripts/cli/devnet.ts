import type { Command } from "commander";
import { Devnet } from "../devnet/devnet";
import { readKept } from "../devnet/kept";
import { withExamples } from "./support/examples";
import { note, print, usageError } from "./support/output";
import { stopRequested } from "./support/service";
import { integer } from "./support/values";

const MAX_DEVNET_NODES = 16;

interface Flags {
  dir: string;
  threshold: number;
  nodes: number;
  port: number;
  dkg?: boolean;
  web?: boolean;
  keep?: boolean;
}

export function define(command: Command): void {
  command
    .option("--dir <folder>", "where network.json, the shares and the logs go", "devnet")
    .option("-t, --threshold <t>", "how many nodes a token takes", integer("-t", 1, MAX_DEVNET_NODES), 2)
    .option("-n, --nodes <n>", "how many nodes there are", integer("-n", 1, MAX_DEVNET_NODES), 3)
    .option("--port <port>", "the first of the ports to use; 0 picks free ones", integer("--port", 0, 65_500), 8545)
    .option("--dkg", "generate the master key with no dealer")
    .option("--web", "also run a sample DAO, a relayer and the web app")
    .option("--keep", "resume the chain, the key and the DAOs of the last run with --keep in this folder")
    .action(run);
  withExamples(command, "loi devnet --web --keep");
}

/** A kept devnet has its shape for good, so the flags need not be typed again, and cannot change it. */
function withKeptShape(flags: Flags, command: Command): Flags {
  const kept = flags.keep ? readKept(flags.dir) : undefined;
  if (!kept) return flags;
  const shape = { threshold: kept.threshold, nodes: kept.nodes, port: kept.port };
  for (const name of ["threshold", "nodes", "port"] as const) {
    if (command.getOptionValueSource(name) === "cli" && flags[name] !== shape[name]) {
      throw usageError(
        `the devnet in ${flags.dir} has --${name} ${shape[name]}; leave that flag out, or choose another --dir`,
      );
    }
  }
  return { ...flags, ...shape };
}

async function run(given: Flags, command: Command): Promise<void> {
  const { dir, nodes, ...flags } = withKeptShape(given, command);
  if (flags.threshold > nodes) throw usageError("-t cannot be more than -n");
  const stopped = stopRequested();
  const devnet = new Devnet({ ...flags, folder: dir, count: nodes, report: note });
  try {
    const ready = devnet.start().then(async () => {
      note(`\nIn another terminal: export LOI_NETWORK=${devnet.path}`);
      print(devnet.web ? `ready ${devnet.web.url}` : "ready");
      throw await devnet.broken;
    });
    await Promise.race([ready, stopped]);
  } finally {
    await devnet.stop();
  }
  process.exit(0);
}
