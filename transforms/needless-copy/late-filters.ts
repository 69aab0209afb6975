// `rows.map((row) => ({ ...row, html: render(row) })).filter((view) => view.visible)` renders the rows that it drops.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  canSkip,
  declarationOf,
  declaredName,
  effectsOf,
  explained,
  isAsync,
  isPath,
  isReassigned,
  Load,
  mayComeFrom,
  mention,
  methodCall,
  type MethodCall,
  propertyOf,
  rate,
  referencesTo,
  refuse,
  refuseIfRefuted,
  rootOf,
  soleArgument,
  soleResult,
  spanOf,
  typeOf,
  unwrap,
  weightOf,
  withoutParentheses,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

interface Step {
  readonly method: MethodCall;
  readonly callback: ts.ArrowFunction;
  readonly item: ts.ParameterDeclaration;
  readonly result: ts.Expression;
}

interface FilteredMap {
  readonly map: Step;
  readonly filter: Step;
  readonly view: ts.ObjectLiteralExpression;
}

function stepOf(node: ts.Node, name: string): Step | undefined {
  const method = methodCall(node);
  const callback = method?.name === name && !ts.isOptionalChain(node) ? soleArgument(method.call) : undefined;
  if (!method || !callback || !ts.isArrowFunction(callback) || isAsync(callback) || callback.type) return undefined;
  const [[item, ...others], result] = [callback.parameters, soleResult(callback)];
  const isPlain =
    item &&
    others.length === 0 &&
    ts.isIdentifier(item.name) &&
    !item.type &&
    !item.initializer &&
    !item.dotDotDotToken;
  return isPlain && result ? { method, callback, item, result } : undefined;
}

/** A `filter` of the objects that a `map` has just made. By syntax alone. */
export function filteredMap(node: ts.Node): FilteredMap | undefined {
  const filter = stepOf(node, "filter");
  const map = filter && stepOf(filter.method.receiver, "map");
  const view = map && withoutParentheses(map.result);
  return view && ts.isObjectLiteralExpression(view) && map.method.call === filter.method.receiver
    ? { map, filter, view }
    : undefined;
}

/** How a field of the view is read from the item, if it is only passed through. */
function sourceOf(
  analysis: Analysis,
  { map, view }: FilteredMap,
  use: ts.Identifier,
): ((editor: Editor) => string) | undefined {
  const access = use.parent;
  if (!ts.isPropertyAccessExpression(access) || !propertyOf(analysis, access)) return undefined;
  // As a method, it would get another `this`.
  if (ts.isCallExpression(access.parent) && access.parent.expression === access) return undefined;
  const name = access.name.text;
  const isItem = (node: ts.Node): node is ts.Identifier =>
    ts.isIdentifier(node) && declarationOf(analysis, node) === map.item;
  const last = view.properties.findLast(
    (each) => !each.name || ts.isComputedPropertyName(each.name) || declaredName(each) === name,
  );
  if (last && ts.isSpreadAssignment(last)) {
    const field = isItem(last.expression) ? typeOf(analysis, last.expression).getProperty(name) : undefined;
    const isData = field?.declarations?.every((each) => ts.isPropertySignature(each) || ts.isPropertyAssignment(each));
    // An optional field that is missing leaves an earlier one in place.
    const decides = last === view.properties[0] || !((field?.flags ?? 0) & ts.SymbolFlags.Optional);
    // A spread leaves out an instance's getters, and an error's `message`.
    return isData && decides && !mayComeFrom(analysis, last.expression, ts.isNewExpression)
      ? (editor) => editor.copy(access)
      : undefined;
  }
  if (!last || !ts.isPropertyAssignment(last) || ts.isComputedPropertyName(last.name)) return undefined;
  const { initializer } = last;
  const root = rootOf(initializer);
  const isPassed =
    isItem(root) &&
    isPath(initializer) &&
    (initializer === root || (ts.isPropertyAccessExpression(initializer) && initializer.expression === root));
  return isPassed && unwrap(initializer) === initializer
    ? (editor) => editor.copy(initializer, new Map([[root, use.text]]))
    : undefined;
}

export function lateFilterFinding(analysis: Analysis, chain: FilteredMap): Finding | undefined {
  const { map, filter } = chain;
  const [{ call }, { checker }] = [filter.method, analysis];
  const [builtin, access] = [builtinOf(analysis, map.method.call), map.method.call.expression];
  if (builtin?.id !== "Array#map" || !ts.isPropertyAccessExpression(access)) return refuse(call, "it maps no array");
  const uses = referencesTo(analysis, filter.item);
  const sources = uses.map((use) => sourceOf(analysis, chain, use));
  if (!sources.every((source) => source !== undefined) || isReassigned(analysis, map.item))
    return refuse(call, "the test needs what the mapping works out");
  if (weightOf(analysis, map.result).load <= Load.light) return refuse(call, "the mapping costs too little");
  if (!checker.isAssignable(checker.typeBelievingCasts(map.method.call), checker.typeBelievingCasts(call)))
    return refuse(call, "the test narrows the type");
  if (lostComments(call, [map.method.call, filter.callback]).length > 0) return refuse(call, "a comment would be lost");
  const proof = allOf(
    assuming(...builtin.guesses),
    ...[map, filter].map(({ result }) => canSkip(effectsOf(analysis, result))),
  );
  const rating = rate(refuseIfRefuted(call, proof));
  return (
    rating && {
      ...rating,
      node: call,
      ...explained(
        `all of ${mention(map.method.receiver)} is mapped to keep a part; filter it first`,
        worthOf(analysis, { kind: "skips", work: map.result }),
      ),
      rewrite(editor) {
        const fields = new Map(uses.map((use, i) => [use.parent, sources[i]?.(editor) ?? ""]));
        editor.replace(spanOf(access.name), `filter(${editor.copy(filter.callback, fields)}).map`);
        editor.replace({ start: map.method.call.end, end: call.end }, "");
      },
    }
  );
}
