// The parts of dist/ that esbuild makes.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { build } from "esbuild";

/** Commands that must start at once. Node is slow to load many small files. */
const QUICK_COMMANDS = ["encrypt", "decrypt", "sign", "verify"];

/** The other short-lived commands. They all need ethers, so they share one bundle, in which each is set up on demand. */
const SHARING_COMMANDS = "token dao pay refund wallet policy ego zone resolve reclaim network dkg share".split(" ");

/** The packages that are in that bundle: those of many files that nearly every command loads. */
const BUNDLED = /^(ethers|ws|zod|libphonenumber-js|mcl-wasm|@noble\/.*|@scure\/.*)$/;

/** Most of mcl's start-up is this one line, which decodes its WebAssembly a character at a time. */
const SLOW_DECODING = "Uint8Array.from(atob(wasmBase64), function (c) { return c.charCodeAt(0); })";

const quickDecoding = {
  name: "quick-decoding",
  setup: ({ onLoad }) =>
    onLoad({ filter: /mcl_c\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(SLOW_DECODING, 'Buffer.from(wasmBase64, "base64")'),
    })),
};

/** Left out of the bundles, so that there is one `LoIError`, and `instanceof` finds it whichever part threw it. */
const oneErrorClass = {
  name: "one-error-class",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\..*\/errors$/ }, ({ path, resolveDir }) =>
      resolve(resolveDir, path) === resolve("client/errors")
        ? { path: "../../client/errors", external: true }
        : undefined,
    ),
};

/** Each source file as CommonJS, and the JSON files that they import. The app is left to Vite. */
export async function transpile(files) {
  const entryPoints = files.filter((file) => /(?<!\.d)\.ts$/.test(file) && !file.startsWith(join("client", "web")));
  await build({ entryPoints, outdir: "dist", outbase: ".", format: "cjs", platform: "node", target: "node20.19" });
  for (const file of ["package.json", "client/web/policy.json"]) cpSync(file, join("dist", file));
}

export async function bundleCommands() {
  const common = {
    bundle: true,
    platform: "node",
    mainFields: ["module", "main"],
    minifyWhitespace: true,
    metafile: true,
  };
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const loaders = SHARING_COMMANDS.map((name) => `exports.${name} = () => require("./${name}");`);
  const builds = await Promise.all([
    build({
      ...common,
      entryPoints: QUICK_COMMANDS.map((name) => `scripts/cli/${name}.ts`),
      outdir: "dist/scripts/cli",
      external: ["commander", "league-of-identity"],
      plugins: [quickDecoding, oneErrorClass],
    }),
    build({
      ...common,
      stdin: { contents: loaders.join("\n"), resolveDir: "scripts/cli" },
      outfile: "dist/scripts/cli/shared-bundle.js",
      minify: true,
      // What a command loads from the package itself is in the bundle already.
      alias: { "league-of-identity": "./client/index.ts" },
      external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUNDLED.test(name)),
      plugins: [quickDecoding, oneErrorClass],
    }),
  ]);
  for (const name of SHARING_COMMANDS) {
    writeFileSync(`dist/scripts/cli/${name}.js`, `module.exports = require("./shared-bundle").${name}();\n`);
  }
  const folders = builds
    .flatMap(({ metafile }) => Object.keys(metafile.inputs))
    .flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  writeFileSync("dist/scripts/cli/licenses.txt", [...new Set(folders)].sort().map(noticeOf).join("\n"));
}

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copyright)/i.test(file));
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8"));
  return `== ${name} ${version} (${license})\n\n${texts.join("\n") || `Copyright ${author?.name ?? author}\n`}`;
}

/** The library as ES modules, from which a bundler can drop what a page does not use. */
export async function bundleModules(exports) {
  await build({
    entryPoints: Object.values(exports).flatMap(
      (entry) => entry.import?.default.replace(/dist\/esm(.*)\.mjs/, "client$1.ts") ?? [],
    ),
    outdir: "dist/esm",
    outbase: "client",
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    packages: "external",
  });
  // ethers has separate types for `import` and `require`, which do not mix. So ours must exist in both forms too.
  for (const file of readdirSync("dist/client", { recursive: true }).filter((name) => name.endsWith(".d.ts"))) {
    const [source, target] = [join("dist/client", file), join("dist/esm", file.replace(/ts$/, "mts"))];
    const explicit = (_match, before, path) =>
      `${before}${path}${existsSync(join(dirname(source), `${path}.d.ts`)) ? "" : "/index"}.mjs"`;
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, readFileSync(source, "utf8").replace(/(from "|import\(")(\.[^"]*)"/g, explicit));
  }
}
