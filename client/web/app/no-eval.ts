// zod probes for `eval` when a schema is made, which the policy would report. So this runs before the library loads.
import { config } from "zod";

config({ jitless: true });

// With no export, the bundler takes this file for CommonJS, and can then split nothing that it imports.
export {};
