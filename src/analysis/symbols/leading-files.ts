// The files that can get at a piece of code: its own, those that name a way to it, those that name a way to theirs.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { entriesIn } from "../syntax/file-index.js";
import { contains, declaredName, enclosingFunction, hasModifier, isMemberAccess, writerOf } from "../syntax/nodes.js";
import { isPrimitive } from "../types/kinds.js";
import { specifiersOf } from "./module-graph.js";

/**
 * A name that leads to the code. A `value` does wherever it is used. A `holder`, such as a namespace, does if it is used
 * whole, or by a `member` that does.
 */
type Kind = "value" | "holder" | "member";
type Way = `${Kind} ${string}`;

/** Code that runs as its module loads may put what it makes anywhere, so every importer has it. */
const ON_LOAD: Way = "value ";

function partsOfWay(way: Way): { kind: Kind; name: string } {
  const space = way.indexOf(" ");
  return { kind: way.slice(0, space) as Kind, name: way.slice(space + 1) };
}

function isOfKind(kind: Kind): (way: Way) => boolean {
  return (way) => way.startsWith(kind);
}

/** `local` and `chat`, for the `makeLocal` in `export const chat = { local: makeLocal, send }`. */
function waysThroughObject(node: ts.Node): Way[] | undefined {
  const { parent } = node;
  if (!ts.isPropertyAssignment(parent) && !ts.isShorthandPropertyAssignment(parent)) return undefined;
  const [member, holder] = [declaredName(parent), parent.parent.parent];
  const object = ts.isVariableDeclaration(holder) && !enclosingFunction(node) ? declaredName(holder) : undefined;
  const declares = (each: ts.Statement): boolean =>
    ts.isFunctionDeclaration(each) && ts.isIdentifier(node) && declaredName(each) === node.text;
  const isKnown = member !== undefined && object !== undefined && node.getSourceFile().statements.some(declares);
  return isKnown ? [`member ${member}`, `holder ${object}`] : undefined;
}

/** The names of the top-level declaration that a node is a part of. */
function waysTo(node: ts.Node): Way[] {
  const throughObject = waysThroughObject(node);
  if (throughObject) return throughObject;
  const statement = ts.findAncestor(node, (each) => ts.isSourceFile(each.parent)) as ts.Statement;
  if (ts.isExportAssignment(statement)) return ["value default"];
  const variables = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
  const name = declaredName(variables.find((variable) => contains(variable, node)) ?? statement);
  if (!hasModifier(statement, ts.SyntaxKind.DefaultKeyword)) return [name === undefined ? ON_LOAD : `value ${name}`];
  return name === undefined ? ["value default"] : ["value default", `value ${name}`];
}

function isErased(node: ts.Node): boolean {
  return ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node);
}

/** The ways that one mention of a name opens. */
function waysFrom(analysis: Analysis, name: ts.Identifier, kind: Kind): Way[] {
  const { parent } = name;
  const isProperty = ts.isPropertyAccessExpression(parent) && parent.name === name;
  if (isProperty !== (kind === "member") || ts.findAncestor(name, isErased)) return [];
  if (ts.isImportOrExportSpecifier(parent)) return [`${kind} ${parent.name.text}`];
  const isBinding = ts.isImportClause(parent) || ts.isNamespaceImport(parent) || ts.isNamespaceExport(parent);
  const isLabel = (ts.isPropertyAssignment(parent) || ts.isVariableDeclaration(parent)) && parent.name === name;
  if (isBinding || isLabel || (kind === "holder" && ts.isPropertyAccessExpression(parent))) return [];
  // Nothing is handed on by `env.PORT`.
  const isRead = isMemberAccess(parent) && parent.expression === name && !writerOf(parent);
  return isRead && isPrimitive(analysis, parent) ? [] : waysTo(name);
}

function waysIn(analysis: Analysis, code: ts.Node, way: Way): Way[] {
  const { kind, name } = partsOfWay(way);
  return entriesIn(code.getSourceFile(), "name", name).flatMap((each) =>
    contains(code, each) ? waysFrom(analysis, each, kind) : [],
  );
}

/** What an import of a module with these ways gives the importer. */
function waysThrough(analysis: Analysis, specifier: ts.Node, ways: readonly Way[]): readonly Way[] {
  const { parent } = specifier;
  if (ways.includes(ON_LOAD)) return [ON_LOAD];
  // `import()` and `require()` give the whole module.
  if (!ts.isImportDeclaration(parent) && !ts.isExportDeclaration(parent)) return waysTo(specifier);
  const list = ts.isImportDeclaration(parent) ? parent.importClause?.namedBindings : parent.exportClause;
  if (!list && ts.isExportDeclaration(parent)) return ways;
  const ownName = ts.isImportDeclaration(parent) ? parent.importClause?.name?.text : undefined;
  const named = ways.flatMap((way): Way[] => {
    const { kind, name } = partsOfWay(way);
    const isDefault = ownName !== undefined && name === "default";
    return [...waysIn(analysis, parent, way), ...(isDefault ? [`${kind} ${ownName}` as const] : [])];
  });
  if (list && (ts.isNamespaceImport(list) || ts.isNamespaceExport(list)))
    return [...named, `holder ${list.name.text}`, ...ways.map((way): Way => `member ${partsOfWay(way).name}`)];
  return named.some(isOfKind("holder")) ? [...named, ...ways.filter(isOfKind("member"))] : named;
}

/** In a library whose modules all build on each other, every name leads everywhere. */
const MAX_STEPS = 10_000;

/** Nothing, if they are too many to tell. */
const filesLeadingTo = cached((analysis: Analysis, code: ts.Node): ReadonlySet<ts.SourceFile> | undefined => {
  const waysByFile = new Map<ts.SourceFile, ReadonlySet<Way>>();
  const grown = new Set<ts.SourceFile>();
  let steps = 0;
  const add = (file: ts.SourceFile, found: readonly Way[]): void => {
    const known = waysByFile.get(file) ?? new Set<Way>();
    const added = new Set(found.filter((way) => !known.has(way)));
    if (added.size === 0) return;
    for (const way of added) for (const next of waysIn(analysis, file, way)) if (!known.has(next)) added.add(next);
    waysByFile.set(file, new Set([...known, ...added]));
    steps += added.size;
    grown.add(file);
  };
  add(code.getSourceFile(), waysTo(code));
  for (const file of grown) {
    grown.delete(file);
    const ways = [...(waysByFile.get(file) ?? [])];
    for (const specifier of specifiersOf(analysis, file)) {
      if ((steps += ways.length) > MAX_STEPS) return undefined;
      add(specifier.getSourceFile(), waysThrough(analysis, specifier, ways));
    }
  }
  return new Set([...waysByFile].flatMap(([file, ways]) => ([...ways].some(isOfKind("value")) ? file : [])));
});

/** It goes by names, and so errs towards yes. */
export function mayLeadTo(analysis: Analysis, file: ts.SourceFile, code: ts.Node): boolean {
  return filesLeadingTo(analysis, code)?.has(file) ?? true;
}
