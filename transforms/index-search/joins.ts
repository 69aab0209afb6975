// An inner loop that acts only on the items with one key is a `filter` by that key, written as a loop.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  canSkip,
  contains,
  effectsOf,
  isAsync,
  isBlockScoped,
  isFunctionValue,
  kindOf,
  loopOf,
  methodCall,
  PROVEN,
  referencesTo,
  refuse,
  refuseIfRefuted,
  reliesOnNarrowing,
  soleArgument,
  spanOf,
  statementsOf,
  unchangedIn,
  unwrap,
  usesArguments,
  variablesOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, hasCommentAfter, hasCommentBefore, lostComments } from "../../src/edit/index.js";
import { isNameable, type ItemKey } from "./item-key.js";
import { conjunctsOf, equalityIn, isVariedEquality } from "./predicate.js";
import type { Search } from "./search.js";

interface InnerLoop {
  readonly node: ts.ForOfStatement | ts.CallExpression;
  readonly list: ts.Expression;
  readonly item: ItemKey["item"];
  readonly body: ts.Statement;
}

interface Filter extends InnerLoop {
  /** The `if` that the body starts with. */
  readonly branch: ts.IfStatement;
  /** What its test gives for the items that the loop acts on. */
  readonly outcome: boolean;
}

export interface Join extends Filter {
  /** The part of the test that the index answers. */
  readonly equality: ts.Expression;
}

function innerLoopOf(node: InnerLoop["node"]): InnerLoop | undefined {
  if (ts.isForOfStatement(node)) {
    const [item] = ts.isVariableDeclarationList(node.initializer) ? node.initializer.declarations : [];
    // A `var` would be left with another item.
    return item && isBlockScoped(item) && !node.awaitModifier
      ? { node, list: node.expression, item, body: node.statement }
      : undefined;
  }
  const method = methodCall(node);
  const callback = method?.name === "forEach" && !ts.isOptionalChain(node) ? soleArgument(node) : undefined;
  if (!method || !callback || !isFunctionValue(callback) || isAsync(callback) || callback.asteriskToken)
    return undefined;
  const [item, ...others] = callback.parameters;
  const { body } = callback;
  return item && others.length === 0 && ts.isBlock(body) && !usesArguments(callback)
    ? { node, list: method.receiver, item, body }
    : undefined;
}

/** A loop whose body is one `if` with an equality, or starts by skipping on one. By syntax alone. */
export function filterOf(node: InnerLoop["node"]): Filter | undefined {
  const loop = innerLoopOf(node);
  const [branch, ...rest] = loop ? statementsOf(loop.body) : [];
  if (!loop || !branch || !ts.isIfStatement(branch) || branch.elseStatement) return undefined;
  const [exit] = statementsOf(branch.thenStatement);
  const skips =
    exit !== undefined &&
    (ts.isForOfStatement(node)
      ? ts.isContinueStatement(exit) && !exit.label
      : ts.isReturnStatement(exit) && !exit.expression);
  const outcome = rest.length === 0;
  const isFilter = outcome !== skips && isNameable(loop.item) && !ts.isOptionalChain(unwrap(loop.list));
  return isFilter && conjunctsOf(branch.expression, outcome).some(isVariedEquality)
    ? { ...loop, branch, outcome }
    : undefined;
}

/** The ways to read such a loop as a search: one for each equality in its test. */
export function joinsIn(analysis: Analysis, filter: Filter): Search[] {
  const { node, list, item, branch, outcome } = filter;
  const [loop, kind] = [loopOf(analysis, node), kindOf(analysis, list)];
  const isArray = kind === "array" && (ts.isForOfStatement(node) || builtinOf(analysis, node)?.id === "Array#forEach");
  if (!loop || !(isArray || kind === "untyped")) return refuse(node, "the inner loop is over no array") ?? [];
  const tests = conjunctsOf(branch.expression, outcome);
  return tests.flatMap((test, i): Search[] => {
    const match = equalityIn(analysis, { node, item, scope: loop.callback ?? node, test, outcome });
    if (!match) return [];
    const proof = allOf(
      match.proof,
      isArray ? PROVEN : assuming({ kind: "untyped", subject: unwrap(list), guess: "an array" }),
      // The tests before it no longer run for every item, and the lookup is read once for all of them.
      ...tests.slice(0, i).map((earlier) => canSkip(effectsOf(analysis, earlier))),
      unchangedIn(analysis, match.lookup, loop, match.comparer?.lookup && { effects: effectsOf(analysis, test) }),
    );
    if (refuseIfRefuted(node, proof).conflict !== undefined) return [];
    const join = { ...filter, equality: test };
    return [
      { ...match, join, call: list, list, replaced: list, method: "filter", answer: "group", negated: false, proof },
    ];
  });
}

/** Removes the equality, which every item of a group passes, unless the code needs it to compile. */
export function dropEquality(
  analysis: Analysis,
  editor: Editor,
  { item, body, branch, outcome, equality }: Join,
): void {
  const others = conjunctsOf(branch.expression, outcome).filter((test) => test !== equality);
  const actions = outcome ? [branch.thenStatement] : statementsOf(body).slice(1);
  const isStillUsed = (variable: ts.Declaration): boolean =>
    referencesTo(analysis, variable).some((use) => !contains(equality, use));
  if (!variablesOf(item).every(isStillUsed)) return;
  if ([...others, ...actions].some((code) => reliesOnNarrowing(analysis, code, [equality]))) return;
  if (others.length > 0) {
    if (lostComments(branch.expression, others).length > 0) return;
    return editor.replace(branch.expression, others.map((test) => editor.copy(test)).join(outcome ? " && " : " || "));
  }
  if (hasCommentBefore(branch) || hasCommentAfter(branch)) return;
  const whole = outcome && ts.isBlock(branch.thenStatement) ? body : branch;
  if (lostComments(whole, outcome ? actions : []).length > 0) return;
  if (outcome) editor.replace(spanOf(whole), editor.copy(branch.thenStatement));
  else editor.remove(branch);
}
