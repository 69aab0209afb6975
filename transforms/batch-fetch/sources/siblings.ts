// Finds the functions that stand beside the one a loop calls, and says which are named like its batch form.
import { ts } from "ts-morph";
import { type Analysis, declarationOf, localSymbolOf, resolveAlias } from "../../../src/analysis/index.js";
import { nameOf, singular, wordsOf } from "../../../src/edit/index.js";
import type { Scope } from "../context.js";
import { type Application, receiverIn } from "../match/site.js";
import type { Writer } from "./model.js";
import { isAccessible } from "./frames.js";

export interface Sibling {
  readonly name: string;
  readonly symbol: ts.Symbol;
  /** Spells the callee. */
  spell(writer: Writer): string;
}

type NameTest = (name: string) => boolean;

/** What has a wanted name among the members of the call's receiver, or in the module that the callee comes from. */
function siblingsOfCallee(a: Analysis, site: Application, at: ts.Node, isWanted: NameTest): Sibling[] {
  const receiver = receiverIn(site);
  if (receiver) return membersOf(a, receiver, at, isWanted);
  const { callee } = site;
  if (!ts.isIdentifier(callee)) return [];
  return [...exportsBeside(a, callee, at, isWanted), ...localsBeside(a, callee, at, isWanted)];
}

function membersOf(a: Analysis, receiver: ts.Expression, at: ts.Node, isWanted: NameTest): Sibling[] {
  return a.checker
    .getPropertiesOfType(a.checker.getApparentType(a.checker.getTypeAtLocation(receiver).getNonNullableType()))
    .filter((symbol) => isWanted(symbol.name) && isAccessible(a, symbol, at))
    .map((symbol) => ({ name: symbol.name, symbol, spell: (writer) => `${writer.operand(receiver)}.${symbol.name}` }));
}

function exportsBeside(a: Analysis, callee: ts.Identifier, at: ts.Node, isWanted: NameTest): Sibling[] {
  const specifier = moduleSpecifierOf(localSymbolOf(a, callee)?.declarations?.[0]);
  const module = specifier && a.checker.getSymbolAtLocation(specifier);
  if (!specifier || !module) return [];
  return a.checker
    .getExportsOfModule(module)
    .filter(({ name }) => isWanted(name))
    .map((symbol) => ({
      name: symbol.name,
      symbol: resolveAlias(a, symbol),
      spell: ({ editor }) => editor.importName(specifier.text, symbol.name, at),
    }));
}

function localsBeside(a: Analysis, callee: ts.Identifier, at: ts.Node, isWanted: NameTest): Sibling[] {
  return a.checker
    .getSymbolsInScope(at, ts.SymbolFlags.Function | ts.SymbolFlags.Variable | ts.SymbolFlags.Alias)
    .filter(({ name }) => isWanted(name))
    .map((local) => ({
      name: local.name,
      symbol: resolveAlias(a, a.checker.getExportSymbolOfSymbol(local)),
      spell: () => local.name,
    }))
    .filter(({ symbol }) => symbol.valueDeclaration?.getSourceFile() === declarationOf(a, callee)?.getSourceFile());
}

export function siblingNamed({ a, site, anchor }: Scope, wanted: string): Sibling | undefined {
  return siblingsOfCallee(a, site, anchor, (name) => name === wanted)[0];
}

/** The module of `import { name } from "…"` or `const { name } = require("…")`. */
function moduleSpecifierOf(declaration: ts.Node | undefined): ts.StringLiteralLike | undefined {
  const holder = ts.findAncestor(declaration, (node) => ts.isImportDeclaration(node) || ts.isVariableDeclaration(node));
  if (!holder) return undefined;
  const value = ts.isImportDeclaration(holder) ? undefined : holder.initializer;
  const required = value && ts.isCallExpression(value) && nameOf(value) === "require" ? value.arguments[0] : undefined;
  const specifier = ts.isImportDeclaration(holder) ? holder.moduleSpecifier : required;
  return specifier && ts.isStringLiteralLike(specifier) ? specifier : undefined;
}

const fillers = new Set(
  "one many all multi multiple batch bulk list by with for of in id key or throw fail".split(" "),
);

/** `getUserById`, `getUsers` and `batchGetUsersByIds` all come to "get user". */
function stemOf(name: string): string {
  return wordsOf(name)
    .map((word) => singular(word))
    .filter((word) => !fillers.has(word))
    .join(" ");
}

/** The siblings that are named like a batch form of the callee. */
export function namesakesOf(a: Analysis, site: Application, at: ts.Node): Sibling[] {
  const single = nameOf(site.callee) ?? "";
  const stem = stemOf(single);
  // A plural keeps the first letters, and looking for them is cheaper than inflecting every name in scope.
  const starts = stem.split(" ").map((word) => word.slice(0, 2));
  const isAlike = (name: string): boolean =>
    name !== single && starts.every((start) => name.toLowerCase().includes(start)) && stemOf(name) === stem;
  return siblingsOfCallee(a, site, at, isAlike);
}
