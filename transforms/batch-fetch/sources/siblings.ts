// Finds the functions that stand beside the one a loop calls, and says which are named like its batch form.
import { ts } from "ts-morph";
import { declarationOf, resolveAlias } from "../../../src/analysis/index.js";
import { nameOf, singular, wordsOf } from "../../../src/edit/index.js";
import type { Scope } from "../scope.js";
import { receiverIn } from "../site.js";
import type { Writer } from "../source.js";
import { isAccessible } from "./frames.js";

export interface Sibling {
  readonly name: string;
  readonly symbol: ts.Symbol;
  /** Spells the callee. */
  spell(writer: Writer): string;
}

/** The members of the call's receiver, or the functions of the module that the callee comes from. */
export function siblingsOfCallee({ a, site, anchor }: Scope): Sibling[] {
  const { checker } = a;
  const receiver = receiverIn(site);
  if (receiver) {
    const members = checker.getPropertiesOfType(
      checker.getApparentType(checker.getTypeAtLocation(receiver).getNonNullableType()),
    );
    return members
      .filter((symbol) => isAccessible(a, symbol, anchor))
      .map((symbol) => ({
        name: symbol.name,
        symbol,
        spell: (writer) => `${writer.operand(receiver)}.${symbol.name}`,
      }));
  }
  const callee = site.callee;
  if (!ts.isIdentifier(callee)) return [];
  const home = declarationOf(a, callee)?.getSourceFile();
  const inScope = checker
    .getSymbolsInScope(anchor, ts.SymbolFlags.Function | ts.SymbolFlags.Variable | ts.SymbolFlags.Alias)
    .map((local) => ({
      name: local.name,
      symbol: resolveAlias(a, checker.getExportSymbolOfSymbol(local)),
      spell: () => local.name,
    }))
    .filter(({ symbol }) => symbol.valueDeclaration?.getSourceFile() === home);
  const specifier = moduleSpecifierOf(checker.getSymbolAtLocation(callee)?.declarations?.[0]);
  const module = specifier && checker.getSymbolAtLocation(specifier);
  if (!specifier || !module) return inScope;
  const exported = checker.getExportsOfModule(module).map((symbol): Sibling => ({
    name: symbol.name,
    symbol: resolveAlias(a, symbol),
    spell: ({ editor }) => editor.importName(specifier.text, symbol.name, anchor),
  }));
  return [...exported, ...inScope];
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

export function areNamedAlike(single: string, batch: string): boolean {
  return single !== batch && stemOf(single) === stemOf(batch);
}
