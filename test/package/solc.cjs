#!/usr/bin/env node
// Foundry downloads a native compiler. This gives it the one in the solc package instead.
const { readFileSync } = require("node:fs");
const solc = require("solc");

if (process.argv.includes("--version")) console.log(`Version: ${solc.version()}`);
else process.stdout.write(solc.compile(readFileSync(0, "utf8")));
