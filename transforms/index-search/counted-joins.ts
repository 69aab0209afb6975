// A join whose inner loop counts through its list becomes a `for…of`, which the next pass gives an index.
import {
  allOf,
  type Analysis,
  type Constant,
  constantHolding,
  contains,
  countedLoop,
  countersOf,
  effectsOf,
  enclosingFunction,
  explained,
  hasFewTurns,
  invocationOf,
  isBlockScoped,
  isEquality,
  isFew,
  isPath,
  isPure,
  kindOf,
  loopsAround,
  mayRepeat,
  mention,
  numberOf,
  operatorOf,
  rate,
  readingOf,
  referencesTo,
  refuse,
  refuseIfRefuted,
  sameValueSyntax,
  spanOf,
  statementsOf,
  unchangedIn,
  unwrap,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective, lostComments, nameOf, singular } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { conjunctsOf, isVariedEquality } from "./predicate.js";
import { worthOfIndex } from "./repetition.js";

/** The statements of the body after `const row = rows[j];`, and that constant. */
function partsOfBody({ statement }: ts.ForStatement): { named?: Constant; rest: readonly ts.Statement[] } {
  const [first, ...others] = statementsOf(statement);
  const value = first && ts.isVariableStatement(first) ? first.declarationList.declarations[0]?.initializer : undefined;
  const named = value && ts.isElementAccessExpression(unwrap(value)) ? constantHolding(value) : undefined;
  return named ? { named, rest: others } : { rest: statementsOf(statement) };
}

/** The equalities of a loop whose body is one `if`, or starts by skipping on one. By syntax alone. */
export function countedTestsOf(node: ts.ForStatement): ts.Expression[] {
  const [branch, ...rest] = partsOfBody(node).rest;
  if (!branch || !ts.isIfStatement(branch) || branch.elseStatement || !mayRepeat(node)) return [];
  const [exit] = statementsOf(branch.thenStatement);
  const [outcome, skips] = [rest.length === 0, !!exit && ts.isContinueStatement(exit) && !exit.label];
  const isWanted = (test: ts.Expression): boolean =>
    isVariedEquality(test) && isEquality(test) && operatorOf(test) === (outcome ? "===" : "!==");
  return outcome === skips ? [] : conjunctsOf(branch.expression, outcome).filter(isWanted);
}

export function countedJoinFinding(analysis: Analysis, node: ts.ForStatement): Finding | undefined {
  const [counted, [outer]] = [countedLoop(analysis, node), loopsAround(analysis, node)];
  const list = counted?.list;
  const isWhole =
    counted && counted.isSteady && counted.step === 1 && !counted.inclusive && numberOf(counted.start) === 0;
  if (!isWhole || !list || !outer || countersOf(node).length > 1 || !isPath(list) || kindOf(analysis, list) !== "array")
    return refuse(node, "the inner loop does not count through a whole array");
  const { counter } = counted;
  const positions = referencesTo(analysis, counter).filter((use) => contains(node.statement, use));
  const isItem = (access: ts.Node): access is ts.ElementAccessExpression =>
    ts.isElementAccessExpression(access) &&
    sameValueSyntax(analysis, access.expression, list) &&
    !writerOf(access) &&
    !invocationOf(access) &&
    enclosingFunction(access) === enclosingFunction(node);
  const items = positions.map(({ parent }) => parent).filter(isItem);
  if (items.length < positions.length || !isBlockScoped(counter)) return refuse(node, "the loop needs its counter");
  const { named } = partsOfBody(node);
  const own = named && items.every((item) => contains(named.statement, item)) && items.length > 0 ? named : undefined;
  const usesItem = (code: ts.Node): boolean =>
    [...items, ...(own ? referencesTo(analysis, own.variable) : [])].some((item) => contains(code, item));
  const isJoin = (test: ts.Expression): boolean =>
    ts.isBinaryExpression(test) &&
    usesItem(test.left) !== usesItem(test.right) &&
    unchangedIn(analysis, usesItem(test.left) ? test.right : test.left, outer).conflict !== undefined;
  if (named !== own || !countedTestsOf(node).some(isJoin) || isFew(analysis, list) || hasFewTurns(analysis, outer))
    return refuse(node, "it does not look for many values");
  const header = { start: node.getStart(), end: node.statement.pos };
  const isCommented =
    lostComments(node, [node.statement]).length > 0 || (own && lostComments(own.statement, []).length > 0);
  if (isCommented || hasLineDirective(node)) return refuse(node, "a comment would be lost");
  const effects = effectsOf(analysis, list);
  const rating = rate(
    refuseIfRefuted(
      node,
      allOf(
        isPure(effects),
        unchangedIn(analysis, list, outer, { effects: readingOf(analysis, list) }),
        unchangedIn(analysis, list, outer),
      ),
    ),
  );
  return (
    rating && {
      ...rating,
      node: list,
      ...explained(
        `${mention(list)} is searched again on every turn; loop over its items, so that it can be indexed`,
        worthOfIndex(analysis, list, [outer], "block"),
      ),
      region: spanOf(outer.node),
      rewrite(editor) {
        const name = own?.name.text ?? editor.freshName([singular(nameOf(list) ?? "item"), "item"], node.statement);
        editor.replace(header, `for (const ${name} of ${editor.copy(list)})`);
        if (own) editor.remove(own.statement);
        else for (const item of items) editor.replace(item, name);
      },
    }
  );
}
