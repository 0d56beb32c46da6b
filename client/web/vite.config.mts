import { defineConfig } from "vite";
import policy from "./policy.json" with { type: "json" };
import { onDemand, withoutEns, withoutUnusedBytecode, withoutUnusedModules } from "./slim.mjs";

const here = (path: string): string => `${import.meta.dirname}/${path}`;

export default defineConfig({
  root: here("."),
  base: "./",
  logLevel: "warn",
  resolve: {
    alias: [
      { find: /^league-of-identity(\/\w+)?$/, replacement: `${here("..")}$1/index.ts` },
      { find: "libphonenumber-js/min", replacement: here("app/phones.ts") },
    ],
  },
  build: {
    outDir: here("../../dist/web"),
    emptyOutDir: true,
    target: "es2023",
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    chunkSizeWarningLimit: 2000,
    license: { fileName: "licenses.txt" },
  },
  plugins: [
    withoutUnusedModules(here("")),
    withoutUnusedBytecode(),
    withoutEns(),
    onDemand(),
    {
      // licenses.txt lists only packages with code in the bundle.
      name: "font-license",
      async generateBundle() {
        const source = await this.fs.readFile(here("../../node_modules/@fontsource-variable/inter/LICENSE"));
        this.emitFile({ type: "asset", fileName: "font-license.txt", source });
      },
    },
    {
      name: "content-security-policy",
      transformIndexHtml: (html) => html.replace("{{policy}}", policy.join("; ")),
    },
  ],
});
