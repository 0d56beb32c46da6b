import * as fs from "node:fs";
import { fileError, readText, writeAtomically } from "../../../nodes/common/files";

/** Replaces a registry's address in a config file. Its layout, mode and owner stay, so that the node still reads it. */
export function setRegistry(path: string, from: string, to: string): void {
  const text = readText(path, "the config file").replace(new RegExp(from.slice(2), "gi"), to.slice(2));
  let draft: string | undefined;
  try {
    const target = fs.realpathSync(path);
    const { mode, uid, gid } = fs.statSync(target);
    draft = `${target}.${process.pid}.new`;
    writeAtomically(draft, text, { secret: true });
    fs.chownSync(draft, uid, gid);
    fs.chmodSync(draft, mode);
    fs.renameSync(draft, target);
  } catch (error) {
    if (draft) fs.rmSync(draft, { force: true });
    throw fileError(error, `change ${path}`);
  }
}
