// Finds the functions that stand beside the one a loop calls, and says which are named like its batch form.
import { type Analysis, type CallSite, declarationOf, receiverAt } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { nameOf, singular, wordsOf } from "../../../src/edit/index.js";
import type { BatchContext } from "../context.js";
import { isAccessible } from "./frames.js";
import type { Writer } from "./model.js";

export interface Sibling {
  readonly name: string;
  readonly symbol: ts.Symbol;
  /** Spells the callee. */
  spell(writer: Writer): string;
}

type NameTest = (name: string) => boolean;

/** What has a wanted name among the members of the call's receiver, or in the module that the callee comes from. */
function siblingsOfCallee(analysis: Analysis, site: CallSite, at: ts.Node, isWanted: NameTest): Sibling[] {
  const receiver = receiverAt(site);
  if (receiver) return membersOf(analysis, receiver, at, isWanted);
  const { callee } = site;
  if (!ts.isIdentifier(callee)) return [];
  return [...exportsBeside(analysis, callee, at, isWanted), ...localsBeside(analysis, callee, at, isWanted)];
}

function membersOf(analysis: Analysis, receiver: ts.Expression, at: ts.Node, isWanted: NameTest): Sibling[] {
  return analysis.checker
    .apparentType(analysis.checker.typeBelievingCasts(receiver).getNonNullableType())
    .getProperties()
    .filter((symbol) => isWanted(symbol.name) && isAccessible(analysis, symbol, at))
    .map((symbol) => ({ name: symbol.name, symbol, spell: (writer) => `${writer.operand(receiver)}.${symbol.name}` }));
}

function exportsBeside(analysis: Analysis, callee: ts.Identifier, at: ts.Node, isWanted: NameTest): Sibling[] {
  const specifier = moduleSpecifierOf(analysis.checker.localSymbolOf(callee)?.declarations?.[0]);
  const module = specifier && analysis.checker.symbolBelievingCasts(specifier);
  if (!specifier || !module) return [];
  return analysis.checker
    .exportsOf(module)
    .filter(({ name }) => isWanted(name))
    .map((symbol) => ({
      name: symbol.name,
      symbol: analysis.checker.resolveAlias(symbol),
      spell: ({ editor }) => editor.importName(specifier.text, symbol.name, at),
    }));
}

function localsBeside(analysis: Analysis, callee: ts.Identifier, at: ts.Node, isWanted: NameTest): Sibling[] {
  return analysis.checker
    .symbolsInScope(at, ts.SymbolFlags.Function | ts.SymbolFlags.Variable | ts.SymbolFlags.Alias)
    .filter(({ name }) => isWanted(name))
    .map((local) => ({
      name: local.name,
      symbol: analysis.checker.resolveAlias(analysis.checker.exportSymbolOf(local)),
      spell: () => local.name,
    }))
    .filter(
      ({ symbol }) => symbol.valueDeclaration?.getSourceFile() === declarationOf(analysis, callee)?.getSourceFile(),
    );
}

export function siblingNamed({ analysis, site, anchor }: BatchContext, wanted: string): Sibling | undefined {
  return siblingsOfCallee(analysis, site, anchor, (name) => name === wanted)[0];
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
  "one many all multi multiple batch bulk list by with for of in id pk key or throw fail".split(" "),
);

/** `getUserById`, `getUsers` and `batchGetUsersByIds` all come to "get user". */
function stemOf(name: string): string {
  return wordsOf(name)
    .map((word) => singular(word))
    .filter((word) => !fillers.has(word))
    .join(" ");
}

/** The siblings that are named like a batch form of the callee. */
export function sameNamedAs(analysis: Analysis, site: CallSite, at: ts.Node): Sibling[] {
  const single = nameOf(site.callee) ?? "";
  const stem = stemOf(single);
  // A plural keeps the first letters, and looking for them is cheaper than inflecting every name in scope.
  const starts = stem.split(" ").map((word) => word.slice(0, 2));
  const isAlike = (name: string): boolean =>
    name !== single && starts.every((start) => name.toLowerCase().includes(start)) && stemOf(name) === stem;
  return siblingsOfCallee(analysis, site, at, isAlike);
}
