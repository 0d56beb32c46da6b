import type { Command } from "commander";
import { toHex } from "../../../client/encoding/bytes";
import { LoIError } from "../../../client/errors";
import { Network } from "../../../client/network";
import { networkFileSchema } from "../../../client/network/file";
import { readJson, writeJson } from "../../../nodes/common/files";
import { withExamples } from "../support/examples";
import { note, print } from "../support/output";

export function defineFollow(parent: Command): void {
  withExamples(parent.command("follow"), "loi network follow network.json")
    .description("after a recovery: check the new registry's certificate, and put it in a network file")
    .argument("<file>", "the network file")
    .action(follow);
}

async function follow(path: string): Promise<void> {
  const file = readJson(path, "the network file", networkFileSchema);
  const network = await Network.from(file);
  while (await network.followRecovery());
  const registry = network.registry?.address;
  if (!registry) throw new LoIError("invalid_format", `${path} names no rpc and registry`);
  print(registry);
  if (registry === file.registry)
    return note(`neither a node nor the ballot box names a later registry; ${path} stays`);
  const { commitments, ...committee } = network.committee;
  writeJson(path, { ...file, ...committee, commitments: commitments.map(toHex), registry }, { replace: true });
  note(`wrote the new registry to ${path}`);
}
