// `const matches = rows.filter(f)`, where the code only asks whether there are any, or takes the first.
import { ts } from "ts-morph";
import {
  type Analysis,
  canTellMiss,
  constantHolding,
  existenceTestOf,
  isVisibleOutside,
  type MemberAccess,
  numberOf,
  PROVEN,
  runsOnlyIfFound,
  scopeOf,
  spanOf,
  withNegation,
  withWrappers,
  writerOf,
} from "../../src/analysis/index.js";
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
export function glancesAt(call: Filter): MemberAccess[] | undefined {
  const constant = constantHolding(call);
  if (!constant || ts.isOptionalChain(call)) return undefined;
  const uses = identifiersWithin(scopeOf(constant.variable), constant.name.text).filter((use) => use !== constant.name);
  const glances = uses.map(({ parent }) => parent).filter((node) => isFirstItem(node) || isLength(node));
  return uses.length > 0 && glances.length === uses.length ? glances : undefined;
}

export function keptFilterFinding(analysis: Analysis, call: Filter): Finding | undefined {
  const [constant, glances] = [constantHolding(call), glancesAt(call)];
  if (!constant || !glances || isVisibleOutside(constant.variable)) return undefined;
  const firsts = glances.filter(isFirstItem);
  const tests = glances.filter(isLength).map((length) => existenceTestOf(analysis, length, 0));
  if (!tests.every((test) => test !== undefined)) return undefined;
  const replaced = [...firsts, ...tests.map((test) => withNegation(test).node)];
  if (replaced.some((node) => lostComments(node).length > 0 || hasLineDirective(node))) return undefined;

  const scope = scopeOf(constant.variable);
  const isFind = firsts.length > 0;
  const rewrite = (editor: Editor, search: string): void => {
    const wanted = isFind
      ? [singular(constant.name.text), "match"]
      : [camelCase("has", constant.name.text), "hasMatch"];
    const own = identifiersWithin(scope, constant.name.text);
    const name = editor.freshName(wanted, constant.statement, own);
    editor.replace(spanOf(constant.name), name);
    editor.replace(call, search);
    for (const { node, negated } of tests.map(withNegation))
      editor.replace(node, isFind ? `${name} ${negated ? "===" : "!=="} undefined` : `${negated ? "!" : ""}${name}`);
    for (const first of firsts) {
      const isFound = tests.some((test) => runsOnlyIfFound(analysis, first, scope, test));
      const target = isFound && ts.isNonNullExpression(first.parent) ? first.parent : first;
      editor.replace(target, !isFound && needsAssertion(analysis, first) ? `${name}!` : name);
    }
  };

  return searchFinding(analysis, call, {
    method: isFind ? "find" : "some",
    proof: isFind && tests.length > 0 ? canTellMiss(analysis, call) : PROVEN,

    rewrite,
  });
}
