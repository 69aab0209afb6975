// The parts of a large file in which a change can have caused an error.
import { walk } from "../analysis/syntax/nodes.js";
import { countWhile } from "../collections.js";
import { ts } from "../compiler/ts.js";
import type { Span } from "../edit/types.js";

/** The top-level statements that the spans touch; of a class or namespace, just the member that holds a span. */
export function unitsAt(file: ts.SourceFile, spans: readonly Span[]): ts.Node[] {
  return [...new Set(spans.flatMap((span) => touched(file.statements, span).map((unit) => narrowed(unit, span))))];
}

function touched(nodes: readonly ts.Node[], { start, end }: Span): ts.Node[] {
  const first = countWhile(nodes, (node) => (start === end ? node.end < start : node.end <= start));
  return nodes.slice(
    first,
    countWhile(nodes, (node) => (start === end ? node.pos <= end : node.getStart() < end)),
  );
}

function narrowed(unit: ts.Node, span: Span): ts.Node {
  const member = membersOf(unit).find(({ pos, end }) => pos <= span.start && span.end <= end);
  return member ? narrowed(member, span) : unit;
}

function membersOf(unit: ts.Node): readonly ts.Node[] {
  if (ts.isClassDeclaration(unit)) return unit.members;
  return ts.isModuleDeclaration(unit) && unit.body && ts.isModuleBlock(unit.body) ? unit.body.statements : [];
}

/** The places that name a unit whose type is inferred, and so may have changed with its body. */
export function mentionsOf(file: ts.SourceFile, units: readonly ts.Node[]): Span[] {
  const names = new Set(units.flatMap(inferredNames));
  return names.size === 0 ? [] : wordsIn(file.text).filter(({ word }) => names.has(word));
}

function inferredNames(unit: ts.Node): string[] {
  if (ts.isVariableStatement(unit)) return unit.declarationList.declarations.flatMap(inferredNames);
  const { name, type, initializer } = unit as Partial<ts.VariableDeclaration>;
  const isDeclared = type ?? (initializer && ts.isFunctionLike(initializer) && initializer.type);
  return name && !isDeclared ? wordsIn(name.getText()).map(({ word }) => word) : [];
}

function wordsIn(text: string): (Span & { word: string })[] {
  return [...text.matchAll(/[\p{ID_Continue}$]+/gu)].map(({ 0: word, index: start }) => ({
    word,
    start,
    end: start + word.length,
  }));
}

/** Whether a change may have left a name unused, which only a check of the whole file reports. */
export function mayLeaveUnused(file: ts.SourceFile, before: readonly ts.Node[], after: readonly ts.Node[]): boolean {
  const [old, now] = [usesIn(before), usesIn(after)];
  if ([...now].some(([name, uses]) => uses === 0 && old.get(name) !== 0)) return true;
  const dropped = [...old].filter(([name, uses]) => uses > 0 && !now.has(name));
  if (dropped.length === 0) return false;
  const everywhere = usesIn([file]);
  return dropped.some(([name]) => everywhere.get(name) === 0);
}

/** For each name, how often it stands other than as the name of a declaration. */
function usesIn(roots: readonly ts.Node[]): Map<string, number> {
  const uses = new Map<string, number>();
  const count = (node: ts.Node): void => {
    if (!ts.isMemberName(node)) return;
    const { parent } = node;
    if (ts.isPropertyAssignment(parent) && parent.name === node) return;
    const isUse =
      ts.isPropertyAccessExpression(parent) ||
      ts.isShorthandPropertyAssignment(parent) ||
      (parent as ts.NamedDeclaration).name !== node;
    uses.set(node.text, (uses.get(node.text) ?? 0) + Number(isUse));
  };
  for (const root of roots) walk(root, count);
  return uses;
}
