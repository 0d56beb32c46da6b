// Other people's software, which `npm run test:system` installs in test-tools/.
import { createRequire } from "node:module";
import { join } from "node:path";

const FOLDER = join(__dirname, "../../test-tools");

/** A path inside an installed package, such as `@pimlico/alto/package.json`. */
export const toolPath = (path: string) => join(FOLDER, "node_modules", path);

export const requireTool = createRequire(join(FOLDER, "package.json"));

/** The program itself: the package's own launcher would not pass signals on to it. */
export const foundryPath = (name: "anvil" | "forge") =>
  toolPath(`@foundry-rs/${name}-${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}/bin/${name}`);
