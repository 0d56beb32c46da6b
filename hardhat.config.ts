import "@nomicfoundation/hardhat-toolbox";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import {
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
  TASK_COMPILE_SOLIDITY_GET_SOURCE_PATHS,
  TASK_COMPILE_SOLIDITY_LOG_COMPILATION_ERRORS,
} from "hardhat/builtin-tasks/task-names";
import { subtask, type HardhatUserConfig } from "hardhat/config";
import type { SolcBuild } from "hardhat/types";
import { version } from "solc/package.json";

interface Diagnostic {
  severity: string;
  sourceLocation?: { file: string };
}

// The compiler comes from the pinned npm package, because Hardhat's download is not reachable everywhere.
subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD).setAction((): Promise<SolcBuild> =>
  Promise.resolve({ version, longVersion: version, isSolcJs: true, compilerPath: require.resolve("solc/soljson.js") }),
);

// Mocks and harnesses live beside the tests, so that contracts/ holds only what ships.
subtask(TASK_COMPILE_SOLIDITY_GET_SOURCE_PATHS).setAction(async (_args, _hre, runSuper): Promise<string[]> => {
  const tests = join(__dirname, "test");
  const files = existsSync(tests) ? readdirSync(tests, { recursive: true, encoding: "utf8" }) : [];
  const mocks = files.filter((file) => file.endsWith(".sol")).map((file) => join(tests, file));
  return [...((await runSuper()) as string[]), ...mocks];
});

// A library's warnings are nothing that we or a user can act on.
subtask(TASK_COMPILE_SOLIDITY_LOG_COMPILATION_ERRORS).setAction(
  async ({ output, quiet }: { output: { errors?: Diagnostic[] }; quiet: boolean }, _hre, runSuper): Promise<void> => {
    const errors = output.errors?.filter(
      ({ severity, sourceLocation }) => severity === "error" || !sourceLocation?.file.startsWith("@"),
    );
    await runSuper({ output: { ...output, errors }, quiet });
  },
);

const config: HardhatUserConfig = {
  solidity: { version, settings: { evmVersion: "prague", optimizer: { enabled: true, runs: 1000 } } },
  typechain: { outDir: "client/abi", target: "ethers-v6" },
  gasReporter: { enabled: false },
  mocha: { timeout: 120_000 },
};

export default config;
