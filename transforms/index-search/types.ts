// The type arguments of an index.
import {
  type Analysis,
  canRunBefore,
  elementTypeOf,
  isInScopeAt,
  partsOf,
  spellType,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Editor } from "../../src/edit/index.js";
import { isOnlyNullChecked } from "./filling.js";
import { keyValue } from "./item-key.js";
import type { Search } from "./search.js";

function elementType(analysis: Analysis, { list }: Search): ts.Type | undefined {
  return elementTypeOf(analysis, analysis.checker.typeBelievingCasts(list));
}

function isEntityName(node: ts.Node): boolean {
  if (!ts.isPropertyAccessExpression(node)) return ts.isIdentifier(node);
  const isOwnerNamed = node.expression.kind === ts.SyntaxKind.ThisKeyword || isEntityName(node.expression);
  return isOwnerNamed && ts.isIdentifier(node.name) && !node.questionDotToken;
}

function entityName(node: ts.Node): string {
  if (ts.isPropertyAccessExpression(node)) return `${entityName(node.expression)}.${node.name.text}`;
  return ts.isIdentifier(node) ? node.text : "this";
}

export function holdsUntyped(analysis: Analysis, search: Search): boolean {
  const element = elementType(analysis, search);
  return !element || (element.flags & ts.TypeFlags.Any) !== 0;
}

/** `Owner`, or `(typeof owners)[number]` for a type that has no name here. */
export function itemType(analysis: Analysis, search: Search, at: ts.Node, mayBeMissing: boolean): string | undefined {
  const element = elementType(analysis, search);
  const spelled = element && spellType(analysis, element, at);
  const list = unwrap(search.list);
  // Before `if (event.kind === "order")`, `typeof event.lines` is another type, or an error.
  const isSameThere = (): boolean =>
    canRunBefore(analysis, list, at).keepsNarrowing || (mayBeMissing && isOnlyNullChecked(analysis, list, at));
  const isReachable = isEntityName(list) && isInScopeAt(analysis, list, at) && isSameThere();
  if (!isReachable || (spelled !== undefined && !spelled.includes("{"))) return spelled;
  return mayBeMissing ? `NonNullable<typeof ${entityName(list)}>[number]` : `(typeof ${entityName(list)})[number]`;
}

/** Imports the name of the items' type, if a module that the file imports already has it. */
export function importedItemType(analysis: Analysis, editor: Editor, search: Search, at: ts.Node): string | undefined {
  const { checker } = analysis;
  const element = elementType(analysis, search);
  const symbol = element?.aliasSymbol ?? element?.getSymbol();
  if (!symbol || checker.typeDeclaredBy(symbol) !== element) return undefined;
  const exportsIt = (specifier: ts.Expression): boolean => {
    const module = checker.symbolBelievingCasts(specifier);
    const exported = module && checker.exportNamed(symbol.name, module);
    return exported !== undefined && checker.resolveAlias(exported) === symbol;
  };
  const specifiers = at
    .getSourceFile()
    .statements.filter(ts.isImportDeclaration)
    .map(({ moduleSpecifier }) => moduleSpecifier);
  const module = specifiers.filter(ts.isStringLiteral).find(exportsIt);
  return module && editor.importName(module.text, symbol.name, at, { typeOnly: true });
}

export interface KeyType {
  readonly text: string;
  /** The items' keys alone would give the index this type. */
  readonly isInferred: boolean;
}

/** The type of the items' keys, widened to take every value that is looked up. */
export function keyType(analysis: Analysis, searches: readonly [Search, ...Search[]], at: ts.Node): KeyType {
  const { checker } = analysis;
  const [first] = searches;
  const own = first.key ? checker.typeBelievingCasts(keyValue(first.key)) : elementType(analysis, first);
  if (!own) return { text: "unknown", isInferred: true };
  const extra = searches
    .map(({ lookup, comparer }) => checker.typeBelievingCasts(comparer?.lookup?.expression ?? lookup))
    .filter((type) => !checker.isAssignable(type, own))
    .flatMap((type) => partsOf(analysis, type).filter((part) => !checker.isAssignable(part, own)));
  const isCovered = extra.some((type) => checker.isAssignable(own, type));
  const names = [...(isCovered ? [] : [own]), ...extra].map((type) => spellType(analysis, type, at));
  const isSpelled = names.every((name) => name !== undefined && !name.includes("=>"));
  return { text: isSpelled ? [...new Set(names)].join(" | ") : "unknown", isInferred: extra.length === 0 };
}
