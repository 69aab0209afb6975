// `const matches = rows.filter(f)`, where the code only asks whether there are any, or takes the first.
import {
  type Analysis,
  canTellMiss,
  type Constant,
  constantHolding,
  type ExistenceTest,
  existenceTestOf,
  hasMissingItems,
  isInHoistedFunction,
  isVisibleOutside,
  type MemberAccess,
  numberOf,
  PROVEN,
  referencesTo,
  refuse,
  runsOnlyIfFound,
  scopeOf,
  spanOf,
  withNegation,
  withWrappers,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import {
  camelCase,
  type Editor,
  hasLineDirective,
  identifiersWithin,
  lostComments,
  singular,
} from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { type Filter, searchFinding } from "./filters.js";
import { needsAssertion } from "./first-item.js";

function isFirstItem(node: ts.Node): node is ts.ElementAccessExpression {
  const isIndexed = ts.isElementAccessExpression(node) && numberOf(node.argumentExpression) === 0;
  if (!isIndexed || ts.isOptionalChain(node) || writerOf(node)) return false;
  const { parent } = withWrappers(node);
  return !ts.isCallExpression(parent) || parent.expression !== withWrappers(node);
}

function isLength(node: ts.Node): node is ts.PropertyAccessExpression {
  return ts.isPropertyAccessExpression(node) && node.name.text === "length" && !writerOf(node);
}

/** The `.length` and `[0]` on a filter's constant, if it has no other use. By syntax alone. */
export function shallowUsesOf(call: Filter): MemberAccess[] | undefined {
  const constant = constantHolding(call);
  if (!constant || ts.isOptionalChain(call)) return undefined;
  const uses = identifiersWithin(scopeOf(constant.variable), constant.name.text).filter((use) => use !== constant.name);
  const shallowUses = uses.map(({ parent }) => parent).filter((node) => isFirstItem(node) || isLength(node));
  return uses.length > 0 && shallowUses.length === uses.length ? shallowUses : undefined;
}

interface Kept {
  readonly constant: Constant;
  readonly firsts: readonly ts.ElementAccessExpression[];
  readonly tests: readonly ExistenceTest[];
}

function asBoolean(analysis: Analysis, editor: Editor, { constant: { name, statement }, tests }: Kept): string {
  const wholes = tests.map(withNegation);
  // `const hasAdmin = admins.length > 0` lends its name, and is then needless.
  const alias = wholes
    .flatMap(({ node, negated }) => (!negated && constantHolding(node)) || [])
    .find(({ variable }) => !isVisibleOutside(variable));
  const own = alias ? [alias.name, ...referencesTo(analysis, alias.variable)] : [];
  const wanted = [...(alias ? [alias.name.text] : []), camelCase("has", name.text), "hasMatch"];
  const flag = editor.freshName(wanted, statement, own);
  for (const { node, negated } of wholes) {
    if (alias?.name.text === flag && node.parent === alias.variable) editor.remove(alias.statement);
    else editor.replace(node, `${negated ? "!" : ""}${flag}`);
  }
  return flag;
}

function asItem(analysis: Analysis, editor: Editor, { constant, firsts, tests }: Kept): string {
  const scope = scopeOf(constant.variable);
  const reads = firsts.map((first) => {
    const isFound =
      tests.some((test) => runsOnlyIfFound(analysis, first, scope, test)) &&
      !isInHoistedFunction(first, constant.variable);
    return { isFound, node: isFound && ts.isNonNullExpression(first.parent) ? first.parent : first };
  });
  // `const admin = admins[0]` lends its name, and is then needless.
  // A function declaration would not see that it has been tested.
  const alias = reads
    .flatMap(({ isFound, node }) => (isFound && constantHolding(node)) || [])
    .find(({ variable }) => !referencesTo(analysis, variable).some((use) => isInHoistedFunction(use, variable)));
  const own = [constant, alias].flatMap((each) => (each ? [each.name, ...referencesTo(analysis, each.variable)] : []));
  const wanted = [...(alias ? [alias.name.text] : []), singular(constant.name.text), "match"];
  const item = editor.freshName(wanted, constant.statement, own);
  for (const { node, negated } of tests.map(withNegation))
    editor.replace(node, `${item} ${negated ? "===" : "!=="} undefined`);
  for (const { isFound, node } of reads) {
    if (alias?.name.text === item && node.parent === alias.variable) editor.remove(alias.statement);
    else editor.replace(node, !isFound && needsAssertion(analysis, node) ? `${item}!` : item);
  }
  return item;
}

export function keptFilterFinding(analysis: Analysis, call: Filter): Finding | undefined {
  const [constant, shallowUses] = [constantHolding(call), shallowUsesOf(call)];
  if (!constant || !shallowUses || isVisibleOutside(constant.variable))
    return refuse(call, "other files can see the matches");
  const firsts = shallowUses.filter(isFirstItem);
  const tests = shallowUses.filter(isLength).map((length) => existenceTestOf(analysis, length, 0));
  if (!tests.every((test) => test !== undefined)) return refuse(call, "the matches are counted");
  const replaced = [...firsts, ...tests.map((test) => withNegation(test).node)];
  if (replaced.some((node) => lostComments(node).length > 0 || hasLineDirective(node)))
    return refuse(call, "a comment would be lost");

  const kept = { constant, firsts, tests };
  const isFind = firsts.length > 0;
  const mustTellMiss = isFind && tests.length > 0;
  if (mustTellMiss && hasMissingItems(analysis, call.expression.expression))
    return refuse(call, "an item may be `undefined`");
  return searchFinding(analysis, call, {
    method: isFind ? "find" : "some",
    proof: mustTellMiss ? canTellMiss(analysis, constant.name) : PROVEN,
    rewrite(editor, search) {
      editor.replace(spanOf(constant.name), (isFind ? asItem : asBoolean)(analysis, editor, kept));
      editor.replace(call, search);
    },
  });
}
