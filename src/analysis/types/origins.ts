// Follows a value back to the expressions that made it: through variables, fields, literals, collections and calls.
// It looks for a reason to distrust a declared type, so what it does not reach is left to that type. For a search that
// has to be complete, see alias/value-flow.ts.
import { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { keyOfBinding, keysOverlap } from "../alias/places.js";
import { builtinOf } from "../builtins/index.js";
import { isMutator } from "../builtins/table.js";
import { behaviourOf, calleesOf, callerOfCallback, inputsOf, receiverOf } from "../calls/callees.js";
import { argumentFor } from "../calls/frames.js";
import { propsGivenTo, usesInCallees, valuesGivenFor } from "../calls/given-values.js";
import { cached } from "../context.js";
import { numberOf } from "../flow/result-usage.js";
import { type Analysis, type Behaviour, ELEMENTS, type Invocation } from "../model.js";
import { assignmentsTo, isVariable, referencesTo, targetOf, type Variable } from "../symbols/bindings.js";
import { apiOf, isProjectCode } from "../symbols/external.js";
import { entriesIn } from "../syntax/file-index.js";
import {
  declaredName,
  enclosingFunction,
  type FunctionNode,
  isAssignment,
  isBinary,
  isMemberAccess,
  isShortCircuit,
  isWrapper,
  type MemberAccess,
  memberName,
  nodesOfKind,
  returnedValues,
  withWrappers,
} from "../syntax/nodes.js";
import { methodCallOn } from "../syntax/patterns.js";
import { listOfItem, valuesStoredIn } from "./casts.js";
import { kindOf, typeOf } from "./kinds.js";

/** The properties and positions that lead from an expression's value to the part that is asked about. */
export type Path = readonly string[];

/** `true` ends the search. A list takes the place of the node's own origins, and `undefined` follows those. */
export type Verdict = true | readonly ts.Expression[] | undefined;

/** As the first step of a path, what a function returns. */
export const RESULT = "()";

/** As a step of a path, the keys of a Map. */
const KEYS = "<keys>";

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

/** What iterating gives. */
function itemsOf(analysis: Analysis, list: ts.Expression, path: Path): Part[] {
  if (kindOf(analysis, list) !== "map") return [[list, [ELEMENTS, ...path]]];
  return path.length > 0 ? [[list, [path[0] === "0" ? KEYS : ELEMENTS, ...path.slice(1)]]] : [];
}

function isPosition(key: string | undefined): boolean {
  return key === ELEMENTS || /^\d+$/.test(key ?? "");
}

/** What the code puts into a value that it names here: `rows.push(row)`, `byId[id] = row`, `order.user = user`. */
function addedAt(analysis: Analysis, use: ts.Expression, [key = "", ...rest]: Path): Part[] {
  if (key === "" || key === RESULT) return [];
  const method = methodCallOn(use);
  if (method) {
    if (key === KEYS) return method.name === "set" ? within([method.call.arguments[0]], rest) : [];
    const behaviour = isMutator(method.name) && isPosition(key) ? behaviourOf(analysis, method.call) : undefined;
    const values = method.call.arguments.slice(method.name === "set" ? 1 : method.name === "splice" ? 2 : 0);
    return behaviour?.args?.[0] === "stores" ? within(values, rest) : [];
  }
  const { parent: access } = withWrappers(use);
  if (!isMemberAccess(access) || !keysOverlap(memberName(access) ?? ELEMENTS, key)) return [];
  return isAssignment(access.parent) && access.parent.left === access ? [[access.parent.right, rest]] : [];
}

/** The part of `value` that `[first] = value` or `({ name } = value)` assigns to this target. */
function inAssignedPattern(target: ts.Node, path: Path): Part[] {
  const { parent } = target;
  if (isAssignment(parent)) return parent.left === target ? [[parent.right, path]] : [];
  if (ts.isArrayLiteralExpression(parent))
    return inAssignedPattern(parent, [String(parent.elements.indexOf(target as ts.Expression)), ...path]);
  return ts.isObjectLiteralElement(parent)
    ? inAssignedPattern(parent.parent, [declaredName(parent) ?? ELEMENTS, ...path])
    : [];
}

const usesHereAndInCallees = cached((analysis, variable: Variable): readonly ts.Identifier[] =>
  referencesTo(analysis, variable).flatMap((use) => [use, ...usesInCallees(analysis, use)]),
);

function inVariable(analysis: Analysis, variable: Variable, path: Path): Part[] {
  const uses = path.length > 0 && path[0] !== RESULT ? usesHereAndInCallees(analysis, variable) : [];
  const own = [
    ...within([variable.initializer], path),
    ...assignmentsTo(analysis, variable).flatMap((target) => inAssignedPattern(target, path)),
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

function inArray({ elements }: ts.ArrayLiteralExpression, [key, ...rest]: Path): Part[] {
  if (!isPosition(key)) return [];
  const isExact = key !== ELEMENTS && !elements.some(ts.isSpreadElement);
  return isExact ? within([elements[Number(key)]], rest) : within(elements, rest);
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
  if (/^Promise\.(?:all|resolve)$|^Object\.assign$|^structuredClone$/.test(id))
    return within(given(/^(?:iterates|mutates|stores|readsDeep)$/), path);
  if (/^Promise\.(?:race|any)$/.test(id)) return within(sources, [ELEMENTS, ...path]);
  if (id === "Promise.allSettled")
    return rest[0] === "value" ? within(sources, [key ?? ELEMENTS, ...rest.slice(1)]) : [];
  if (id.startsWith("Promise#"))
    return [
      ...within(call.arguments ?? [], [RESULT, ...path]),
      ...within([id === "Promise#then" ? undefined : receiverOf(call)], path),
    ];
  if (id === "JSON.parse") return within(callbacks, [RESULT]);
  if (key === undefined || behaviour.query || behaviour.returns === "primitive") return [];
  if (id === "Array#flat")
    return [1, 2].flatMap((depth) => within([receiverOf(call)], [...Array<string>(depth).fill(ELEMENTS), ...rest]));
  if (id.endsWith("keys"))
    return /^(?:Map|Set)#/.test(id) ? within(sources, [id === "Map#keys" ? KEYS : ELEMENTS, ...rest]) : [];
  if (behaviour.unpacks === "pairs")
    return sources.flatMap((source) => itemsOf(analysis, source, [key === KEYS ? "0" : "1", ...rest]));
  if (!isPosition(key)) return behaviour.returns === "self" ? within(sources, path) : [];
  if (id.endsWith("entries"))
    return within(rest.length > 0 ? sources : [], [rest[0] === "0" ? KEYS : ELEMENTS, ...rest.slice(1)]);
  const isMapping = callbacks.length > 0 && /^Array(?:#map|#flatMap|\.from)$/.test(id);
  const values = isMapping ? callbacks : given(/^stores$/);
  const start = isMapping ? [RESULT] : [];
  return [
    ...(isMapping
      ? []
      : sources.flatMap((source) =>
          id.includes("#") ? within([source], [ELEMENTS, ...rest]) : itemsOf(analysis, source, rest),
        )),
    ...within(values, [...start, ...rest]),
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
  if (ts.isSpreadElement(node)) return itemsOf(analysis, node.expression, path);
  if (ts.isConditionalExpression(node)) return within([node.whenTrue, node.whenFalse], path);
  if (isBinary(node, ts.SyntaxKind.AmpersandAmpersandToken) || isAssignment(node)) return [[node.right, path]];
  if (isShortCircuit(node)) return within([node.left, node.right], path);
  if (isMemberAccess(node)) return inMember(analysis, node, path);
  if (ts.isObjectLiteralExpression(node)) return path.length > 0 ? inObject(node, path) : [];
  if (ts.isArrayLiteralExpression(node)) return inArray(node, path);
  const behaviour = ts.isCallOrNewExpression(node) && behaviourOf(analysis, node);
  return behaviour ? inDescribed(analysis, node as Invocation, behaviour, path) : [];
}

function givenTo(analysis: Analysis, parameter: ts.ParameterDeclaration, path: Path): Part[] {
  const parts = valuesGivenFor(analysis, parameter).flatMap(({ value, as }): Part[] => {
    if (as === "rest") return isPosition(path[0]) ? [[value, path.slice(1)]] : [];
    return as === "item" ? itemsOf(analysis, value, path) : [[value, path]];
  });
  return [...parts, ...within(propsGivenTo(analysis, parameter.parent, path[0]), path.slice(1))];
}

function along(trail: Trail, parts: readonly Part[]): Trail[] {
  return parts.map(([node, path]) => ({ ...trail, node, path }));
}

function fromVariable(analysis: Analysis, variable: Variable, trail: Trail): Trail[] {
  const { path, calls, callers } = trail;
  const own = along(trail, inVariable(analysis, variable, path));
  if (ts.isBindingElement(variable)) return [...own, { ...trail, node: variable }];
  if (!ts.isParameter(variable) || callerOfCallback(analysis, variable.parent)) return own;
  const call = calls.at(-1);
  if (call && calleesOf(analysis, call.expression).functions.includes(variable.parent as FunctionNode)) {
    const argument = argumentFor(variable, call.arguments);
    if (argument) return argument.value ? [...own, { ...trail, node: argument.value, calls: calls.slice(0, -1) }] : own;
  }
  const passed = callers < MAX_CALLERS ? givenTo(analysis, variable, path) : [];
  return [...own, ...passed.map(([node, path]) => ({ node, path, calls: [], callers: callers + 1 }))];
}

function inResult(source: FunctionNode, path: Path): Part[] {
  if (!source.asteriskToken) return within(returnedValues(source), path);
  return nodesOfKind<ts.YieldExpression>(source.getSourceFile(), ts.SyntaxKind.YieldExpression)
    .filter((each) => isPosition(path[0]) && enclosingFunction(each) === source)
    .flatMap(({ expression, asteriskToken }) => within([expression], asteriskToken ? path : path.slice(1)));
}

function stepBack(analysis: Analysis, trail: Trail): Trail[] {
  const { node, path, calls } = trail;
  if (ts.isBindingElement(node)) {
    const [whole, further] = inPattern(node, path);
    const member = typeOf(analysis, node.parent).getProperty(keyOfBinding(node))?.valueDeclaration;
    return [
      ...along(trail, inDeclaredMember(analysis, member, node, path)),
      ...fromVariable(analysis, whole, { ...trail, path: further }),
    ];
  }
  const called = path[0] === RESULT ? calleesOf(analysis, node).functions : [];
  if (called.length > 0)
    return along(
      trail,
      called.flatMap((each) => inResult(each, path.slice(1))),
    );
  if (ts.isCallExpression(node) && !behaviourOf(analysis, node)) {
    const { functions, opaque } = calleesOf(analysis, node.expression);
    const results = along(
      trail,
      functions.flatMap((each) => inResult(each, path)),
    );
    // The function may be a parameter, or one of a table. `Float64Array.from(cells, parse)` gives its callback's results.
    const mapper = apiOf(analysis, node)?.name === "from" ? node.arguments[1] : undefined;
    const unseen = mapper ? within([mapper], [RESULT, ...path.slice(1)]) : within([node.expression], [RESULT, ...path]);
    return [
      ...results.map((each) => ({ ...each, calls: [...calls, node] })),
      ...(opaque && (mapper || !apiOf(analysis, node)) ? along(trail, unseen) : []),
    ];
  }
  const target = ts.isIdentifier(node) || isMemberAccess(node) ? targetOf(analysis, node) : undefined;
  const isOwnVariable = target && isVariable(target) && isProjectCode(analysis, target);
  return [
    ...along(trail, localOrigins(analysis, node, path)),
    ...(isOwnVariable ? fromVariable(analysis, target, trail) : []),
  ];
}

/** Whether `judge` finds what it looks for in the value at `path` in `start`, or in one that it may have come from. */
export function hasOrigin(
  analysis: Analysis,
  start: ts.Expression,
  path: Path,
  judge: (node: Origin, path: Path, isInCaller: boolean) => Verdict,
): boolean {
  const trails: Trail[] = [{ node: start, path, calls: [], callers: 0 }];
  const pathsSeen = memoised((_: Origin) => new Set<string>());
  for (const [steps, trail] of trails.entries()) {
    if (steps === MAX_STEPS) break;
    const [seen, key] = [pathsSeen(trail.node), `${trail.path.join()} ${trail.calls.at(-1)?.pos}`];
    if (seen.has(key) || trail.path.length > MAX_PATH) continue;
    seen.add(key);
    const verdict = judge(trail.node, trail.path, trail.callers > 0);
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
