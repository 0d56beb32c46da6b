import "@nomicfoundation/hardhat-toolbox";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import {
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
  TASK_COMPILE_SOLIDITY_GET_SOURCE_PATHS,
  TASK_COMPILE_SOLIDITY_LOG_COMPILATION_ERRORS,
  TASK_COMPILE_SOLIDITY_RUN_SOLCJS,
} from "hardhat/builtin-tasks/task-names";
import { subtask, type HardhatUserConfig } from "hardhat/config";
import type { CompilerInput, SolcBuild } from "hardhat/types";
import { version } from "solc/package.json";

interface Output {
  errors?: { severity: string; sourceLocation?: { file: string } }[];
  contracts?: Record<string, unknown>;
}

// The compiler comes from the pinned npm package, because Hardhat's download is not reachable everywhere.
subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD).setAction((): Promise<SolcBuild> =>
  Promise.resolve({ version, longVersion: version, isSolcJs: true, compilerPath: require.resolve("solc/soljson.js") }),
);

// That compiler is slow and uses one core. So two of them are given all the sources, and each a share of the contracts.
subtask(TASK_COMPILE_SOLIDITY_RUN_SOLCJS).setAction(
  async ({ input, solcJsPath }: { input: CompilerInput; solcJsPath: string }, _hre, runSuper): Promise<Output> => {
    const { "": ofFiles = [], ...ofContracts } = input.settings.outputSelection["*"] ?? {};
    const shares = sharesOf(Object.keys(input.sources));
    const compile = (files: string[], i: number): Promise<Output> => {
      const selected = Object.fromEntries(files.map((file) => [file, ofContracts]));
      const outputSelection = { ...selected, ...(i === 0 && { "*": { "": ofFiles } }) };
      return runSuper({
        input: { ...input, settings: { ...input.settings, outputSelection } },
        solcJsPath,
      }) as Promise<Output>;
    };
    const outputs = await Promise.all(shares.map(compile));
    const errors = new Map(outputs.flatMap(({ errors = [] }) => errors.map((error) => [JSON.stringify(error), error])));
    const contracts = Object.fromEntries(outputs.flatMap((output) => Object.entries(output.contracts ?? {})));
    return { ...outputs[0], contracts, errors: [...errors.values()] };
  },
);

/** The DAO's contracts are about half of the work, and create one another, so they stay together. */
function sharesOf(files: string[]): string[][] {
  const isDao = (file: string): boolean => file.startsWith("contracts/dao/");
  return [files.filter((file) => !isDao(file)), files.filter(isDao)].filter((share) => share.length > 0);
}

// Mocks and harnesses live beside the tests, so that contracts/ holds only what ships.
subtask(TASK_COMPILE_SOLIDITY_GET_SOURCE_PATHS).setAction(async (_args, _hre, runSuper): Promise<string[]> => {
  const tests = join(__dirname, "test");
  const files = existsSync(tests) ? readdirSync(tests, { recursive: true, encoding: "utf8" }) : [];
  const mocks = files.filter((file) => file.endsWith(".sol")).map((file) => join(tests, file));
  return [...((await runSuper()) as string[]), ...mocks];
});

// A library's warnings are nothing that we or a user can act on.
subtask(TASK_COMPILE_SOLIDITY_LOG_COMPILATION_ERRORS).setAction(
  async ({ output, quiet }: { output: Output; quiet: boolean }, _hre, runSuper): Promise<void> => {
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
