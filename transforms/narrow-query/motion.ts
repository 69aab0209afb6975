// Whether code can move into a query, or be left out of it.
import {
  allOf,
  type Analysis,
  canRunBefore,
  canSkip,
  contains,
  declarationOf,
  effectsOf,
  enclosingFunction,
  freeReferences,
  isPure,
  isVariable,
  mention,
  type Proof,
  PROVEN,
  referencesTo,
  refuted,
  repeatersOf,
  siblingsOf,
  unchangedAcrossWait,
  unchangedByThisTask,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

export function statementOf(node: ts.Node): ts.Node {
  return ts.findAncestor(node, (each) => siblingsOf(each) !== undefined || ts.isArrowFunction(each.parent)) ?? node;
}

/** Whether `later` runs at most once for each time that `first` does, in the same call. */
export function runsOnceAfter(first: ts.Node, later: ts.Node): boolean {
  const isShared = [...repeatersOf(later)].every((loop) => contains(loop, first));
  return isShared && enclosingFunction(first) === enclosingFunction(later) && first.end <= later.end;
}

/** The code that may run between a statement and a node in or after it. */
export function codeBetween(statement: ts.Node, node: ts.Node): ts.Node[] {
  const between: ts.Node[] = [];
  const visit = (child: ts.Node): void => {
    if (child.pos < statement.end || child.pos >= node.pos) return;
    if (child.end <= node.pos) {
      if (
        ts.isStatement(child) ||
        ts.isExpression(child) ||
        ts.isObjectLiteralElement(child) ||
        ts.isVariableDeclaration(child) ||
        ts.isCaseOrDefaultClause(child) ||
        ts.isTemplateSpan(child) ||
        ts.isCatchClause(child)
      )
        between.push(child);
    } else ts.forEachChild(child, (inner) => void ((child as ts.NamedDeclaration).name !== inner && visit(inner)));
  };
  ts.forEachChild(statement.parent, visit);
  return between;
}

/** Whether a value that the code took after the query is the same when the query is put together. */
export function canMoveInto(analysis: Analysis, query: ts.Node, value: ts.Expression, use: ts.Node): Proof {
  if (ts.isLiteralExpression(value)) return PROVEN;
  const statement = statementOf(query);
  const { inScope, cannotThrow } = canRunBefore(analysis, value, statement);
  if (!inScope) return refuted(`${mention(value)} is not there yet when the query is sent`);
  const effects = effectsOf(analysis, value);
  const { conflict } = unchangedAcrossWait(analysis, effects, [query], [query]);
  // What else the query's own statement waits for, or does, also comes between.
  const beside = contains(statement, use) ? [] : [statement];
  return allOf(
    conflict === undefined ? PROVEN : refuted(conflict),
    cannotThrow,
    isPure(effects),
    effects.reads.length > 0
      ? unchangedByThisTask(analysis, effects, effectsOf(analysis, [...beside, ...codeBetween(statement, use)]))
      : PROVEN,
  );
}

/** Whether a local variable or a parameter would be left without a use, which many projects do not compile. */
export function orphansVariable(analysis: Analysis, dropped: readonly ts.Node[]): Proof {
  const isDropped = (node: ts.Node): boolean => dropped.some((each) => contains(each, node));
  const orphan = dropped
    .flatMap((code) => freeReferences(analysis, code))
    .find((name) => {
      const declaration = declarationOf(analysis, name);
      const isOwn = declaration && isVariable(declaration) && declaration.getSourceFile() === name.getSourceFile();
      return isOwn && referencesTo(analysis, declaration).every(isDropped);
    });
  return orphan ? refuted(`${mention(orphan)} would be left unused`) : PROVEN;
}

export function canDrop(analysis: Analysis, dropped: readonly ts.Node[]): Proof {
  const effects = effectsOf(analysis, dropped);
  return allOf(
    canSkip(effects),
    effects.suspends.length > 0 ? refuted("a part of the query waits") : PROVEN,
    orphansVariable(analysis, dropped),
  );
}
