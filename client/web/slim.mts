// Bundler plugins that keep what a page does not run out of its script.
import type { Plugin } from "vite";

/** The library's modules only define things, so a page need not load those whose exports it does not use. */
export function withoutUnusedModules(app: string): Plugin {
  return {
    name: "without-unused-modules",
    transform: (_code, id) =>
      id.startsWith(app) || id.includes("/preact/") || !/\.[cm]?[jt]s(\?|$)/.test(id)
        ? undefined
        : { moduleSideEffects: false },
  };
}

const FACTORY_IMPORT = /import \{ (\w+__factory) \} from "([^"]+)";/g;

/** TypeChain puts a contract's bytecode beside its ABI. A module that only calls the contract gets a copy without. */
export function withoutUnusedBytecode(): Plugin {
  return {
    name: "without-unused-bytecode",
    enforce: "pre",
    transform(code, id) {
      if (id.endsWith("?abi")) return code.replace(/(const _bytecode =\s*)"0x\w*"/, '$1"0x"');
      if (!code.includes("__factory")) return undefined;
      return code.replace(FACTORY_IMPORT, (line, name: string, path: string) => {
        const otherUse = new RegExp(`\\b${name}\\b(?!\\.(connect|createInterface|abi)\\b)`);
        return otherUse.test(code.replace(line, "")) ? line : `import { ${name} } from "${path}.ts?abi";`;
      });
    },
  };
}

/** ethers carries Unicode's tables for ENS names, which the app never resolves. */
export function withoutEns(): Plugin {
  const name = "@adraffy/ens-normalize";
  return {
    name: "without-ens",
    enforce: "pre",
    resolveId: (id) => (id === name ? `\0${name}` : undefined),
    load: (id) =>
      id === `\0${name}` ? `export function ens_normalize() { throw new Error("ENS names are not read"); }` : undefined,
  };
}

/** The library reaches its heavy parts through one file of static imports. Here they become dynamic ones. */
export function onDemand(): Plugin {
  return {
    name: "on-demand",
    enforce: "pre",
    transform(code, id) {
      if (!id.endsWith("/client/dao/on-demand.ts")) return undefined;
      const imports = [...code.matchAll(/^import \* as (\w+) from ("[^"]+");$/gm)];
      return imports.reduce(
        (text, [line, name, path]) => text.replace(line, "").replace(`Promise.resolve(${name})`, `import(${path})`),
        code,
      );
    },
  };
}
