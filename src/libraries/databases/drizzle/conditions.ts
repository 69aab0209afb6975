// Drizzle's filters: `and(eq(users.id, id), …)`, imported or handed to a callback.
import { type Analysis, referencesTo, sameSyntax, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { camelCase } from "../../../edit/index.js";
import { spellMember } from "../../../edit/snippets.js";
import type { Equality, Speller } from "../model.js";
import { type Callee, libraryCall, symbolOf } from "../shared/callee.js";
import { isPlainValue } from "../shared/columns.js";
import { pickKeys } from "../shared/filters.js";
import type { Replacement } from "../shared/respell.js";
import { rawOrObstacle } from "../shared/selections.js";
import { columnOf, DRIZZLE } from "./table.js";

export interface Comparison extends Equality {
  readonly eq: Callee;
  /** `users.id` */
  readonly reference: ts.PropertyAccessExpression;
  /** The column is one of the table that the query is on, not of a joined one. */
  readonly isOwn: boolean;
}

export interface Condition {
  readonly node?: ts.Expression;
  readonly comparisons: readonly Comparison[];
  /** Why a row may match although a comparison fails. */
  readonly obstacle?: string;
}

function conjunctsOf(analysis: Analysis, node: ts.Expression): ts.Expression[] {
  const callee = libraryCall(analysis, node, DRIZZLE);
  return callee?.name === "and" ? callee.args.flatMap((argument) => conjunctsOf(analysis, argument)) : [node];
}

/** `joinedTo` is the query's own table, where it joins others. */
export function conditionOf(analysis: Analysis, node: ts.Expression | undefined, joinedTo?: ts.Expression): Condition {
  const comparisons = (node ? conjunctsOf(analysis, node) : []).flatMap((conjunct): Comparison[] => {
    const eq = libraryCall(analysis, conjunct, DRIZZLE);
    const [left, value] = eq?.name === "eq" ? eq.args : [];
    const reference = left && unwrap(left);
    if (!eq || !value || !reference || !ts.isPropertyAccessExpression(reference)) return [];
    const isOwn = !joinedTo || sameSyntax(reference.expression, joinedTo);
    const column = columnOf(analysis, reference, isOwn ? reference.name.text : camelCase(reference.getText()));
    return column && isPlainValue(analysis, value) ? [{ column, value, eq, reference, isOwn }] : [];
  });
  return { node, comparisons, obstacle: node && rawOrObstacle(analysis, [node]) };
}

/** Reaches other operators the way that the user's code reaches `eq`, and gives the changes that this takes. */
function operatorsLike(
  analysis: Analysis,
  eq: Callee,
  speller: Speller,
): [(name: string) => string, () => Replacement[]] {
  const { receiver } = eq;
  if (receiver) return [(name) => `${speller.copy(receiver)}.${name}`, () => []];
  const binding = symbolOf(analysis, eq.call.expression)?.valueDeclaration;
  if (!binding || !ts.isBindingElement(binding) || !ts.isParameter(binding.parent.parent)) {
    return [(name) => speller.importName(DRIZZLE, name), () => []];
  }
  const wanted = new Set<string>();
  const bound = binding.parent.elements.map((element) => element.getText());
  const changes = (): Replacement[] => {
    const isNeeded =
      wanted.has("or") || referencesTo(analysis, binding).some((use) => use !== eq.nameNode && use !== binding.name);
    const names = [...(isNeeded ? [binding.getText()] : []), ...[...wanted].filter((name) => !bound.includes(name))];
    return names.length > 0 ? [[binding, names.join(", ")]] : [];
  };
  return [(name) => (wanted.add(name), name), changes];
}

/** Makes the condition match every key of the list. */
export function matchMany(
  analysis: Analysis,
  condition: Condition,
  keys: readonly Equality[],
  list: string,
  speller: Speller,
): Replacement[] {
  const compared = pickKeys(condition.comparisons, keys);
  const [first] = compared;
  if (!first || !condition.node) return [];
  const [operator, bindingChanges] = operatorsLike(analysis, first.eq, speller);
  if (compared.length === 1) {
    const inArray = operator("inArray");
    return [[first.eq.call.expression, inArray], [first.value, list], ...bindingChanges()];
  }
  const [and, or, key] = [operator("and"), operator("or"), speller.parameter("key")];
  const fixed = conjunctsOf(analysis, condition.node).filter(
    (node) => !compared.some(({ eq }) => eq.call === unwrap(node)),
  );
  const whole: Replacement[1] = (_, copy) => {
    const anyKey = `${or}(...${list}.map((${key}) => ${and}(${compared.map(({ eq }) => copy(eq.call)).join(", ")})))`;
    return fixed.length > 0 ? `${and}(${[anyKey, ...fixed.map((node) => copy(node))].join(", ")})` : anyKey;
  };
  const values = compared.map(({ column, value }): Replacement => [
    value,
    spellMember(key, column.name, speller.quote),
  ]);
  return [...values, [condition.node, whole], ...bindingChanges()];
}
