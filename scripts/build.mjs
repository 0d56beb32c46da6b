// Compiles the contracts and writes dist/. Types are checked by `npm run lint`, which keeps this quick.
import { buildAll } from "./build-steps.mjs";

await buildAll();
