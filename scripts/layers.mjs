// An eslint rule for client/: a module imports only from its own layer or from lower ones, and never in a circle.
// Imports of types count too, since a reader has to follow them all the same.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import ts from "typescript";

/** From the bottom up. Names in one row may not import each other. */
const LAYERS = [
  ["errors.ts"],
  ["encoding"],
  ["http", "identity"],
  ["crypto", "abi"],
  ["chain", "files"],
  ["network"],
  ["tokens"],
  ["login"],
  ["network.ts"],
  ["dkg", "names", "policies"],
  ["ballots"],
  ["accounts", "attributes"],
  ["dao"],
  ["relayer"],
  ["hosts"],
  ["fs"],
  ["rooms"],
  ["calls"],
  ["index.ts"],
  ["web"],
];

const CLIENT = resolve(import.meta.dirname, "../client");

const partOf = (file) => relative(CLIENT, file).split(sep)[0];
const heightOf = (file) => LAYERS.findIndex((row) => row.includes(partOf(file)));

function fileOf(importer, specifier) {
  if (!specifier.startsWith(".")) return undefined;
  const path = join(dirname(importer), specifier);
  return [".ts", ".tsx", "/index.ts"].map((ending) => path + ending).find(existsSync);
}

const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    // TypeChain's files import each other in circles, and nothing of ours.
    const found = partOf(file) === "abi" ? [] : ts.preProcessFile(readFileSync(file, "utf8")).importedFiles;
    known.set(
      file,
      found.flatMap(({ fileName }) => fileOf(file, fileName) ?? []),
    );
  }
  return known.get(file);
}

/** The files through which `from` leads to `to`, if it does. */
function pathBetween(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const path = pathBetween(next, to, seen);
    if (path) return [from, ...path];
  }
  return undefined;
}

export function faultOf(importer, specifier) {
  const file = fileOf(importer, specifier);
  if (!file) return undefined;
  if (heightOf(importer) < 0) return `Give ${partOf(importer)} a layer in scripts/layers.mjs.`;
  if (partOf(file) !== partOf(importer)) {
    return heightOf(file) < heightOf(importer) ? undefined : `${partOf(file)} is not below ${partOf(importer)}.`;
  }
  const circle = pathBetween(file, importer);
  return circle && `Imports run in a circle: ${circle.map((each) => relative(CLIENT, each)).join(", ")}.`;
}

export const layers = {
  create(context) {
    const check = ({ source }) => {
      const message = typeof source?.value === "string" && faultOf(context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    return { "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration": check };
  },
};
