import { builtinModules } from "node:module";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";
import { layers } from "./scripts/layers.mjs";

const forbid = (...patterns) => ({ "no-restricted-imports": ["error", { patterns }] });
const direction = (regex) => ({ regex, message: "Imports run one way: scripts, nodes, client." });

const ONLY_CHAIN = "Only client/chain sends or follows a transaction, or reads logs.";

/** The methods of ethers that send or follow a transaction, or read logs. */
const CHAIN_METHODS = [
  ...["sendTransaction", "sendUncheckedTransaction", "broadcastTransaction", "getLogs", "queryFilter"],
  ...["wait", "waitForTransaction", "waitForDeployment", "deploymentTransaction", "getTransactionReceipt"],
];

/** A contract's own methods send too, and only their result shows it. */
const sends = {
  create: (context) => ({
    CallExpression(node) {
      const services = context.sourceCode.parserServices;
      const result = services.program.getTypeChecker().getAwaitedType(services.getTypeAtLocation(node));
      if (result?.symbol?.name === "ContractTransactionResponse") context.report({ node, message: ONLY_CHAIN });
    },
  }),
};

export default defineConfig(
  { ignores: ["dist", "artifacts", "cache", "coverage", "client/abi", "devnet"] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["{client,nodes,scripts}/**/*.{ts,tsx}", "hardhat.config.ts"],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      eqeqeq: "error",
    },
  },
  {
    files: ["client/**/*.{ts,tsx}"],
    plugins: { local: { rules: { layers } } },
    rules: {
      "local/layers": "error",
      ...forbid(direction("^(\\.\\./)+(nodes|scripts)/"), {
        regex: `^(node:.*|${builtinModules.join("|")})$`,
        message: "The library runs in browsers too.",
      }),
      "no-restricted-globals": ["error", "Buffer", "process", "require", "__dirname"],
    },
  },
  {
    files: ["nodes/**/*.ts"],
    ignores: ["nodes/dev/**"],
    rules: forbid(direction("^(\\.\\./)+scripts/"), {
      regex: "^(\\.\\./)+dev/",
      message: "No production server imports a stand-in.",
    }),
  },
  { files: ["nodes/dev/**/*.ts"], rules: forbid(direction("^(\\.\\./)+scripts/")) },
  {
    files: ["{client,nodes,scripts}/**/*.{ts,tsx}"],
    ignores: ["client/chain/**"],
    plugins: { chain: { rules: { sends } } },
    rules: {
      "chain/sends": "error",
      "no-restricted-syntax": [
        "error",
        ...[
          `CallExpression > MemberExpression.callee[property.name=/^(${CHAIN_METHODS.join("|")})$/]`,
          "CallExpression > MemberExpression.callee[property.name='deploy'][object.type='NewExpression']",
          "Literal[value=/^eth_(send|getLogs|getFilter|newFilter)/]",
        ].map((selector) => ({
          selector,
          message: ONLY_CHAIN,
        })),
      ],
    },
  },
  { files: ["**/*.cjs", ".solcover.js"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    files: ["test/**"],
    languageOptions: { globals: globals.mocha },
    rules: {
      "@typescript-eslint/no-explicit-any": "off",
      "@typescript-eslint/no-unused-expressions": "off",
      "prefer-const": ["error", { ignoreReadBeforeAssign: true }],
    },
  },
);
