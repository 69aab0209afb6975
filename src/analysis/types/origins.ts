// Follows a value back to the expressions that made it: through variables, fields, literals, collections and calls.
// It looks for a reason to distrust a declared type, so what it does not reach is left to that type. For a search that
// has to be complete, see alias/value-flow.ts.
import { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { keyOfBinding, keysOverlap } from "../alias/places.js";
import { valueOfAttribute } from "../alias/value-flow.js";
import { builtinOf } from "../builtins/index.js";
import { isMutator } from "../builtins/table.js";
import { behaviourOf, calleesOf, callerOfCallback, inputsOf } from "../calls/callees.js";
import { argumentFor, parametersOf } from "../calls/frames.js";
import { numberOf } from "../flow/result-usage.js";
import { type Analysis, type Behaviour, ELEMENTS, type Invocation } from "../model.js";
import { assignmentsTo, isVariable, referencesTo, targetOf, type Variable } from "../symbols/bindings.js";
import { isProjectCode } from "../symbols/external.js";
import { argumentsPassedTo, holderOf, invocationOf, referencesInProject } from "../symbols/references.js";
import { entriesIn } from "../syntax/file-index.js";
import {
  declaredName,
  type FunctionNode,
  isAssignment,
  isBinary,
  isFunction,
  isFunctionValue,
  isMemberAccess,
  isShortCircuit,
  isWrapper,
  type MemberAccess,
  memberName,
  returnedValues,
  withWrappers,
} from "../syntax/nodes.js";
import { methodCallOn } from "../syntax/patterns.js";
import { listOfItem, valuesStoredIn } from "./casts.js";
import { kindOf, typeOf } from "./kinds.js";
import { valuesAssignedTo } from "./unsound-non-null.js";

/** The properties and positions that lead from an expression's value to the part that is asked about. */
export type Path = readonly string[];

/** `true` ends the search. A list takes the place of the node's own origins, and `undefined` follows those. */
export type Verdict = true | readonly ts.Expression[] | undefined;

/** As the first step of a path, what a function returns. */
export const RESULT = "()";

/** In generic code, every value comes from nearly everywhere. */
const MAX_STEPS = 200;
const MAX_PATH = 5;
/** Each level of callers loads more of the project. */
const MAX_CALLERS = 2;

export type Origin = ts.Expression | ts.BindingElement;
type Part = readonly [Origin, Path];

interface Trail {
  readonly node: Origin;
  readonly path: Path;
  /** The calls through whose results the search came, innermost last. Their arguments stand for the parameters. */
  readonly calls: readonly ts.CallExpression[];
  readonly callers: number;
}

function within(values: readonly (Origin | undefined)[], path: Path): Part[] {
  return values.flatMap((value) => (value ? [[value, path] as const] : []));
}

/** What iterating gives. Of a Map's entries, only the values are followed. */
function itemsOf(analysis: Analysis, list: ts.Expression, path: Path): Part[] {
  if (kindOf(analysis, list) !== "map") return [[list, [ELEMENTS, ...path]]];
  return path[0] === "1" ? [[list, [ELEMENTS, ...path.slice(1)]]] : [];
}

function amongItems(analysis: Analysis, items: readonly ts.Expression[], path: Path): Part[] {
  return items.flatMap((item): Part[] =>
    ts.isSpreadElement(item) ? itemsOf(analysis, item.expression, path) : [[item, path]],
  );
}

function isPosition(key: string | undefined): boolean {
  return key === ELEMENTS || /^\d+$/.test(key ?? "");
}

/** What the code puts into a value that it names here: `rows.push(row)`, `byId[id] = row`, `order.user = user`. */
function addedAt(analysis: Analysis, use: ts.Expression, [key = "", ...rest]: Path): Part[] {
  if (key === "" || key === RESULT) return [];
  const method = methodCallOn(use);
  if (method) {
    const behaviour = isMutator(method.name) && isPosition(key) ? behaviourOf(analysis, method.call) : undefined;
    const values = method.call.arguments.slice(method.name === "set" ? 1 : method.name === "splice" ? 2 : 0);
    return behaviour?.args?.[0] === "stores" ? amongItems(analysis, values, rest) : [];
  }
  const { parent: access } = withWrappers(use);
  if (!isMemberAccess(access) || !keysOverlap(memberName(access) ?? ELEMENTS, key)) return [];
  return isAssignment(access.parent) && access.parent.left === access ? [[access.parent.right, rest]] : [];
}

function inVariable(analysis: Analysis, variable: Variable, path: Path): Part[] {
  const uses = path.length > 0 && path[0] !== RESULT ? referencesTo(analysis, variable) : [];
  const own = [
    ...within([variable.initializer, ...valuesAssignedTo(assignmentsTo(analysis, variable))], path),
    ...uses.flatMap((use) => addedAt(analysis, use, path)),
  ];
  const list = listOfItem(analysis, variable);
  return list ? [...own, ...itemsOf(analysis, list, path)] : own;
}

/** What is stored in a member, or added to its value, in the file that declares it and in the one that reads it. */
function inDeclaredMember(analysis: Analysis, member: ts.Declaration | undefined, at: ts.Node, path: Path): Part[] {
  if (!member || !isProjectCode(analysis, member)) return [];
  const name = declaredName(member) ?? "";
  const stored = [...new Set([member.getSourceFile(), at.getSourceFile()])]
    .flatMap((file) => entriesIn(file, "name", name).map(({ parent }) => parent))
    .filter((use): use is MemberAccess => isMemberAccess(use) && memberName(use) === name)
    .flatMap((use) => {
      const parts = [...addedAt(analysis, use.expression, [name, ...path]), ...addedAt(analysis, use, path)];
      return parts.length > 0 && targetOf(analysis, use) === member ? parts : [];
    });
  return [...within(valuesStoredIn(analysis, member), path), ...stored];
}

function inMember(analysis: Analysis, access: MemberAccess, path: Path): Part[] {
  const position = ts.isElementAccessExpression(access) ? numberOf(access.argumentExpression) : undefined;
  return [
    ...inDeclaredMember(analysis, targetOf(analysis, access), access, path),
    [access.expression, [memberName(access) ?? String(position ?? ELEMENTS), ...path]],
  ];
}

function inObject({ properties }: ts.ObjectLiteralExpression, [key = "", ...rest]: Path): Part[] {
  const last = properties.findLastIndex((each) => declaredName(each) === key);
  return properties.slice(Math.max(last, 0)).flatMap((property): Part[] => {
    if (ts.isSpreadAssignment(property)) return [[property.expression, [key, ...rest]]];
    if (!keysOverlap(declaredName(property) ?? ELEMENTS, key)) return [];
    if (ts.isShorthandPropertyAssignment(property)) return [[property.name, rest]];
    return ts.isPropertyAssignment(property) ? [[property.initializer, rest]] : [];
  });
}

function inArray(analysis: Analysis, { elements }: ts.ArrayLiteralExpression, [key, ...rest]: Path): Part[] {
  if (!isPosition(key)) return [];
  const isExact = key !== ELEMENTS && !elements.some(ts.isSpreadElement);
  return isExact ? within([elements[Number(key)]], rest) : amongItems(analysis, elements, rest);
}

/** A described call may hand on what its inputs are or hold, and what its callbacks return. */
function inDescribed(analysis: Analysis, call: Invocation, behaviour: Behaviour, path: Path): Part[] {
  const id = builtinOf(analysis, call)?.id ?? "";
  const inputs = inputsOf(call, behaviour);
  const given = (treatments: RegExp): ts.Expression[] =>
    inputs.flatMap(({ expression, treatment }) => (treatments.test(treatment) ? [expression] : []));
  const [sources, callbacks] = [given(/^(?:reads|iterates|mutates)$/), given(/^calls$/)];
  const [key, ...rest] = path;
  if (id.startsWith("Array#reduce"))
    return [...within(given(/^stores$/), path), ...within(callbacks, [RESULT, ...path])];
  if (behaviour.returns === "element") return within(sources, [ELEMENTS, ...path]);
  if (id === "Promise.all" || id === "Promise.resolve" || id === "Object.assign")
    return within(given(/^(?:iterates|mutates|stores)$/), path);
  if (key === undefined || behaviour.query || behaviour.returns === "primitive" || /[.#]keys$/.test(id)) return [];
  if (behaviour.unpacks === "pairs") return sources.flatMap((source) => itemsOf(analysis, source, ["1", ...rest]));
  if (!isPosition(key)) return behaviour.returns === "self" ? within(sources, path) : [];
  if (id.endsWith("entries")) return rest[0] === "1" ? within(sources, [ELEMENTS, ...rest.slice(1)]) : [];
  const isMapping = callbacks.length > 0 && /^Array(?:#map|#flatMap|\.from)$/.test(id);
  const values = isMapping ? callbacks : given(/^stores$/);
  const start = isMapping ? [RESULT] : [];
  return [
    ...(isMapping ? [] : within(sources, [ELEMENTS, ...rest])),
    ...(isMapping ? within(values, [...start, ...rest]) : amongItems(analysis, values, rest)),
    ...(behaviour.unpacks ? within(values, [...start, ELEMENTS, ...rest]) : []),
  ];
}

/** The value of which a binding takes a part. */
function inPattern(element: ts.BindingElement, path: Path): readonly [Variable, Path] {
  const { parent: pattern, dotDotDotToken } = element;
  const key = ts.isArrayBindingPattern(pattern) ? String(pattern.elements.indexOf(element)) : keyOfBinding(element);
  return [pattern.parent, dotDotDotToken ? path : [key, ...path]];
}

/** The origins that the same function shows. */
function localOrigins(analysis: Analysis, node: ts.Expression, path: Path): Part[] {
  if (isWrapper(node) || ts.isAwaitExpression(node)) return [[node.expression, path]];
  if (ts.isConditionalExpression(node)) return within([node.whenTrue, node.whenFalse], path);
  if (isBinary(node, ts.SyntaxKind.AmpersandAmpersandToken) || isAssignment(node)) return [[node.right, path]];
  if (isShortCircuit(node)) return within([node.left, node.right], path);
  if (isMemberAccess(node)) return inMember(analysis, node, path);
  if (ts.isObjectLiteralExpression(node)) return path.length > 0 ? inObject(node, path) : [];
  if (ts.isArrayLiteralExpression(node)) return inArray(analysis, node, path);
  const behaviour = ts.isCallOrNewExpression(node) && behaviourOf(analysis, node);
  return behaviour ? inDescribed(analysis, node as Invocation, behaviour, path) : [];
}

/** The calls of a function literal in the project's function that it is handed to: `visit(row)` in `eachRow(visit)`. */
function callsByTaker(analysis: Analysis, callback: ts.Node): Invocation[] {
  const { parent: call } = callback;
  if (!isFunctionValue(callback) || !ts.isCallExpression(call)) return [];
  return calleesOf(analysis, call.expression)
    .functions.flatMap((taker) => parametersOf(taker)[call.arguments.indexOf(callback)] ?? [])
    .flatMap((parameter) => referencesTo(analysis, parameter))
    .flatMap((use) => invocationOf(use) ?? []);
}

/** What JSX elements give a component under a name. */
function propsGivenTo(analysis: Analysis, component: ts.Node, name: string | undefined): ts.Expression[] {
  const mayBeComponent = component.getSourceFile().languageVariant === ts.LanguageVariant.JSX && isFunction(component);
  const holder = mayBeComponent && name !== undefined ? holderOf(component) : undefined;
  return (holder ? referencesInProject(analysis, holder, ({ parent }) => ts.isJsxOpeningLikeElement(parent)) : [])
    .flatMap(({ parent }) => (parent as ts.JsxOpeningLikeElement).attributes.properties)
    .filter((attribute) => declaredName(attribute) === name)
    .flatMap(valueOfAttribute);
}

function givenTo(analysis: Analysis, parameter: ts.ParameterDeclaration, path: Path): Part[] {
  const visited = callsByTaker(analysis, parameter.parent).map(
    (call) => argumentFor(parameter, call.arguments ?? [])?.value,
  );
  return [
    ...within([...argumentsPassedTo(analysis, parameter), ...visited], path),
    ...within(propsGivenTo(analysis, parameter.parent, path[0]), path.slice(1)),
  ];
}

function fromVariable(analysis: Analysis, variable: Variable, trail: Trail): Trail[] {
  const { path, calls, callers } = trail;
  const along = (parts: readonly Part[]): Trail[] => parts.map(([node, path]) => ({ ...trail, node, path }));
  const own = along(inVariable(analysis, variable, path));
  if (ts.isBindingElement(variable)) return [...own, { ...trail, node: variable }];
  if (!ts.isParameter(variable) || callerOfCallback(analysis, variable.parent)) return own;
  const call = calls.at(-1);
  if (call && calleesOf(analysis, call.expression).functions.includes(variable.parent as FunctionNode)) {
    const node = argumentFor(variable, call.arguments)?.value;
    return node ? [...own, { ...trail, node, calls: calls.slice(0, -1) }] : own;
  }
  const passed = callers < MAX_CALLERS ? givenTo(analysis, variable, path) : [];
  return [...own, ...passed.map(([node, path]) => ({ node, path, calls: [], callers: callers + 1 }))];
}

function stepBack(analysis: Analysis, trail: Trail): Trail[] {
  const { node, path, calls } = trail;
  if (ts.isBindingElement(node)) {
    const [whole, further] = inPattern(node, path);
    const member = typeOf(analysis, node.parent).getProperty(keyOfBinding(node))?.valueDeclaration;
    return [
      ...inDeclaredMember(analysis, member, node, path).map(([node, path]) => ({ ...trail, node, path })),
      ...fromVariable(analysis, whole, { ...trail, path: further }),
    ];
  }
  const resultsOf = (callee: ts.Expression): ts.Expression[] =>
    calleesOf(analysis, callee).functions.flatMap(returnedValues);
  if (path[0] === RESULT) return resultsOf(node).map((result) => ({ ...trail, node: result, path: path.slice(1) }));
  if (ts.isCallExpression(node) && !behaviourOf(analysis, node))
    return resultsOf(node.expression).map((result) => ({ ...trail, node: result, calls: [...calls, node] }));
  const target = ts.isIdentifier(node) || isMemberAccess(node) ? targetOf(analysis, node) : undefined;
  const isOwnVariable = target && isVariable(target) && isProjectCode(analysis, target);
  return [
    ...localOrigins(analysis, node, path).map(([node, path]) => ({ ...trail, node, path })),
    ...(isOwnVariable ? fromVariable(analysis, target, trail) : []),
  ];
}

/** Whether `judge` finds what it looks for in the value at `path` in `start`, or in one that it may have come from. */
export function hasOrigin(
  analysis: Analysis,
  start: ts.Expression,
  path: Path,
  judge: (node: Origin, path: Path) => Verdict,
): boolean {
  const trails: Trail[] = [{ node: start, path, calls: [], callers: 0 }];
  const pathsSeen = memoised((_: Origin) => new Set<string>());
  for (const [steps, trail] of trails.entries()) {
    if (steps === MAX_STEPS) break;
    const [seen, key] = [pathsSeen(trail.node), `${trail.path.join()} ${trail.calls.at(-1)?.pos}`];
    if (seen.has(key) || trail.path.length > MAX_PATH) continue;
    seen.add(key);
    const verdict = judge(trail.node, trail.path);
    if (verdict === true) return true;
    trails.push(...(verdict?.map((node) => ({ ...trail, node })) ?? stepBack(analysis, trail)));
  }
  return false;
}

/** Whether the value itself may have been given by an expression that passes the test. */
export function mayComeFrom(
  analysis: Analysis,
  value: ts.Expression,
  test: (source: ts.Expression) => boolean,
): boolean {
  return hasOrigin(
    analysis,
    value,
    [],
    (node, path) => (path.length === 0 && ts.isExpression(node) && test(node)) || undefined,
  );
}
