import { builtinModules } from "node:module";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";
import { layers } from "./scripts/layers.mjs";

const forbid = (...patterns) => ({ "no-restricted-imports": ["error", { patterns }] });
const direction = (regex) => ({ regex, message: "Imports run one way: scripts, nodes, client." });

/** The methods of ethers that send or follow a transaction, or read logs. */
const CHAIN_METHODS = [
  ...["sendTransaction", "sendUncheckedTransaction", "broadcastTransaction", "getLogs", "queryFilter"],
  ...["wait", "waitForTransaction", "waitForDeployment", "deploymentTransaction", "getTransactionReceipt"],
];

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
    rules: {
      "no-restricted-syntax": [
        "error",
        ...[
          `CallExpression > MemberExpression.callee[property.name=/^(${CHAIN_METHODS.join("|")})$/]`,
          "CallExpression > MemberExpression.callee[property.name='deploy'][object.type='NewExpression']",
          "Literal[value=/^eth_(send|getLogs|getFilter|newFilter)/]",
        ].map((selector) => ({
          selector,
          message: "Only client/chain sends or follows a transaction, or reads logs.",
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
